// Milliseconds from the start of navigation to the end of the first frame that shows an element for
// each selector, its image loaded if it is one, and so many plots with their axes labelled.

(selectors, plots) => {
  const GIVE_UP_MS = 60000
  const roots = [document]
  const { attachShadow } = Element.prototype
  Element.prototype.attachShadow = function (options) {
    roots.push(attachShadow.call(this, options))
    return roots.at(-1)
  }
  const drawn = new Set()
  const { fillText } = CanvasRenderingContext2D.prototype
  CanvasRenderingContext2D.prototype.fillText = function (...values) {
    if (this.canvas.isConnected) drawn.add(this.canvas.getRootNode())
    fillText.apply(this, values)
  }
  const shown = (selector) =>
    roots.some((root) => {
      const found = root.querySelector(selector)
      return found?.isConnected && found.complete !== false
    })

  return new Promise((resolve, reject) => {
    const look = () => {
      if (drawn.size >= plots && selectors.every(shown)) {
        const { port1, port2 } = new MessageChannel() // its message arrives after the paint
        port1.onmessage = () => resolve(performance.now())
        port2.postMessage(null)
      } else if (performance.now() > GIVE_UP_MS) {
        const missing = selectors.filter((selector) => !shown(selector))
        reject(new Error(`${location} drew ${drawn.size} of ${plots} plots, and lacks [${missing}]`))
      } else requestAnimationFrame(look)
    }
    requestAnimationFrame(look)
  })
}
