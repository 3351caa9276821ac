// One exercise: hands the server the stored record, and stores each new one.

export function render({ model, el }) {
  let live, stored, draft, acted
  const field = () => el.querySelector("input[type=text], input:checked")
  const restore = () => model.send_msg({ action: "restore", record: progressOf(live.lesson).answers[live.key] ?? null })

  mount({ model, el }, (root, state, rebuilt) => {
    live = state
    const box = root.querySelector("input[type=text]")
    // A hint must not wipe out a half-made answer.
    if (rebuilt && draft !== undefined && box) box.value = draft
    if (rebuilt) for (const option of root.querySelectorAll("[type=radio]:enabled")) option.checked ||= option.value === draft
    // Redrawing drops the focus. Put it back on the answer or, once that is settled, on the reply.
    if (rebuilt && acted && document.activeElement === document.body) {
      const open = root.querySelector("form:not(.done)")
      const next = open && (field() ?? open.querySelector("input, button"))
      ;(next ?? root.querySelector("[role=status]")).focus({ preventScroll: true })
    }
    if (rebuilt) acted = false
    const record = JSON.stringify(live.record)
    if (!live.record || record === stored) return
    stored = record
    const kept = changeProgress((lessons) => (lessonIn(lessons, live.lesson).answers[live.key] = live.record))
    root.querySelector(".unkept").hidden = kept
  })
  el.addEventListener("input", ({ target }) => (draft = target.value))
  el.addEventListener("keydown", (event) => {
    acted ||= event.key === "Enter" || event.key === " "
    if (event.key !== "Enter" || !event.target.matches("input")) return
    event.preventDefault() // JupyterLab would have, and then the form is never submitted
    event.target.form.requestSubmit()
  })
  el.addEventListener("submit", (event) => {
    event.preventDefault()
    draft = undefined
    model.send_msg({ action: "check", value: field()?.value ?? "" })
  })
  if (progressOf(live.lesson).answers[live.key]) restore()
  window.addEventListener(PROGRESS.format, restore)
  model.on("remove", () => window.removeEventListener(PROGRESS.format, restore))
}

// Plain `panel serve` sets a notebook's cells out as a dashboard, each where it was first measured.
// An exercise grows as it is answered, so let them flow down the page instead.
if (document.querySelector(".muuri-grid-item") && !document.getElementById("lesson-flow")) {
  const textContent = `
    .muuri-grid { height: auto !important; max-width: 1160px; margin: auto; }
    .muuri-grid-item { position: static !important; transform: none !important; width: auto !important; height: auto !important; overflow: visible !important; }
    .muuri-handle { display: none !important; }`
  document.head.append(Object.assign(document.createElement("style"), { id: "lesson-flow", textContent }))
}
