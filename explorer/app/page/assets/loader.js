// The dialog for bringing data: files by drop or picker, and pasted text.

const focusedRoot = (root = document) => (root.activeElement?.shadowRoot ? focusedRoot(root.activeElement.shadowRoot) : root)

export function render({ model, el }) {
  let live
  let adding = false
  let opener = null // the dialog is redrawn while open, so the browser forgets where the focus was
  mount({ model, el }, (root, state) => {
    live = state
    const dialog = root.querySelector("dialog")
    if (!dialog) return
    dialog.oncancel = ({ target }) => target === dialog && model.send_msg({ action: "close" })
    if (live.open && !dialog.open && dialog.isConnected) {
      opener ??= focusedRoot()
      dialog.showModal()
    }
    if (!live.open && dialog.open) dialog.close()
    if (!live.open) {
      opener?.querySelector("[data-action=load]")?.focus()
      opener = null
    }
    const bar = dialog.querySelector(".reading progress")
    dialog.querySelector(".reading").hidden = !live.reading
    if (live.reading?.done) bar.value = live.reading.done
    else bar.removeAttribute("value")
    dialog.querySelector(".brought .shown")?.scrollIntoView({ block: "nearest" })
  })
  model.on("after_render", () => live?.open && el.querySelector("dialog:not([open])")?.showModal())

  const refuse = (value) => model.send_msg({ action: "refuse", value })
  const tooLarge = (name) => refuse(`${name} is over the limit of ${Math.round(live.mostBytes / 1e6)} MB.`)
  const encoded = (file) =>
    new Promise((resolve, reject) => {
      const reader = new FileReader()
      reader.onerror = () => reject(`${file.name} could not be opened.`)
      reader.onload = () => resolve({ name: file.name, value: reader.result.split(",")[1] ?? "" })
      reader.readAsDataURL(file)
    })
  const upload = ([...files], add = false, folder = "") => {
    if (!files.length) return folder && refuse(`${folder} is empty.`)
    if (!folder && files.length > live.mostFiles) return refuse(`Bring at most ${live.mostFiles} files at a time.`)
    if (files.reduce((bytes, file) => bytes + file.size, 0) > live.mostBytes) {
      return tooLarge(files.length > 1 ? "The size of these files together" : files[0].name)
    }
    Promise.all(files.map(encoded)).then((files) => sendOrRefuse(model, { action: "files", files, add, folder }), refuse)
  }
  const paste = (value) =>
    value.length > live.mostBytes / 2 ? tooLarge("The text") : sendOrRefuse(model, { action: "paste", value })
  const wanted = (event) => (live.wholePage || live.open) && event.dataTransfer.types.includes("Files")

  listen(model, "dragover", (event) => wanted(event) && event.preventDefault())
  listen(model, "drop", (event) => {
    if (!wanted(event)) return
    event.preventDefault()
    droppedFiles(event.dataTransfer, live).then(({ files, folder }) => upload(files, false, folder), (reason) => refuse(String(reason)))
  })
  // Those that were dropped on the home page.
  listen(model, "explorer:files", (event) => {
    event.preventDefault()
    upload(event.detail.files, false, event.detail.folder)
  })
  el.addEventListener("change", ({ target }) => {
    if (target.type !== "file") return
    upload(target.files, adding)
    target.value = "" // so that a file can be chosen again once it has been corrected
  })
  el.addEventListener("click", ({ target }) => {
    if (target.matches(".read")) paste(el.querySelector("textarea").value)
    if (!target.matches(".pick")) return
    adding = target.matches(".add")
    el.querySelector("[type=file]").click()
  })
  el.addEventListener("paste", (event) => {
    const text = event.clipboardData.getData("text/plain")
    if (!text.trim().includes("\n")) return
    event.preventDefault()
    paste(text)
  })
}
