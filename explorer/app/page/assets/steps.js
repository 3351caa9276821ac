// Keeps the address and the stored progress at the step that is open.

export function render({ model, el }) {
  let shown
  // Panel cannot give a container a role, so the bars beside the step give it one.
  model.on("after_layout", () => el.getRootNode().host?.parentNode?.querySelector(".lesson-step")?.setAttribute("role", "main"))
  mount({ model, el }, (root, { lesson, name, step }) => {
    if (!root.querySelector("header") || step === shown) return
    if (shown !== undefined) {
      window.scrollTo(0, 0)
      root.querySelector("[aria-current]")?.focus() // or Tab would carry on from the foot of the page
    }
    shown = step
    history.replaceState(null, "", `?${new URLSearchParams({ name, step: step + 1 })}`)
    document.title = root.querySelector(".title").textContent
    changeProgress((lessons) => (lessonIn(lessons, lesson).step = step))
  })
}
