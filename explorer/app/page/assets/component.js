// Shared by every component: keep `el` showing the model's html, and report what the user does.

const REPEATED = "[data-action=undo], [data-action=redo], [data-action=redraw]"
const LONG_PRESS_MS = 500
const SLIP = 8 // pixels that a finger may move and still be resting

// The app's own pages have an outbox, which sees each message through a bad network: see outbox.js.
const outbox = window.fisheryExplorerOutbox

function throughOutbox({ model, el }) {
  const send = outbox?.attach({ model, el }) ?? model.send_msg
  return { el, model: new Proxy({}, { get: (_, name) => (name === "send_msg" ? send : model[name]) }) }
}

// Send the `first` message of the component that stores the page's work. See `Outbox.open`.
async function openStorage(model, storage, first) {
  return outbox ? outbox.open(storage, first) : model.send_msg(await first)
}

export default { render: (view) => render(throughOutbox(view)) }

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
  // A double click, or a key held down, is one press: by the second, the button may be another.
  const once = (event) => {
    if (!(event.detail > 1 || (event.repeat && event.key === "Enter"))) return
    if (!event.target.closest("button") || event.target.closest(REPEATED)) return
    event.preventDefault()
    event.stopImmediatePropagation()
  }
  for (const type of ["click", "keydown"]) root.addEventListener(type, once)
  root.addEventListener("click", ({ target }) => {
    const button = target.closest("button[data-action]")
    if (button) report(button, button.value || undefined)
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
  tipsOnTouch(root)
  model.on("msg:custom", ({ kind, words }) => kind === "failure" && showFailure(words))
  model.on("html", refresh)
  model.on("live", refresh)
  refresh()
}

// Call `act` with the touch when a finger has rested on `node`. Unless it returns false, no tap follows.
function onLongPress(node, act) {
  let timer, first, acted
  const passive = { passive: true }
  node.addEventListener("touchstart", ({ touches }) => {
    clearTimeout(timer)
    ;[first, acted] = [touches[0], false]
    const { clientX, clientY, target } = first
    if (touches.length === 1) timer = setTimeout(() => (acted = act({ clientX, clientY, target }) !== false), LONG_PRESS_MS)
  }, passive)
  node.addEventListener("touchmove", ({ touches: [touch] }) => apart(touch, first) > SLIP && clearTimeout(timer), passive)
  node.addEventListener("touchcancel", () => clearTimeout(timer))
  node.addEventListener("touchend", (event) => {
    clearTimeout(timer)
    if (acted && event.cancelable) event.preventDefault()
  })
}

const apart = (one, other) => Math.hypot(one.clientX - other.clientX, one.clientY - other.clientY)

// A finger cannot hover. A title shows on a tap or, where a tap does something else, on a long press.
function tipsOnTouch(root) {
  let touched = false
  const show = ({ target, clientX, clientY }) => {
    const words = target.closest("[title]")?.title
    if (!words) return false
    const tip = Object.assign(document.createElement("div"), { className: "tip", role: "tooltip", popover: "manual", textContent: words })
    ;(target.closest("dialog") ?? root).append(tip) // all else is inert while a dialog is open
    tip.showPopover()
    const { offsetWidth: width, offsetHeight: height } = tip
    tip.style.left = `${Math.max(8, Math.min(clientX - width / 2, document.documentElement.clientWidth - width - 8))}px`
    tip.style.top = `${clientY > height + 32 ? clientY - height - 24 : clientY + 24}px`
    document.addEventListener("pointerdown", () => tip.remove(), { once: true, capture: true })
  }
  root.addEventListener("pointerdown", ({ pointerType }) => (touched = pointerType === "touch"))
  root.addEventListener("click", (event) => {
    if (!touched || event.target.closest("button, a, input, select, textarea, summary, .book th, label:has([type=checkbox], [type=radio])")) return
    if (show(event) !== false) event.preventDefault() // or a label would bring up its box's keyboard
  })
  onLongPress(root, (touch) => Boolean(touch.target.closest("button, label:has([type=checkbox])")) && show(touch))
}

// Send what the user brought, unless it is so large that the connection would be closed on it.
function sendOrRefuse(model, message) {
  const room = model.largest_message - 10_000 // less the envelope
  // Jupyter wraps the JSON in JSON. A file grows by a third on its way.
  if (new Blob([JSON.stringify(JSON.stringify(message))]).size <= room) return model.send_msg(message)
  const value = `That is too large for this page's connection, which takes about ${Math.floor((0.75 * room) / 1e6)} MB at a time. Bring less, or read the file in Python with fx.read.`
  model.send_msg({ action: "refuse", value, ...("turn" in message && { turn: message.turn }) })
}

// The arrow keys move through a popover's buttons, and Tab closes it.
function menuKeys(menu) {
  const items = [...menu.children]
  menu.onkeydown = (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key]
    if (event.key === "Tab") menu.hidePopover()
    if (!step) return
    event.preventDefault()
    event.stopPropagation()
    items.at((items.indexOf(event.target) + step) % items.length).focus()
  }
}

// Hand the user a file.
function save(name, type, base64) {
  const text = atob(base64)
  const bytes = new Uint8Array(text.length).map((_, place) => text.charCodeAt(place))
  const href = URL.createObjectURL(new Blob([bytes], { type }))
  Object.assign(document.createElement("a"), { href, download: name }).click()
  setTimeout(() => URL.revokeObjectURL(href), 60_000)
}

// Listen on the whole document for as long as this component exists.
function listen(model, type, handler) {
  document.addEventListener(type, handler)
  model.on("remove", () => document.removeEventListener(type, handler))
}

// The elements that match, looking into the shadow trees that Bokeh and Panel make.
function within(node, selector) {
  return [...node.children, ...(node.shadowRoot?.children ?? [])].flatMap((child) => [
    ...(child.matches(selector) ? [child] : []),
    ...within(child, selector),
  ])
}

// The container that a component stands in.
const container = (el) => el.getRootNode().host?.getRootNode().host

// Say that something failed on the server. It floats over the page, wherever the component is.
function showFailure(words) {
  document.querySelector(".fishery-explorer-failure")?.remove()
  const box = Object.assign(document.createElement("div"), { className: "fishery-explorer-failure", role: "alert" })
  box.style.cssText = `position: fixed; z-index: 10000; top: 58px; left: 50%; translate: -50%; display: flex;
    align-items: center; gap: 14px; width: max-content; max-width: min(640px, 85vw); padding: 9px 14px;
    border-left: 4px solid #a82e12; border-radius: 8px; background: #fff; box-shadow: 0 6px 24px #17324d40;
    font: 13px/1.4 "Segoe UI", "Helvetica Neue", Arial, sans-serif; color: #17324d`
  const button = Object.assign(document.createElement("button"), { textContent: "OK", onclick: () => box.remove() })
  button.style.cssText = "padding: 4px 9px; border: 1px solid #b9c5cf; border-radius: 6px; background: none; font: inherit; color: inherit"
  box.append(words, button)
  document.body.append(box)
}
