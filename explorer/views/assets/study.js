// A study's pieces: the bar moves without redrawing its neighbours, and a table can be saved.

export function render(context) {
  mount(context, (root, live) => {
    const bar = root.querySelector("progress")
    if (bar && live?.done) bar.value = live.done
  })
  context.model.on("msg:custom", ({ name, type, content }) => save(name, type, content))
}
