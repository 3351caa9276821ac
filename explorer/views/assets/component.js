// Shared by every piece: keep `el` showing the model's html, and report what the user does.

function mount({ model, el }, update = () => {}) {
  el.className = "" // Panel names it after the Python class, which our own rules would then match
  const root = el.appendChild(document.createElement("div"))
  root.className = "root"
  let html = null
  let pressed = false

  const identity = (node) => `${node.dataset.action}/${node.dataset.name}/${node.dataset.option}`
  const refresh = () => {
    const rebuilt = html !== model.html
    if (rebuilt && pressed) return // a button replaced while it is held down loses its click
    if (rebuilt) {
      const focused = el.getRootNode().activeElement
      root.innerHTML = html = model.html
      if (focused?.dataset.action) {
        const twin = [...root.querySelectorAll("[data-action]")]
        twin.find((node) => identity(node) === identity(focused))?.focus({ preventScroll: true })
      }
    }
    update(root, JSON.parse(model.live), rebuilt)
  }
  const report = (node, value) =>
    model.send_msg({
      action: node.dataset.action,
      ...(node.dataset.name !== undefined && { name: node.dataset.name }),
      ...(value !== undefined && { value }),
    })

  // JupyterLab cannot see into our boxes, and would take what is typed there for its shortcuts.
  root.addEventListener("focusin", () => document.activeElement?.setAttribute("data-lm-suppress-shortcuts", ""))

  const release = () => {
    pressed = false
    refresh()
  }
  root.addEventListener("pointerdown", ({ target, button }) => {
    pressed = button === 0 && Boolean(target.closest("button:enabled"))
  })
  for (const type of ["pointerup", "pointercancel"]) {
    listen(model, type, () => pressed && setTimeout(release))
  }
  root.addEventListener("click", ({ target }) => {
    const button = target.closest("button[data-action]")
    if (button) report(button)
  })
  root.addEventListener("change", ({ target }) => {
    if (!target.dataset.action) return
    if (target.dataset.option !== undefined) {
      const ticked = [...target.closest("fieldset").querySelectorAll(":checked")]
      if (ticked.length) report(target, ticked.map((box) => box.dataset.option))
      else target.checked = true
    } else if (target.type === "checkbox") {
      report(target, target.checked)
    } else {
      report(target, target.value)
      // The server's answer moves the menu, so a refused choice leaves it telling the truth.
      if (target.tagName === "SELECT") {
        target.selectedIndex = Math.max(0, [...target.options].findIndex((o) => o.defaultSelected))
      }
    }
  })
  model.on("html", refresh)
  model.on("live", refresh)
  refresh()
}

// Hand the user a file.
function save(name, type, base64) {
  const text = atob(base64)
  const bytes = new Uint8Array(text.length).map((_, place) => text.charCodeAt(place))
  const href = URL.createObjectURL(new Blob([bytes], { type }))
  Object.assign(document.createElement("a"), { href, download: name }).click()
  setTimeout(() => URL.revokeObjectURL(href), 60_000)
}

// Listen on the whole document for as long as this piece exists.
function listen(model, type, handler) {
  document.addEventListener(type, handler)
  model.on("remove", () => document.removeEventListener(type, handler))
}

// When two containers get new children at once, Bokeh lays the page out as soon as the first is
// ready, and fails on the second's plots, which are built but not yet on the page. Skip those.
const layouts = Bokeh.require("models/layouts/layout_dom").LayoutDOMView.prototype
if (!layouts.skipsUnplaced) {
  const { get } = Object.getOwnPropertyDescriptor(layouts, "layoutable_views")
  Object.defineProperty(layouts, "layoutable_views", {
    get() {
      return get.call(this).filter((view) => view.el.parentNode)
    },
  })
  layouts.skipsUnplaced = true
}

// Bokeh would lay the whole page out again for each piece that changes size. Plots watch their own.
const pieces = Bokeh.Models["panel.models.esm.ReactiveESM"].prototype.default_view.prototype
if (!Object.hasOwn(pieces, "_after_resize")) {
  pieces._after_resize = function () {
    if (!this.model.bundle?.startsWith("explorer ")) layouts._after_resize.call(this)
  }
  // A container may have noted a plot's new size first, so the plot goes by its last layout.
  const { after_resize } = layouts
  layouts.after_resize = function () {
    after_resize.call(this)
    const drawn = this.canvas_view && this.layout?.bbox
    if (drawn && ["width", "height"].some((side) => Math.abs(drawn[side] - this.bbox[side]) > 1)) this.compute_layout()
  }
}

// A colour bar that is updated before its first layout would fail, and lose the rest of the update.
Bokeh.require("models/annotations/base_color_bar").BaseColorBarView.prototype.layout ??= {}

// A plot takes no keys, so Tab passes over it. (Bokeh makes each a stop, with nothing to show it.)
if (!layouts.skippedByTab) {
  layouts.skippedByTab = true
  const skip = ({ key }) => {
    if (key === "Tab") for (const view of Bokeh.index.all_views()) view.events_el?.setAttribute("tabindex", "-1")
  }
  document.addEventListener("keydown", skip, true)
}
