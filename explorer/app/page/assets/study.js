// A study's components: boxes and the bar change without a redraw, and a table can be saved.

export function render(context) {
  let scrolled = 0
  mount(context, (root, live, rebuilt) => {
    const page = root.firstElementChild
    if (rebuilt && page) {
      page.scrollTop = scrolled
      page.onscroll = () => (scrolled = page.scrollTop)
    }
    for (const box of root.querySelectorAll("input[type=text]")) {
      // A new text can arrive just after the redraw, so only typing protects the focused box.
      const typing = !rebuilt && box.matches(":focus") && box.value !== box.defaultValue
      if (!typing) box.value = box.defaultValue = live?.texts?.[box.dataset.name] ?? ""
    }
    showProgress(root, live?.done)
  })
  context.model.on("msg:custom", ({ name, type, content }) => save(name, type, content))
}
