// The pointer in the grid: selecting, pointing at cells for a formula, and the fill handle. A drag
// scrolls the grid while it is held at or beyond an edge.

const SCROLL_EVERY = 40 // milliseconds
const EDGE = 6 // pixels inside the grid at which a drag starts to scroll it

function pointerOf(grid, { entry, filling }) {
  let scroller
  let drag = null // what to do with each cell that the pointer reaches, and where the pointer is

  function cellOf(target) {
    const cell = target.closest(".rows td")
    return cell && [Number(cell.parentNode.dataset.row), cell.cellIndex - (grid.frame().sheet ? 1 : 0)]
  }
  // A finger has no hover to show the mark, so it must select the cell first.
  const onMark = ({ target, offsetX }) => target.matches(".point") && offsetX < (COARSE ? 24 : 16) && (!COARSE || target.matches(".active, .struck"))

  // The left, top, right and bottom of the cells that can be seen.
  function bounds() {
    const [outer, table] = [scroller, scroller.querySelector("table")].map((one) => one.getBoundingClientRect())
    const corner = scroller.querySelector("thead tr > *").getBoundingClientRect()
    return [
      grid.frame().sheet ? corner.right : outer.left,
      Math.max(corner.bottom, 0),
      Math.min(outer.left + scroller.clientWidth, table.right, innerWidth),
      Math.min(outer.top + scroller.clientHeight, table.bottom, innerHeight),
    ]
  }

  function follow() {
    const [left, top, right, bottom] = bounds()
    const [x, y] = [Math.max(left + 2, Math.min(drag.x, right - 2)), Math.max(top + 2, Math.min(drag.y, bottom - 2))]
    const cell = scroller.getRootNode().elementsFromPoint(x, y).map(cellOf).find(Boolean)
    if (!cell || cell.join() === drag.last) return
    drag.last = cell.join()
    drag.reach(cell)
  }

  function scroll() {
    const [left, top, right, bottom] = bounds()
    const beyond = (at, low, high) => (at < low ? at - low - EDGE : at > high - EDGE ? at - high + 2 * EDGE : 0)
    const across = drag.whole === "rows" ? 0 : beyond(drag.x, left, right)
    const down = drag.whole === "columns" ? 0 : beyond(drag.y, top, bottom)
    if (across || down) scroller.scrollBy(across, down)
    const scrolled = `${scroller.scrollLeft},${scroller.scrollTop}` // by the drag, or by the wheel
    if (scrolled === drag.scrolled) return
    drag.scrolled = scrolled
    grid.measure()
    follow()
  }

  function onMove(event) {
    if (!drag) return
    if (event.buttons === 1) moveTo(event)
    else onRelease(event)
  }

  function moveTo(event) {
    if (!drag || (!drag.timer && Math.hypot(event.clientX - drag.x, event.clientY - drag.y) < 3)) return
    Object.assign(drag, { x: event.clientX, y: event.clientY })
    drag.timer ??= setInterval(scroll, SCROLL_EVERY)
    follow()
  }

  function onRelease(event) {
    clearInterval(drag?.timer)
    drag?.release?.(event)
    drag = null
  }

  const startDrag = (cell, { clientX, clientY }, reach, release, whole) => (drag = { reach, release, whole, last: cell.join(), x: clientX, y: clientY })

  function onPress(event) {
    const { target, shiftKey } = event
    const head = grid.frame().sheet && target.closest("th")
    const whole = head ? (head.closest("thead") ? "columns" : "rows") : undefined
    const [firstRow, firstColumn] = grid.firstInView()
    const cell = head ? (whole === "rows" ? [Number(head.parentNode.dataset.row), firstColumn] : [firstRow, head.cellIndex - 1]) : cellOf(target)
    if (event.button !== 0 || !cell || event.defaultPrevented) return
    event.preventDefault()
    const start = (reach, release) => startDrag(cell, event, reach, release, whole)
    if (entry.point(() => cell, shiftKey, whole)) return start((to) => entry.point(() => to, true, whole))
    const wasAway = entry.away()
    entry.finish(true)
    if (wasAway) return grid.resume()
    if (!head && onMark(event)) grid.send("leave_out", { selection: [...cell, ...cell] })
    if (!head && filling.grab(event)) return start(filling.drag, filling.release)
    if (shiftKey) grid.selectWhole(whole)
    grid.select(cell, shiftKey, !head)
    if (head) grid.selectWhole(whole)
    start((to) => grid.select(to, true, false))
  }

  function onDoubleClick(event) {
    if (!cellOf(event.target) || entry.manner() || onMark(event)) return
    if (filling.grab(event)) filling.toEnd()
    else entry.begin("within", grid.content(...grid.active()))
  }

  listen(grid.model, "mousemove", onMove)
  listen(grid.model, "mouseup", onRelease)
  grid.model.on("remove", () => clearInterval(drag?.timer))
  return {
    cellOf, onMark, startDrag, moveTo,
    release: onRelease,
    wire: (node) => Object.assign((scroller = node), { onmousedown: onPress, ondblclick: onDoubleClick }),
  }
}
