// The stock's overview: go to the section that was asked for, and keep a name that is half typed.

export function render({ model, el }) {
  let visited = 0
  let draft = null
  el.addEventListener("input", ({ target }) => (draft = target.value))
  el.addEventListener("change", () => (draft = null))
  // A box that was filled in again after a redraw reports no change of its own.
  el.addEventListener("focusout", () => {
    if (draft !== null) model.send_msg({ action: "name", value: draft })
  })
  // The section's heading keeps the focus through redraws, until the user does something.
  let arrived = false
  const focusHeading = () => arrived && el.querySelector(".asked [tabindex]")?.focus({ preventScroll: true })
  for (const type of ["pointerdown", "keydown"]) listen(model, type, () => (arrived = false))
  el.addEventListener("focusin", ({ target }) => (arrived &&= target.matches(".asked [tabindex]")))
  const shown = new ResizeObserver(focusHeading)
  shown.observe(el)
  model.on("remove", () => shown.disconnect())
  mount({ model, el }, (root, live, rebuilt) => {
    if (!live) return
    const name = root.querySelector("[data-action=name]")
    if (rebuilt && draft !== null && name) name.value = draft
    for (const part of root.querySelectorAll("[data-section]")) {
      const asked = part.dataset.section.split(" ").includes(live.section)
      part.classList.toggle("asked", asked)
      if (!asked || visited === live.visit) continue
      ;[visited, arrived] = [live.visit, true]
      requestAnimationFrame(() => {
        focusHeading()
        root.querySelector(".asked")?.scrollIntoView({ block: "nearest" })
      })
    }
    if (rebuilt) focusHeading()
  })
}
