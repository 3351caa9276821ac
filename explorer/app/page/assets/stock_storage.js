// Brings back the stock that the address names, keeps it as it changes, and says how that is going.

// What a release before stocks left in this tab's session storage, under a key for each visit.
function workInTab() {
  const left = tried(() => JSON.parse(sessionStorage.getItem(`${OURS}-left`))) // on the way to the password
  const visit = history.state?.visit ?? (left?.address === location.href && left.visit)
  return tried(() => {
    const outline = sessionStorage.getItem(`${visit}outline`)
    const packed = JSON.parse(outline).needs.map((key) => [key, sessionStorage.getItem(visit + key)])
    return { visit, outline, packed: Object.fromEntries(packed) }
  })
}

// Give the loader, once it is there, any files that were dropped on the home page.
async function passOnDropped() {
  const key = tried(() => sessionStorage.getItem(DROPPED))
  if (!key) return
  sessionStorage.removeItem(DROPPED)
  const { contents, folder } = await transact("readwrite", ({ dropped }) => answer(dropped.get(key)).finally(() => dropped.delete(key)))
  const detail = { files: contents.map(([name, content]) => new File([content], name)), folder }
  while (document.dispatchEvent(new CustomEvent("explorer:files", { detail, cancelable: true }))) {
    await new Promise((wake) => setTimeout(wake, 50))
  }
}

export function render({ model, el }) {
  mount({ model, el })
  const forgotten = heedForgetting()
  const addressed = () => new URLSearchParams(location.search).get("stock")
  const linked = () => (location.hash.startsWith("#scenario=") ? location.hash.slice(1) : "")
  let keeper = null
  let found = null // the stored stock, while the server opens it or if it cannot
  let carried = null // the key of the work from an earlier release, until it has been stored
  let shown = addressed()
  let [asking, warned] = [null, false]

  const notices = el.appendChild(Object.assign(document.createElement("div"), { className: "root" }))
  const notify = (name, words, stock = () => keeper) => {
    const notice = el.querySelector(`template[data-name="${name}"]`).content.firstElementChild.cloneNode(true)
    notice.querySelector("span")?.append(words)
    const deeds = { close: () => notice.remove(), reload, download: () => downloadStock(stock()) }
    notice.onclick = ({ target }) => deeds[target.dataset.do]?.()
    notices.replaceChildren(notice)
  }
  const mark = (words) => {
    if (document.documentElement.dataset.saved === words) return
    document.documentElement.dataset.saved = words
    dispatchEvent(new Event("explorer:saved"))
  }
  // Back returns to the stock that the address named before.
  const address = (id, how = "replaceState") => {
    const query = [...new URLSearchParams(location.search)].filter(([name]) => name !== "stock")
    history[how](null, "", `?${new URLSearchParams([...(id ? [["stock", id]] : []), ...query])}`)
    shown = id
  }
  const unsaved = () => keeper && !keeper.saved && (keeper.refused || keeper.lacking.length > 0) && !forgotten()

  let toldOfMerge = false
  const afterWrite = (writer, { apart, merged }) => {
    if (writer !== keeper) return
    if (keeper.refused) {
      if (!warned) notify("full")
      warned = true
      return mark("Not saved")
    }
    if (warned) notices.querySelector(".full:not(.left)")?.remove()
    warned = false
    if (shown !== keeper.head.id) address(keeper.head.id)
    if (carried) clearKeys("sessionStorage", carried)
    carried = null
    if (apart) {
      model.send_msg({ action: "rename", name: apart.head.name })
      notify("parted", apart.head.name)
    } else if (merged && !toldOfMerge) notify("merged")
    toldOfMerge = Boolean(merged)
    if (keeper.saved) mark("Saved")
  }
  const askForLacking = () => {
    clearTimeout(asking)
    const keys = keeper?.lacking ?? []
    if (!keys.length) return
    mark("Saving…")
    model.send_msg({ action: "supply", keys })
    asking = setTimeout(askForLacking, 10_000) // in case the answer is cancelled
  }

  const handlers = {
    changes(message) {
      if (!keeper) {
        keeper = new Keeper(null, afterWrite, forgotten)
        address(keeper.head.id, shown ? "pushState" : "replaceState")
      }
      const before = String(keeper.lacking)
      keeper.take(message)
      if (String(keeper.lacking) !== before) askForLacking()
    },
    attachments({ packed }) {
      keeper?.take({ packed })
      askForLacking()
    },
    restored() {
      keeper = new Keeper(found, afterWrite, forgotten)
      if (found.head.deleted) keeper.take({})
    },
    settled() {
      if (keeper) mark("Saved")
      if (!notices.querySelector(".opening")) return
      if (keeper) notices.replaceChildren()
      else handlers.unopened({ why: "" })
    },
    left() {
      const earlier = keeper
      if (unsaved()) notify("full left", "", () => earlier)
      else notices.replaceChildren()
      keeper = null
      address(null, "pushState")
      mark("")
    },
    opened: () => (carried = found?.visit),
    unopened: ({ why }) => notify("unopened", why, () => found),
  }
  model.on("msg:custom", (message) => {
    handlers[message.kind]?.(message)
    if (!message.receipt) return
    const stored = outbox.hear(message.receipt)
    if (keeper) keeper.onceStored(stored)
    else stored()
  })

  addEventListener("pagehide", () => keeper?.leave())
  addEventListener("beforeunload", (event) => unsaved() && !outbox?.leaving && event.preventDefault())
  addEventListener("pageshow", ({ persisted }) => persisted && reload())
  addEventListener("popstate", () => (linked() || addressed() !== shown) && reload())
  addEventListener("explorer:connection-lost", () => keeper?.refused && unsaved() && notify("full"), { once: true })

  const resume = async () => {
    if (linked()) {
      shown = null // a link is a stock of its own, whatever else its address says
      return { action: "link", fragment: linked() }
    }
    if (!shown) return (found = workInTab()) ? { action: "tab", outline: found.outline, packed: found.packed } : { action: "resume" }
    notify("opening") // the example beneath must not be taken for the stock
    found = await writeUnsaved().then(() => readStock(shown)).catch(() => null)
    if (!found) return notify("absent") ?? { action: "resume" }
    const { head, texts } = found
    const packed = Object.fromEntries([...needsOf(head.pieces)].map((key) => [key, texts[key]]))
    return { action: "stored", outline: objectOf(fieldsOf(found)), packed, names: Object.keys(head.pieces), revealed: head.revealed }
  }
  const wanted = shown
  const storage = { el, flush: () => keeper?.leave(), safe: () => !(keeper?.refused && unsaved()), restored: () => !wanted || Boolean(keeper) }
  openStorage(model, storage, resume()).then(passOnDropped)
}
