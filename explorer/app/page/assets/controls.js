// Sliders and their number boxes. One move is in flight at a time, so a drag never queues up.

const STEPS = 500
const LOST_AFTER_MS = 2000

function shown(value) {
  const [size, rounded] = [Math.abs(value), Number(value.toPrecision(4))]
  if (size >= 1e9 || (size > 0 && size < 1e-3)) return rounded.toExponential() // to fit the box
  return String(size >= 1000 ? Math.round(value) : rounded)
}

export function render({ model, el }) {
  let live, waiting, timer, held
  let serial = 0
  let inFlight = false
  let gesture = 0
  const page = Math.random()

  const scale = (row) => {
    const [, low, high] = live.sliders[row.dataset.name]
    const [to, from] = "log" in row.dataset ? [Math.log, Math.exp] : [Number, Number]
    const width = to(high) - to(low)
    return {
      position: (value) => ((to(value) - to(low)) / width) * row.querySelector(".slider").max,
      value: (fraction) => from(to(low) + fraction * width),
    }
  }
  const paint = (row, value, move) => {
    const slider = row.querySelector(".slider")
    const box = row.querySelector(".box")
    if (move) slider.value = scale(row).position(value)
    slider.style.setProperty("--filled", `${(100 * slider.value) / slider.max}%`)
    slider.setAttribute("aria-valuetext", shown(value))
    // Until it is given, the number is the example's, and must not pass for the user's.
    const blank = move && ["missing", "unknown"].includes(live.marks[row.dataset.name])
    row.classList.toggle("blank", blank)
    box.placeholder = blank ? "type it" : ""
    if (blank) slider.setAttribute("aria-valuetext", "not given")
    if (!box.dataset.typing) box.value = blank ? "" : shown(value)
  }
  // So that a move which is not yet answered outlasts the page.
  const unanswered = (detail) => dispatchEvent(new CustomEvent("explorer:move", { detail }))
  const send = () => {
    clearTimeout(timer)
    inFlight = Boolean(waiting)
    if (!waiting) return
    model.send_msg({ action: "set", ...waiting, serial: ++serial })
    waiting = null
    timer = setTimeout(send, LOST_AFTER_MS)
  }
  const set = (name, value) => {
    waiting = { name, value, gesture: page + gesture }
    unanswered({ name, value })
    if (!inFlight) send()
  }

  mount({ model, el }, (root, state) => {
    live = state
    if (!live) return
    serial = Math.max(serial, live.answered)
    if (live.answered === serial && !waiting) unanswered(null)
    if (live.answered === serial) send()
    for (const row of root.querySelectorAll(".quantity")) {
      const [value, low, high] = live.sliders[row.dataset.name] ?? []
      if (value === undefined || (inFlight && row.dataset.name === held)) continue
      row.querySelector(".slider").max = "whole" in row.dataset ? high - low : STEPS
      paint(row, value, true)
    }
    for (const line of root.querySelectorAll(".ungiven")) {
      const marks = line.dataset.for.split(" ").map((name) => live.marks[name])
      line.dataset.mark = ["missing", "unknown", "borrowed", "assumed"].find((mark) => marks.includes(mark)) ?? ""
    }
    for (const line of root.querySelectorAll(".origin")) {
      const { taken, offered, shown } = live.origins[line.dataset.for] ?? {}
      line.dataset.state = taken ? "taken" : offered ? "offered" : ""
      line.firstElementChild.textContent = taken ?? (shown ? offered : "")
      line.lastElementChild.title = offered ?? ""
    }
    // It keeps its place while hidden, so that a slider does not shift under the pointer.
    for (const line of root.querySelectorAll(".moved")) {
      const moved = live.moved[line.dataset.name] ?? []
      line.style.visibility = moved.length ? "visible" : "hidden"
      line.title = moved.join("\n")
      line.firstElementChild.textContent = `${moved.length} ${moved.length > 1 ? "values" : "value"} changed since`
    }
  })

  // A finger that lands on a slider may be scrolling. It counts once it goes sideways, or lifts.
  let landed = null
  el.addEventListener("pointerdown", ({ target, pointerType, clientX, clientY }) => {
    landed = pointerType === "touch" && target.matches(".slider") ? { target, clientX, clientY, from: target.value } : null
  })
  el.addEventListener("pointermove", ({ clientX, clientY }) => {
    if (landed && Math.abs(clientX - landed.clientX) > Math.max(2, Math.abs(clientY - landed.clientY))) landed = null
  })
  el.addEventListener("pointerup", () => {
    if (landed?.to !== undefined) slide(Object.assign(landed.target, { value: landed.to }))
    landed = null
  })
  el.addEventListener("pointercancel", () => (landed = null))
  el.addEventListener("input", ({ target }) => {
    if (target.matches(".box")) target.dataset.typing = "yes"
    if (target === landed?.target) [landed.to, target.value] = [target.value, landed.from]
    else if (target.matches(".slider")) slide(target)
  })
  function slide(target) {
    const row = target.closest(".quantity")
    const exact = scale(row).value(target.value / target.max)
    const value = "whole" in row.dataset ? Math.round(exact) : Number(exact.toPrecision(4))
    held = row.dataset.name
    paint(row, value, false)
    set(held, value)
  }
  const commit = ({ target }) => {
    if (!target.matches(".box[data-typing]")) return
    delete target.dataset.typing
    gesture++
    set(target.closest(".quantity").dataset.name, target.value)
    if (waiting) send() // or the press of a button, which may be what ended the typing, overtakes it
    gesture++
  }
  el.addEventListener("keydown", (event) => event.key === "Enter" && commit(event))
  el.addEventListener("focusout", commit)
  // The server's answer fills in a vector's box, so a refused value leaves it telling the truth.
  el.addEventListener("change", ({ target }) => target.matches(".element") && (target.value = target.defaultValue))
  // A move of a game must not overtake the number that it plays.
  el.addEventListener("click", ({ target }) => target.closest('[data-action="move"]') && waiting && send(), true)
  for (const type of ["pointerdown", "focusin"]) el.addEventListener(type, () => gesture++)
}
