// The dialog for bringing data: files by drop or picker, and pasted text.

export function render({ model, el }) {
  let live
  mount({ model, el }, (root, state) => {
    live = state
    const dialog = root.querySelector("dialog")
    if (!dialog) return
    dialog.oncancel = ({ target }) => target === dialog && model.send_msg({ action: "close" })
    if (live.open && !dialog.open && dialog.isConnected) dialog.showModal()
    if (!live.open && dialog.open) dialog.close()
  })
  model.on("after_render", () => live?.open && el.querySelector("dialog:not([open])")?.showModal())

  const refuse = (value) => model.send_msg({ action: "refuse", value })
  const tooLarge = (name) => refuse(`${name} is over the limit of ${Math.round(live.mostBytes / 1e6)} MB.`)
  const upload = (files) => {
    const [file] = files
    if (!file) return
    if (files.length > 1) return refuse("Bring one file at a time, with all its columns side by side.")
    if (file.size > live.mostBytes) return tooLarge(file.name)
    const reader = new FileReader()
    reader.onerror = () => refuse(`${file.name} could not be opened. Is it a folder?`)
    reader.onload = () =>
      model.send_msg({ action: "file", name: file.name, value: reader.result.split(",")[1] ?? "" })
    reader.readAsDataURL(file)
  }
  const paste = (value) =>
    value.length > live.mostBytes / 2 ? tooLarge("The text") : model.send_msg({ action: "paste", value })
  const wanted = (event) => (live.wholePage || live.open) && event.dataTransfer.types.includes("Files")

  listen(model, "dragover", (event) => wanted(event) && event.preventDefault())
  listen(model, "drop", (event) => {
    if (!wanted(event)) return
    event.preventDefault()
    upload(event.dataTransfer.files)
  })
  el.addEventListener("change", ({ target }) => target.type === "file" && upload(target.files))
  el.addEventListener("click", ({ target }) => {
    if (target.matches(".read")) paste(el.querySelector("textarea").value)
    if (target.matches(".pick")) el.querySelector("[type=file]").click()
  })
  el.addEventListener("paste", (event) => {
    const text = event.clipboardData.getData("text/plain")
    if (!text.trim().includes("\n")) return
    event.preventDefault()
    paste(text)
  })
}
