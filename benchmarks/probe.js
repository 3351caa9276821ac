// Times a pointer move to the end of the last frame in which any of `parts` changed.
// A part is a canvas, an element that holds an image, or an element that holds text.

(parts) => {
  const QUIET_MS = 150
  const GIVE_UP_MS = 5000
  const painted = new Map()
  const waiting = new Set()
  let began, before
  let lastChange = 0

  // Read through a copy: Chromium changes how it draws a canvas that is often read back.
  const pixels = (canvas) => {
    const copy = document.createElement("canvas")
    Object.assign(copy, { width: canvas.width, height: canvas.height })
    copy.getContext("2d").drawImage(canvas, 0, 0)
    return copy.toDataURL()
  }
  const readers = parts.map((part) => {
    const done = () => (waiting.delete(part), painted.set(part, (lastChange = performance.now())))
    whenPainted(part, () => null, done, () => (waiting.add(part), (lastChange = performance.now())))
    return () => (part.matches("canvas") ? pixels(part) : (part.querySelector("img")?.src ?? part.textContent))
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
