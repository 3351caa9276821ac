// A Bokeh plot, embedded as a document of its own so that it is laid out apart from the page.
// `small` and `large` each hold the plot's id, and then a line for each of its properties.

function inTwoLines(words) {
  const at = words.includes(" (") && words.indexOf(" (") < 30 ? words.indexOf(" (") : words.indexOf(" ", words.length / 2 - 3)
  return at < 0 ? words : `${words.slice(0, at)}\n${words.slice(at + 1)}`
}

export function render({ model, el }) {
  const box = el.appendChild(document.createElement("div"))
  box.className = "plot"
  let drawn = null
  let finger = false
  box.addEventListener("pointerdown", ({ pointerType }) => (finger = pointerType === "touch"), true)
  if (model.handle) dragging(model, box, () => drawn)
  let [turn, queued, removed] = [Promise.resolve(), false, false]

  const embed = async (skeleton) => {
    const item = JSON.parse(skeleton)
    const host = box.appendChild(document.createElement("div"))
    const views = await Bokeh.embed.embed_item(item, host).catch((error) => {
      host.remove()
      if (box.isConnected) throw error // else it left the page meanwhile, which Bokeh refuses
    })
    if (!views) return null
    const view = [...views].find((view) => view.model.id === item.root_id)
    const plot = view.model
    const tap = ({ x, y }) => model.send_msg({ action: "tap", x, y, size: [plot.inner_width, plot.inner_height], finger })
    plot.on_event("tap", (event) => model.tappable && tap(event))
    // A plot takes no keys, so Tab passes over it. (Bokeh makes each a stop, with nothing to show it.)
    for (const stop of within(host, "[tabindex]")) stop.tabIndex = -1
    return { skeleton, host, views, view, plot, lines: new Set() }
  }
  const discard = (old) => {
    if (!old) return
    Bokeh.documents.splice(Bokeh.documents.indexOf(old.plot.document), 1)
    old.views.clear()
    old.host.remove()
  }
  const fill = () => {
    const parts = [model.small, model.large].map((text) => text.split("\n"))
    if (parts.some(([id]) => id !== drawn.plot.id)) return // the rest of the update is on its way
    const lines = parts.flatMap((part) => part.slice(1))
    const events = lines.filter((line) => !drawn.lines.has(line)).map((line) => JSON.parse(line))
    drawn.lines = new Set(lines)
    // A small plot has no height for a long label, so it takes two lines.
    const label = events.find(({ model, attr }) => attr === "axis_label" && model.id === drawn.plot.left[0].id)
    if (label?.new.length > 28 && matchMedia("(max-width: 900px)").matches) label.new = inTwoLines(label.new)
    if (events.length) drawn.plot.document.apply_json_patch({ events })
  }
  const update = async () => {
    queued = false
    if (removed || !model.skeleton) return
    if (drawn?.skeleton !== model.skeleton) {
      const fresh = box.isConnected && (await embed(model.skeleton))
      if (!fresh) return
      discard(drawn)
      drawn = fresh
    }
    fill()
  }
  const then = (step) => (turn = turn.then(step).catch(reportError))
  const changed = () => {
    if (!queued) then(update)
    queued = true
  }
  for (const name of ["skeleton", "small", "large"]) model.on(name, changed)
  // A notebook keeps a cell that is out of view off the page. The plot is drawn when it gets a size.
  const arrival = new ResizeObserver(() => drawn?.skeleton !== model.skeleton && changed())
  arrival.observe(box)
  model.on("remove", () => {
    removed = true
    arrival.disconnect()
    then(() => discard(drawn))
  })
  changed()
}
