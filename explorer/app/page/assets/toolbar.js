// Keeps the address bar naming the model and data on show, and gives undo its usual keys.

export function render({ model, el }) {
  let wholePage = false
  let state = {}
  const showSaved = () => {
    const [mark, words] = [el.querySelector(".saved"), document.documentElement.dataset.saved ?? ""]
    if (mark && mark.textContent !== words) mark.textContent = mark.dataset.words = words
  }
  addEventListener("explorer:saved", showSaved)
  mount({ model, el }, (root, live) => {
    state = live
    wholePage = live?.wholePage
    // Progress is live, so that a menu that is open stays open while it advances.
    showProgress(root, live?.done)
    const bar = root.querySelector("header")
    if (!wholePage || !bar) return
    showSaved()
    const stock = new URLSearchParams(location.search).get("stock")
    const query = Object.entries({ stock, ...bar.dataset }).filter(([, value]) => value)
    const search = `?${new URLSearchParams(query)}`
    if (search !== location.search) history.replaceState(history.state, "", search + location.hash)
  })
  downloads({ model, el }, () => state)
  // Panel's containers take no roles, so the one beneath the bar is named from here.
  const desk = () => container(el)?.shadowRoot.querySelector(".desk")
  if (wholePage) model.on("after_render", () => desk()?.setAttribute("role", "main"))
  // On a short screen a tab would open out of sight.
  listen(model, "click", (event) => {
    const tab = event.composedPath()[0].dataset?.action === "tab"
    if (wholePage && tab && matchMedia("(max-height: 620px) and (min-width: 901px)").matches) desk().scrollTo({ top: desk().scrollHeight })
  })
  if (!wholePage) model.send_msg({ action: "ready" })
  listen(model, "keydown", (event) => {
    const typing = event.composedPath()[0].matches?.("textarea, [data-typing], dialog *")
    const key = event.key?.toLowerCase()
    if (!wholePage || typing || !(event.ctrlKey || event.metaKey) || !["z", "y"].includes(key)) return
    event.preventDefault()
    model.send_msg({ action: key === "z" && !event.shiftKey ? "undo" : "redo" })
  })
}
