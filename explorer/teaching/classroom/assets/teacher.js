// The teacher's page and the projector's. The server draws both, and this asks for them again.

const EVERY = 2000 // ms
const AWAY = "The server is not answering, so this may be out of date."
const TOO_LARGE = "The proxy refused that many files. Open them with the command: fishery-explorer class FOLDER"
const part = (id) => document.getElementById(id)
const view = document.body.dataset.view
const drawn = {}
let chosen = { lesson: "", show: "", ...Object.fromEntries(new URLSearchParams(location.search)), reveal: "" }
let [files, timer, turn, lessonShown] = [[], null, 0, ""]

// The secret leaves the address bar before anything else happens: a projector may be showing it.
async function signIn() {
  const secret = location.hash.slice(1)
  if (secret) {
    history.replaceState(null, "", location.pathname)
    await fetch("/teacher/sign-in", { method: "POST", body: secret }).catch(() => null)
  }
  refresh()
}

function ask(what) {
  const body = new FormData()
  for (const file of files) body.append("file", file.content, file.name)
  const address = `/teacher/${what}?${new URLSearchParams(chosen)}`
  return fetch(address, { cache: "no-store", signal: AbortSignal.timeout(60_000), ...(files.length && { method: "POST", body }) })
}

// Only what has changed is replaced, so that an open menu stays open.
function draw(id, html) {
  if (drawn[id] === html) return
  const [box, focused] = [part(id), document.activeElement?.id]
  const scrolled = [...box.querySelectorAll(".scrolls")].map((one) => [one.id, one.scrollLeft])
  box.innerHTML = drawn[id] = html
  for (const [table, left] of scrolled) part(table)?.scrollTo(left, 0)
  if (focused) part(focused)?.focus({ preventScroll: true })
}

async function refresh() {
  clearTimeout(timer)
  const mine = ++turn
  const reply = await ask(`${view}.json`).catch(() => null)
  const parts = reply?.ok && (await reply.json().catch(() => null))
  if (mine !== turn) return
  const refused = reply?.status === 403 || Boolean(reply?.redirected)
  part("refused").hidden = !refused
  part("trouble").textContent = parts || refused ? "" : AWAY
  if (reply?.status === 413) [files, part("said").textContent] = [[], TOO_LARGE]
  if (refused || parts) for (const id of ["menu", "body"]) draw(id, parts?.[id] ?? "")
  for (const one of document.querySelectorAll(".tools")) one.hidden = !drawn.body
  if (parts) lessonShown = parts.lesson
  if (!files.length || !parts || parts.waiting) timer = setTimeout(refresh, parts?.waiting ? EVERY / 2 : EVERY)
}

function choose(changes) {
  chosen = { ...chosen, reveal: "", ...changes }
  history.replaceState(null, "", `${location.pathname}?${new URLSearchParams({ lesson: chosen.lesson, ...(chosen.show && { show: chosen.show }) })}`)
  refresh()
}

async function addFiles(added) {
  const [largest, most] = [+part("files").dataset.largest, +part("files").dataset.most]
  if (files.length + added.length > +part("files").dataset.count) {
    return (part("said").textContent = `That is over ${part("files").dataset.count} files, so none was added. Choose those of one class.`)
  }
  // Each is copied now, as it may be moved later. One byte too many is enough for the server to refuse it.
  const copy = async (file) => ({ name: file.name, content: new Blob([await file.slice(0, largest + 1).arrayBuffer().catch(() => "")]) })
  const all = [...files, ...(await Promise.all([...added].map(copy)))]
  if (all.reduce((sum, file) => sum + file.content.size, 0) > most) {
    return (part("said").textContent = `Those files come to more than ${most / 1e6} MB, so none was added. Choose only progress files.`)
  }
  files = all
  part("said").textContent = ""
  refresh()
}

async function saveCsv() {
  const reply = await ask("class.csv").catch(() => null)
  const saved = reply?.ok && !reply.redirected
  part("said").textContent = saved ? "" : "The table could not be saved: the server did not give it."
  if (saved) Object.assign(document.createElement("a"), { href: URL.createObjectURL(await reply.blob()), download: "class.csv" }).click()
}

document.addEventListener("change", async ({ target }) => {
  if (target.id === "lesson") choose({ lesson: target.value, show: "" })
  if (target.id === "show") choose({ lesson: target.value ? lessonShown : chosen.lesson, show: target.value })
  if (target.id !== "files") return
  await addFiles(target.files)
  target.value = ""
})
document.addEventListener("click", ({ target }) => {
  if (target.id === "reveal") choose({ reveal: target.value })
  if (target.id === "open") part("files").click()
  if (target.id === "csv") saveCsv()
  if (target.id === "live") {
    files = []
    refresh()
  }
})
if (part("files")) {
  document.addEventListener("dragover", (event) => event.preventDefault())
  document.addEventListener("drop", (event) => {
    event.preventDefault()
    addFiles(event.dataTransfer.files)
  })
}
addEventListener("hashchange", signIn)
signIn()
