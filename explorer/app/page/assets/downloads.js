// Share and Export: the menu, the dialogs and the downloads.

function downloads({ model, el }, state) {
  const stage = el.appendChild(document.createElement("section"))
  Object.assign(stage, { className: "root", ariaLabel: "Menus and notices" })
  const templates = document.createElement("div")
  templates.innerHTML = model.overlays
  const show = (name) =>
    stage.appendChild(templates.querySelector(`[data-name="${name}"]`).content.firstElementChild.cloneNode(true))
  const dialog = (name, fill = () => {}) => {
    stage.querySelector("dialog")?.remove()
    const box = show(name)
    fill(box)
    box.onclose = () => box.remove()
    box.showModal()
  }

  const openMenu = (button) => {
    const menu = show("menu")
    const items = [...menu.children]
    const { bottom, right } = button.getBoundingClientRect()
    menu.style.top = `${bottom + 6}px`
    menu.style.right = `${document.documentElement.clientWidth - right}px`
    if (!state().formulas) menu.querySelector('[data-take=".xlsx"]').lastChild.textContent = "Values only: this model has no formulas"
    menu.ontoggle = ({ newState }) => newState === "closed" && menu.remove()
    // The bar may have been redrawn since, so its button is looked for again.
    menu.onbeforetoggle = () => {
      if (menu.matches(":focus-within")) el.querySelector("[aria-haspopup]").focus()
    }
    menuKeys(menu)
    menu.showPopover()
    items[0].focus()
  }
  const showPictures = (box) => {
    for (const { title, url } of pictures(container(el))) {
      const button = box.querySelector(".pictures").appendChild(document.createElement("button"))
      const name = title.toLowerCase().match(/[\p{L}\p{N}]+/gu)?.join("-").slice(0, 60) ?? "plot"
      button.append(Object.assign(new Image(), { src: url, alt: "" }), `Save “${title}”`)
      button.onclick = () => save(`${name}.png`, "image/png", url.split(",")[1])
    }
  }
  const copy = async (box) => {
    const field = box.querySelector("input, textarea")
    field.select()
    // The clipboard API exists only on https and localhost, and a class's server is neither.
    const copied = await (navigator.clipboard?.writeText(field.value) ?? Promise.reject()).then(
      () => true,
      () => (field.focus(), document.execCommand("copy")),
    )
    box.querySelector("[role=status]").textContent = copied ? "Copied" : "Press Ctrl+C to copy"
  }

  let wasOpen = false // a press on the button closes the menu before its click arrives
  el.addEventListener("pointerdown", () => (wasOpen = Boolean(stage.querySelector(":popover-open"))))
  el.addEventListener("click", ({ target, detail }) => {
    const button = target.closest("button")
    const box = button?.closest("dialog")
    if (!button) return
    if (button.matches("[aria-haspopup]") && !(wasOpen && detail)) openMenu(button)
    if (button.matches("[data-close]")) box.close()
    if (button.matches("[data-copy]")) copy(box)
    const what = button.dataset.take
    if (what) button.closest("[popover]")?.hidePopover()
    if (what === "images") dialog("images", showPictures)
    else if (what) model.send_msg({ action: "export", name: what })
  })
  model.on("msg:custom", (message) => {
    if (message.kind === "file") save(message.name, message.type, message.content)
    if (message.kind === "python") {
      dialog("python", (box) => {
        const rows = Math.min(22, message.code.split("\n").length)
        Object.assign(box.querySelector("textarea"), { value: message.code, rows })
        for (const note of box.querySelectorAll(".needs-file")) note.hidden = note.lastChild.dataset.take !== message.needsFile
      })
    }
    if (message.kind === "link" && !message.fragment) dialog("too-large")
    else if (message.kind === "link") {
      dialog("link", (box) => {
        box.querySelector("input").value = new URL(`?model=${message.model}#${message.fragment}`, location)
        box.querySelector(".local").hidden = !["localhost", "127.0.0.1"].includes(location.hostname)
      })
    }
  })
}
