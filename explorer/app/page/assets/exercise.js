// One exercise. An answer is stored before it is sent, so it is marked however late the server hears.

export function render({ model, el }) {
  let live, heard, told, acted, slow, typing
  let record = mergeRecords()
  const field = () => el.querySelector("input[type=text], input:checked")
  const marks = ({ kind, events }) => JSON.stringify({ kind, events })
  // Later than all that is known, even if this clock is behind the one that wrote a loaded file.
  const now = () => Math.max(Date.now(), ...[...record.events, record.draft].map((one) => (one?.at ?? 0) + 1))
  const seed = () => record.events.findLast(({ type }) => type === "numbers")?.seed

  let kept = true
  const forgetting = lastForgotten()
  const store = (...more) => {
    if (lastForgotten() !== forgetting) return
    const stored = progressOf(live.lesson).answers[live.key]
    record = mergeRecords(record, stored, ...more, { kind: live.kind })
    if (!(record.events.length || record.draft) || JSON.stringify(record) === JSON.stringify(stored)) return
    kept = changeProgress((lessons) => (lessonIn(lessons, live.lesson).answers[live.key] = record))
  }
  const send = (action) => {
    told = marks(record)
    model.send_msg({ action, record: JSON.parse(told) })
  }
  const newNumbers = () => store({ events: [{ type: "numbers", at: now(), seed: 1 + Math.floor(Math.random() * 2 ** 31) }] })
  const showStorage = () => {
    const waiting = record.events.some(({ type }) => type === "waiting")
    el.querySelector(".unkept").hidden = kept
    el.querySelector(".away").hidden = !(waiting && slow && kept)
  }
  const follow = () => {
    store()
    if (live.kind === "practice" && !seed()) newNumbers()
    if (marks(record) !== told) send("restore")
    showStorage()
  }
  // What was typed or picked since the last check outlasts a hint, a reload and a lost connection.
  const showDraft = (root) => {
    const { draft, events } = record
    if (!draft || events.some(({ at }) => at > draft.at)) return
    const box = root.querySelector("input[type=text]:not([readonly])")
    if (box) box.value = draft.answer
    for (const option of root.querySelectorAll("[type=radio]:enabled")) option.checked = option.value === draft.answer
  }

  mount({ model, el }, (root, state, rebuilt) => {
    live = state
    if (live.record && JSON.stringify(live.record) !== heard) {
      heard = JSON.stringify(live.record)
      told = marks(mergeRecords(live.record))
      store(live.record)
    }
    follow()
    if (!rebuilt) return
    showDraft(root)
    // Redrawing drops the focus. Put it back on the answer or, once that is settled, on the reply.
    if (acted && document.activeElement === document.body) {
      const open = root.querySelector("form:not(.done)")
      const next = open && (field() ?? open.querySelector("input, button"))
      ;(next ?? root.querySelector("[role=status]")).focus({ preventScroll: true })
    }
    acted = false
  })
  // Writing a whole course's progress takes too long to do at every key.
  const flush = () => store()
  el.addEventListener("input", ({ target }) => {
    record = mergeRecords(record, { draft: { at: now(), answer: target.value } })
    clearTimeout(typing)
    typing = setTimeout(flush, 400)
  })
  el.addEventListener("keydown", (event) => {
    acted ||= event.key === "Enter" || event.key === " "
    if (event.key !== "Enter" || !event.target.matches("input")) return
    event.preventDefault() // JupyterLab would have, and then the form is never submitted
    event.target.form.requestSubmit()
  })
  el.addEventListener("click", ({ target }) => {
    const asked = target.closest("[data-ask]")?.dataset.ask
    if (asked === "sign") {
      const box = field()
      const text = box.value.trim()
      box.value = /^[-−]/.test(text) ? text.slice(1) : `-${text}`
      box.dispatchEvent(new Event("input", { bubbles: true }))
      box.focus()
    } else if (asked === "numbers") {
      newNumbers()
      send("restore")
    } else if (asked) {
      store()
      send(asked)
    }
  })
  el.addEventListener("submit", (event) => {
    event.preventDefault()
    if (event.target.matches(".done")) return
    store()
    store({ events: [{ type: "waiting", at: now(), answer: field()?.value, seed: live.seed }] })
    send("check")
    slow = false
    setTimeout(() => ((slow = true), showStorage()), 1500)
  })
  for (const [type, handler] of [[PROGRESS.format, follow], ["pagehide", flush]]) {
    window.addEventListener(type, handler)
    model.on("remove", () => window.removeEventListener(type, handler))
  }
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
