// Keeps the address bar naming the model and data on show, and gives undo its usual keys.

export function render({ model, el, view }) {
  let wholePage = false
  let state = {}
  mount({ model, el }, (root, live) => {
    state = live
    wholePage = live?.wholePage
    // Progress is live, so that a menu that is open stays open while it advances.
    root.querySelector("progress")?.setAttribute("value", live.done ?? 0)
    const bar = root.querySelector("header")
    if (!wholePage || !bar) return
    const query = Object.entries(bar.dataset).filter(([, value]) => value)
    const search = `?${new URLSearchParams(query)}`
    if (search !== location.search) history.replaceState(history.state, "", search + location.hash)
  })
  const show = takeaway({ model, el, view }, () => state)
  if (wholePage) keep({ model, view }, show)
  else model.send_msg({ action: "ready" })
  listen(model, "keydown", (event) => {
    const typing = event.composedPath()[0].matches?.("textarea, [data-typing], dialog *")
    const key = event.key?.toLowerCase()
    if (!wholePage || typing || !(event.ctrlKey || event.metaKey) || !["z", "y"].includes(key)) return
    event.preventDefault()
    model.send_msg({ action: key === "z" && !event.shiftKey ? "undo" : "redo" })
  })
}
