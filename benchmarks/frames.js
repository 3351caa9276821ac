// Calls `painted` after each frame in which `part` has changed, with what `read` gave in that frame.
// A part is a canvas, an element that holds an image, or an element that holds text.

function whenPainted(part, read, painted, changing = () => {}) {
  let waiting = false
  // A resize observer runs after animation callbacks and before painting, so it finds the frame
  // that shows a change wherever that was made. A message posted from it arrives after the paint.
  const changed = () => {
    changing()
    if (waiting) return
    waiting = true
    const frame = new ResizeObserver(() => {
      frame.disconnect()
      waiting = false
      const [shown, { port1, port2 }] = [read(), new MessageChannel()]
      port1.onmessage = () => painted(shown)
      port2.postMessage(null)
    })
    frame.observe(document.body)
  }

  if (part.matches("canvas")) {
    const context = part.getContext("2d")
    for (const method of ["clearRect", "drawImage", "fill", "fillRect", "fillText", "stroke"]) {
      const draw = context[method].bind(context)
      context[method] = (...values) => (changed(), draw(...values))
    }
  } else if (part.querySelector("img")) part.addEventListener("load", changed, true)
  else new MutationObserver(changed).observe(part, { subtree: true, childList: true, characterData: true })
}
