// Times a pointer move to the end of the last frame in which any of `parts` changed.
// A part is a canvas, an element that holds an image, or an element that holds text.

(parts) => {
  const QUIET_MS = 150
  const GIVE_UP_MS = 5000
  const painted = new Map()
  const waiting = new Set()
  let began, before
  let lastChange = 0

  // A resize observer runs after animation callbacks and before painting, so it finds the frame
  // that shows a change wherever that was made. A message posted from it arrives after the paint.
  const changed = (part) => {
    lastChange = performance.now()
    if (waiting.has(part)) return
    waiting.add(part)
    const frame = new ResizeObserver(() => {
      frame.disconnect()
      waiting.delete(part)
      const { port1, port2 } = new MessageChannel()
      port1.onmessage = () => painted.set(part, (lastChange = performance.now()))
      port2.postMessage(null)
    })
    frame.observe(document.body)
  }

  const watchCanvas = (part) => {
    const context = part.getContext("2d")
    for (const method of ["clearRect", "drawImage", "fill", "fillRect", "fillText", "stroke"]) {
      const draw = context[method].bind(context)
      context[method] = (...values) => (changed(part), draw(...values))
    }
    // Read through a copy: Chromium changes how it draws a canvas that is often read back.
    return () => {
      const copy = document.createElement("canvas")
      Object.assign(copy, { width: part.width, height: part.height })
      copy.getContext("2d").drawImage(part, 0, 0)
      return copy.toDataURL()
    }
  }
  const watchImage = (part) => {
    part.addEventListener("load", () => changed(part), true)
    return () => part.querySelector("img").src
  }
  const watchText = (part) => {
    const everything = { subtree: true, childList: true, characterData: true }
    new MutationObserver(() => changed(part)).observe(part, everything)
    return () => part.textContent
  }
  const readers = parts.map((part) => {
    if (part.matches("canvas")) return watchCanvas(part)
    return part.querySelector("img") ? watchImage(part) : watchText(part)
  })
  addEventListener("pointermove", (event) => (began ??= event.timeStamp), true)

  return {
    arm() {
      before = readers.map((read) => read())
      began = undefined
      painted.clear()
    },
    // Milliseconds for each part, or null for one that looks as it did before.
    async result() {
      const deadline = performance.now() + GIVE_UP_MS
      const settled = () =>
        painted.size === parts.length && !waiting.size && performance.now() > lastChange + QUIET_MS
      while (!settled() && performance.now() < deadline) {
        await new Promise((resolve) => setTimeout(resolve, 50))
      }
      if (painted.size === parts.length && !settled()) throw new Error("The page never came to rest.")
      return parts.map((part, i) =>
        painted.has(part) && readers[i]() !== before[i] ? painted.get(part) - began : null,
      )
    },
  }
}
