// Keeps the address, the browser's history and the stored progress at the step that is open.

export function render({ model, el }) {
  let shown
  let wanted // the step that the browser's Back or Forward asked for, until it is open
  // Panel cannot give a container a role, so the bars beside the step give it one.
  model.on("after_layout", () => el.getRootNode().host?.parentNode?.querySelector(".lesson-step")?.setAttribute("role", "main"))

  const showProgress = () => {
    showStepOutcomes(el, JSON.parse(model.live).lesson)
    const next = el.querySelector("a[data-lesson]")
    if (next) next.search = new URLSearchParams({ name: next.dataset.name, step: progressOf(next.dataset.lesson).step + 1 })
  }
  addEventListener(PROGRESS.format, showProgress)

  addEventListener("popstate", ({ state }) => {
    if (shown === undefined || !Number.isInteger(state?.step) || state.step === (wanted ?? shown)) return
    wanted = Math.min(state.step, el.querySelectorAll("nav button").length - 1)
    model.send_msg({ action: "step", name: wanted })
  })

  mount({ model, el }, (root, { lesson, name, step }) => {
    showProgress()
    if (!root.querySelector("header") || step === shown) return
    const entry = [{ step }, "", `?${new URLSearchParams({ name, step: step + 1 })}`]
    if (shown === undefined) {
      history.replaceState(...entry)
    } else {
      if (wanted === undefined) history.pushState(...entry)
      window.scrollTo(0, 0)
      root.querySelector("[aria-current]")?.focus() // or Tab would carry on from the foot of the page
    }
    shown = step
    if (step === wanted) wanted = undefined
    document.title = root.querySelector(".title").textContent
    changeProgress((lessons) => (lessonIn(lessons, lesson).step = step))
  })
}
