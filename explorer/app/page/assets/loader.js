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
  // Each file is named by its path. Of one that is no table, only the name is sent.
  const gather = async (entry, files) => {
    const path = entry.fullPath.slice(1)
    if (new RegExp(live.hidden).test(entry.isFile ? path : `${path}/`)) return
    if (entry.isFile) {
      const wanted = !new RegExp(live.noTable, "i").test(path)
      files.push(new File(wanted ? [await new Promise((...ends) => entry.file(...ends))] : [], path))
      if (files.length > live.mostInFolder) throw `That is over ${live.mostInFolder} files. Bring just the folder of data.`
      return
    }
    const reader = entry.createReader()
    for (let batch; (batch = await new Promise((...ends) => reader.readEntries(...ends))).length; ) {
      for (const inner of batch) await gather(inner, files)
    }
  }
  const uploadFolder = async (entries, name) => {
    const files = []
    for (const entry of entries) await gather(entry, files)
    upload(files, false, name)
  }
  const paste = (value) =>
    value.length > live.mostBytes / 2 ? tooLarge("The text") : sendOrRefuse(model, { action: "paste", value })
  const wanted = (event) => (live.wholePage || live.open) && event.dataTransfer.types.includes("Files")

  listen(model, "dragover", (event) => wanted(event) && event.preventDefault())
  listen(model, "drop", (event) => {
    if (!wanted(event)) return
    event.preventDefault()
    const entries = [...event.dataTransfer.items].map((item) => item.webkitGetAsEntry()).filter(Boolean)
    const folder = entries.find((entry) => entry.isDirectory)
    if (folder) uploadFolder(entries, folder.name).catch((reason) => refuse(String(reason)))
    else upload(event.dataTransfer.files)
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
