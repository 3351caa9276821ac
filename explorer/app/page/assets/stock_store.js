// The stocks in this browser's IndexedDB, for the workbench and the home page. See stock/pieces.py.
//
// "stocks" has a head for each: { id, title, name, model, changed, deleted, revealed, shape, pieces },
// where a piece is { digest, writer, needs, label }. "contents" has the text of each piece, and each
// packed attachment, under [id, name]. A whole stock is { head, texts }, with those texts by name.

const UNSAVED = `${OURS}-unsaved/` // in local storage: what a page had yet to write as it closed
const stockNews = new BroadcastChannel(`${OURS}-stocks`)
const DROPPED = `${OURS}-dropped` // in session storage: the key of the files that the home page took
let database

const answer = (request) =>
  new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result)
    request.onerror = () => reject(request.error)
  })

async function openDatabase() {
  const request = indexedDB.open(OURS, 1)
  request.onupgradeneeded = () => {
    request.result.createObjectStore("stocks", { keyPath: "id" })
    request.result.createObjectStore("contents")
    request.result.createObjectStore("dropped")
  }
  const opened = await answer(request)
  opened.onclose = opened.onversionchange = () => {
    opened.close()
    database = null
  }
  return opened
}

// All of the `work` is done, or none of it.
async function transact(mode, work) {
  const opened = await (database ??= openDatabase()).catch((error) => {
    database = null
    throw error
  })
  const names = [...opened.objectStoreNames]
  const transaction = opened.transaction(names, mode)
  const ended = new Promise((resolve, reject) => {
    transaction.oncomplete = resolve
    transaction.onabort = () => reject(transaction.error)
  })
  const result = work(Object.fromEntries(names.map((name) => [name, transaction.objectStore(name)])))
  result.catch(() => tried(() => transaction.abort()))
  return (await Promise.all([result, ended]))[0]
}

const contentsOf = (id) => IDBKeyRange.bound([id], [id, []])
const needsOf = (pieces) => new Set(Object.values(pieces).flatMap((piece) => piece.needs))
const titleOf = (head) => head.name || head.title

async function textsOf(contents, id) {
  const [keys, texts] = await Promise.all([contents.getAllKeys(contentsOf(id)), contents.getAll(contentsOf(id))].map(answer))
  return Object.fromEntries(keys.map(([, name], place) => [name, texts[place]]))
}

const readStock = (id) =>
  transact("readonly", async ({ stocks, contents }) => {
    const [head, texts] = await Promise.all([answer(stocks.get(id)), textsOf(contents, id)])
    return head && { head, texts }
  })

function putWhole({ stocks, contents }, { head, texts }) {
  for (const name of [...Object.keys(head.pieces), ...needsOf(head.pieces)]) {
    if (texts[name] === undefined) throw Error("A part of the stock is missing.")
    contents.put(texts[name], [head.id, name])
  }
  stocks.put(head)
}

function named({ head, texts }, name, writer = "") {
  const piece = { digest: anyName(), writer, needs: [] }
  return { head: { ...head, name, pieces: { ...head.pieces, name: piece } }, texts: { ...texts, name: JSON.stringify(name) } }
}

// Write the pieces that one tab, the `writer`, has `changed` since it had `seen` their digests.
// Other tabs' pieces stay. If one has changed the same piece, this tab's stock is kept apart.
const writeStock = ({ head, texts, changed, seen, writer, spare }) =>
  transact("readwrite", async (stores) => {
    const { stocks, contents } = stores
    const stored = await answer(stocks.get(head.id))
    if (!stored) return putWhole(stores, { head, texts }) ?? {}
    const foreign = (name) => {
      const theirs = stored.pieces[name]
      return theirs && theirs.writer !== writer && ![seen[name], head.pieces[name]?.digest].includes(theirs.digest)
    }
    if (changed.some((name) => head.pieces[name] && head.pieces[name].digest !== seen[name] && foreign(name))) {
      const whole = { head: { ...head, id: spare }, texts: { ...(await textsOf(contents, head.id)), ...texts } }
      const apart = named(whole, `${titleOf(head).slice(0, 50)} (other tab)`, writer)
      putWhole(stores, apart)
      return { apart }
    }
    const pieces = { ...stored.pieces }
    for (const name of changed.filter((name) => !foreign(name))) {
      if (head.pieces[name]) {
        pieces[name] = head.pieces[name]
        contents.put(texts[name], [head.id, name])
      } else {
        delete pieces[name]
        contents.delete([head.id, name])
      }
    }
    const [had, needed] = [needsOf(stored.pieces), needsOf(pieces)]
    for (const key of had) if (!needed.has(key)) contents.delete([head.id, key])
    for (const key of needed) {
      if (had.has(key)) continue
      if (texts[key] === undefined) throw Error("A part of the stock is missing.")
      contents.put(texts[key], [head.id, key])
    }
    stocks.put({ ...head, pieces, name: changed.includes("name") ? head.name : stored.name })
    return { merged: Object.keys(pieces).some(foreign) }
  }).finally(() => stockNews.postMessage(head.id))

// Finish the writing of pages that have closed.
async function writeUnsaved() {
  for (const key of keysIn("localStorage", UNSAVED)) {
    try {
      await writeStock(JSON.parse(localStorage.getItem(key)))
      localStorage.removeItem(key)
    } catch {} // it waits for there to be room
  }
}

// The fields of the stock file but its attachments, as text. What only another tab added is first.
function fieldsOf({ head: { pieces, shape }, texts }) {
  const names = Object.keys(pieces)
  const fields = names.filter((name) => !name.includes("/")).map((name) => [name, texts[name]])
  for (const [field, [bracket, order]] of Object.entries(shape)) {
    const members = names.filter((name) => name.startsWith(`${field}/`)).map((name) => name.slice(field.length + 1))
    members.sort((one, other) => order.indexOf(one) - order.indexOf(other))
    const written = members.map((name) => (bracket === "{" ? `${JSON.stringify(name)}:` : "") + texts[`${field}/${name}`])
    fields.push([field, bracket === "{" ? `{${written}}` : `[${written}]`])
  }
  return fields
}

const objectOf = (fields) => `{\n${fields.map(([name, text]) => ` ${JSON.stringify(name)}: ${text}`).join(",\n")}\n}`

function unpacked(packed) {
  const text = atob(packed.replaceAll("-", "+").replaceAll("_", "/"))
  const bytes = new Uint8Array(text.length).map((_, place) => text.charCodeAt(place))
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"))).text()
}

// It needs no server, and understands nothing of what it writes, so any stock can be taken away.
async function downloadStock(stock) {
  const keys = [...needsOf(stock.head.pieces)].filter((key) => stock.texts[key])
  const attachments = await Promise.all(keys.map(async (key) => [key, await unpacked(stock.texts[key])]))
  const text = objectOf([...fieldsOf(stock), ["attachments", objectOf(attachments)]])
  const words = titleOf(stock.head).toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? ["my"]
  const href = URL.createObjectURL(new Blob([text, "\n"], { type: "application/json" }))
  Object.assign(document.createElement("a"), { href, download: `${words.join("-").slice(0, 60)}.stock.json` }).click()
  setTimeout(() => URL.revokeObjectURL(href), 60_000)
}
