// Notes each frame in which a plot shows new data: a Bokeh canvas, or an element that holds an image.

(plots) => {
  const within = (node) => [...node.children, ...(node.shadowRoot?.children ?? [])].flatMap((child) => [child, ...within(child)])
  const holds = (outer, node) => Boolean(node) && (node === outer || holds(outer, node.parentNode ?? node.host))
  const sources = (view) => view.model.renderers.map((renderer) => renderer.data_source.data)
  // An image is summed, as writing it out would slow the drag.
  const brief = (_, value) => (value?.shape?.length === 2 ? value.reduce((sum, z) => sum + (z || 0), 0) : value)
  const reader = (plot) => {
    if (!plot.matches("canvas")) return () => plot.querySelector("img").src
    const view = [...Bokeh.index].find((view) => view.model.renderers && holds(view.el, plot))
    return () => JSON.stringify(sources(view), brief)
  }

  const readers = plots.map(reader)
  const pictures = plots.map(() => [])
  let [began, stopped] = [null, null]
  plots.forEach((plot, i) => {
    let shown = readers[i]()
    whenPainted(plot, readers[i], (data) => {
      if (data !== shown) pictures[i].push(performance.now())
      shown = data
    })
  })
  addEventListener("pointermove", ({ buttons, timeStamp }) => buttons && ((began ??= timeStamp), (stopped = timeStamp)), true)

  return {
    arm() {
      began = null
      for (const times of pictures) times.length = 0
    },
    // In milliseconds from the hand's first move.
    result: () => ({ stopped: stopped - began, pictures: pictures.map((times) => times.map((at) => at - began)) }),
    contents: () => [
      readers[0](),
      ...within(document.body).filter((node) => node.matches("table")).map((table) => table.textContent),
    ],
  }
}
