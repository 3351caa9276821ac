// Keeps the address and the stored progress at the step that is open.

export function render({ model, el }) {
  let shown
  mount({ model, el }, (root, { lesson, name, step }) => {
    if (!root.querySelector("header") || step === shown) return
    if (shown !== undefined) window.scrollTo(0, 0)
    shown = step
    history.replaceState(null, "", `?${new URLSearchParams({ name, step: step + 1 })}`)
    document.title = root.querySelector(".title").textContent
    changeProgress((lessons) => (lessonIn(lessons, lesson).step = step))
  })
}
