// Dragging a plot's marker. A drag that starts on the marker, or sideways, takes it along. A finger
// that starts up or down anywhere else scrolls the page. One move is in flight at a time.

const GRAB = 28 // pixels from the middle of the marker
const LOST_AFTER_MS = 2000

function dragging(model, box, drawn) {
  let press, waiting, timer
  box.classList.add("draggable")

  // Each axis's scale, and where a pointer is along it and the frame ends, in the plot's pixels.
  function axes({ clientX, clientY }) {
    const { el, frame } = drawn().view
    const { left, top } = el.getBoundingClientRect()
    return [
      [frame.x_scale, clientX - left, frame.bbox.left, frame.bbox.right],
      [frame.y_scale, clientY - top, frame.bbox.top, frame.bbox.bottom],
    ]
  }
  function onMarker(pointer) {
    const { x, y } = drawn().plot.renderers[model.handle_layer].data_source.data
    return Math.hypot(...axes(pointer).map(([scale, at], side) => scale.compute([x, y][side][0]) - at)) < GRAB
  }
  function send() {
    clearTimeout(timer)
    timer = waiting && setTimeout(send, LOST_AFTER_MS)
    if (waiting) model.send_msg({ action: "drag", ...waiting })
    waiting = null
  }

  box.addEventListener("touchstart", (event) => drawn() && event.touches.length === 1 && (press.held = onMarker(event.touches[0])), { passive: true })
  box.addEventListener("touchmove", (event) => press?.held && event.cancelable && event.preventDefault(), { passive: false })
  box.addEventListener("pointerdown", ({ clientX, clientY, isPrimary, button }) => {
    press = { clientX, clientY, gesture: Math.random(), able: isPrimary && button === 0 }
  }, true)
  box.addEventListener("pointermove", (event) => {
    if (!press?.able || !event.buttons || !drawn()) return
    const sideways = Math.abs(event.clientX - press.clientX) > Math.abs(event.clientY - press.clientY)
    press.moving ||= apart(event, press) > SLIP && (press.held || sideways || event.pointerType !== "touch")
    if (!press.moving) return
    const [x, y] = axes(event).map(([scale, at, low, high]) => scale.invert(Math.max(low + 3, Math.min(at, high - 3))))
    waiting = { x, y, gesture: press.gesture }
    if (!timer) send()
  }, true)
  for (const type of ["pointerup", "pointercancel"]) listen(model, type, () => press && (press.able = false))
  model.on("drags", send)
}
