// The home page's list of the stocks in this browser, and what can be done with them.

const shelf = document.querySelector(".stocks")
const limits = JSON.parse(shelf.dataset.limits)
const part = (selector) => shelf.querySelector(selector)
const copyOf = (name) => part(`template[data-name=${name}]`).content.firstElementChild.cloneNode(true)
const say = (...words) => part(".said").replaceChildren(...words)
const REFUSED = "This browser's storage is full or switched off, so that could not be done."
let listed = ""

function holds({ pieces }) {
  const count = (field, word) => {
    const many = Object.keys(pieces).filter((name) => name.startsWith(`${field}/`)).length
    return many && `${many} ${word}${many > 1 ? "s" : ""}`
  }
  const models = Object.values(pieces).map((piece) => piece.label).filter(Boolean)
  const named = models.length > 6 ? [...models.slice(0, 5), `and ${models.length - 5} more`] : models
  return [named.join(", "), count("files", "file"), count("kept", "scenario")].filter(Boolean).join(" · ")
}

function row(head) {
  const item = copyOf(head.deleted ? "deleted" : "live")
  const when = new Date(head.deleted || head.changed)
  item.dataset.id = head.id
  item.querySelector(".name").textContent = titleOf(head)
  item.querySelector(".holds").textContent = holds(head)
  const textContent = when.toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "short" })
  Object.assign(item.querySelector("time"), { dateTime: when.toISOString(), textContent })
  for (const link of item.querySelectorAll("a")) link.href = `explore?${new URLSearchParams({ stock: head.id, model: head.model })}`
  return item
}

async function list() {
  const heads = await writeUnsaved().then(() => transact("readonly", ({ stocks }) => answer(stocks.getAll()))).catch(() => null)
  if (!heads) return say("This browser's storage is switched off, so it cannot keep stocks. Download your stock's file before you close its tab.")
  if (listed === (listed = JSON.stringify(heads))) return
  heads.sort((one, other) => other.changed - one.changed)
  const [live, deleted] = [false, true].map((gone) => heads.filter((head) => Boolean(head.deleted) === gone))
  const [id, deed] = [document.activeElement?.closest("li")?.dataset.id, document.activeElement?.dataset.do]
  part(".live").replaceChildren(...live.map(row))
  part(".deleted").replaceChildren(...deleted.map(row))
  part(".none").hidden = live.length > 0
  part("details").hidden = !deleted.length
  part("summary").textContent = `Deleted stocks (${deleted.length})`
  if (id) part(`li[data-id="${id}"] [data-do="${deed}"]`)?.focus()
}

// Gives the dialog once it has been agreed to, and otherwise nothing.
function ask(name, fill = () => {}) {
  const dialog = shelf.appendChild(copyOf(name))
  fill(dialog)
  dialog.showModal()
  return new Promise((resolve) => {
    dialog.onclose = () => {
      dialog.remove()
      resolve(dialog.returnValue === "yes" && dialog)
    }
  })
}

const alter = (id, change) =>
  transact("readwrite", async (stores) => {
    const head = await answer(stores.stocks.get(id))
    if (head) await change(head, stores)
  }).then(() => stockNews.postMessage(id))

const deeds = {
  pick: () => part("[type=file]").click(),
  download: async (id) => downloadStock(await readStock(id)),
  async askForName(id, title) {
    const dialog = await ask("rename", (box) => Object.assign(box.querySelector("input"), { value: title }).select())
    if (!dialog) return
    await alter(id, (before, { stocks, contents }) => {
      const { head, texts } = named({ head: before }, dialog.querySelector("input").value.trim())
      stocks.put(head)
      contents.put(texts.name, [id, "name"])
    })
  },
  copy: (id, title) =>
    alter(id, async (head, stores) => {
      const copy = { head: { ...head, id: anyName(), changed: Date.now() }, texts: await textsOf(stores.contents, id) }
      putWhole(stores, named(copy, `${title.slice(0, 50)} (copy)`))
    }),
  async remove(id) {
    await alter(id, (head, { stocks }) => void stocks.put({ ...head, deleted: Date.now() }))
    const undo = Object.assign(document.createElement("button"), { textContent: "Undo", onclick: () => attempt(() => deeds.bringBack(id)) })
    say("Deleted. You can bring it back from the deleted stocks below. ", undo)
    undo.focus()
  },
  bringBack: (id) => alter(id, (head, { stocks }) => void stocks.put({ ...head, deleted: null })),
  async askToErase(id, title) {
    if (!(await ask("erase", (box) => box.querySelector(".name").append(title)))) return
    await alter(id, (_, { stocks, contents }) => {
      stocks.delete(id)
      contents.delete(contentsOf(id))
    })
  },
  async askToForget() {
    if (!(await ask("forget"))) return
    clearKeys("localStorage", OURS)
    tried(() => localStorage.setItem(FORGOTTEN, anyName())) // first, so that no open tab writes again
    clearKeys("sessionStorage", OURS)
    tried(() => sessionStorage.setItem(FORGOTTEN, lastForgotten()))
    await transact("readwrite", async (stores) => Object.values(stores).forEach((store) => store.clear()))
    say("Everything has been forgotten.")
  },
}

async function attempt(deed) {
  say()
  try {
    await deed()
  } catch (error) {
    say(typeof error === "string" ? error : REFUSED)
  }
  await list()
}

// The files wait in storage for the workbench, which reads them as if they were dropped there.
async function openInWorkbench({ files, folder }) {
  if (!files.length && !folder) return
  if (files.reduce((bytes, file) => bytes + file.size, 0) > limits.mostBytes) throw `That is over the limit of ${Math.round(limits.mostBytes / 1e6)} MB.`
  const read = (file) => file.arrayBuffer().catch(() => Promise.reject(`${file.name} could not be opened.`))
  const contents = await Promise.all(files.map(async (file) => [file.name, await read(file)]))
  try {
    sessionStorage.setItem(DROPPED, anyName())
    await transact("readwrite", async ({ dropped }) => void dropped.put({ contents, folder }, sessionStorage.getItem(DROPPED)))
    location.assign("explore")
  } catch {
    throw "This browser's storage is full or switched off. Use Load a file, above, and drop it there."
  }
}

shelf.addEventListener("click", ({ target }) => {
  const item = target.closest("li")
  if (target.dataset.do) attempt(() => deeds[target.dataset.do](item?.dataset.id, item?.querySelector(".name").textContent))
})
part("[type=file]").onchange = ({ target }) => {
  const files = [...target.files]
  target.value = ""
  attempt(() => openInWorkbench({ files, folder: "" }))
}
for (const type of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(type, (event) => {
    if (!event.dataTransfer.types.includes("Files")) return
    event.preventDefault()
    shelf.classList.toggle("target", type === "dragover")
    if (type === "drop") attempt(() => droppedFiles(event.dataTransfer, limits).then(openInWorkbench))
  })
}
heedForgetting()
stockNews.onmessage = list
addEventListener("storage", ({ key }) => key?.startsWith(UNSAVED) && list())
addEventListener("pageshow", ({ persisted }) => persisted && location.reload())
list()
