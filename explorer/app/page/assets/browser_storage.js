// Keeps a page's state in its tab's session storage, under its `name`, and brings it back after a
// reload or a lost connection.

function keep({ model, el }, show, name) {
  const PREFIX = `${OURS}/`
  const visit = `${PREFIX}${name}/`
  const forgotten = heedForgetting()

  const attachments = new Map()
  let [timer, asked, askedAt, warning, kept] = [null, "", 0, null, ""]
  const needs = (outline) => JSON.parse(outline).needs
  const receive = (packed) => Object.entries(packed).forEach(([key, text]) => attachments.set(key, text))

  const forget = (unwanted) =>
    Object.keys(sessionStorage)
      .filter((key) => key.startsWith(PREFIX) && unwanted(key))
      .forEach((key) => sessionStorage.removeItem(key))
  const write = (outline) => {
    const wanted = new Set([...needs(outline), "outline"].map((key) => visit + key))
    const present = new Set(Object.keys(sessionStorage))
    const put = () => {
      for (const key of needs(outline)) {
        if (!present.has(visit + key)) sessionStorage.setItem(visit + key, attachments.get(key))
      }
      sessionStorage.setItem(`${visit}outline`, outline)
    }
    forget((key) => key.startsWith(visit) && !wanted.has(key))
    try {
      put()
    } catch {
      forget((key) => !wanted.has(key)) // earlier visits give way to this one
      put()
    }
  }
  const onceStored = []
  const settle = () => onceStored.splice(0).forEach((call) => call())
  const store = () => {
    clearTimeout(timer)
    timer = null
    const outline = model.outline && JSON.stringify({ ...JSON.parse(model.outline), receipt: undefined })
    if (!outline || outline === kept || forgotten()) return settle()
    const wanted = needs(outline)
    receive(JSON.parse(model.fresh))
    for (const key of attachments.keys()) if (!wanted.includes(key)) attachments.delete(key)
    const lacking = wanted.filter((key) => !attachments.has(key))
    if (lacking.length) {
      timer = setTimeout(store, 2000) // in case the answer is cancelled
      if (asked === String(lacking) && Date.now() - askedAt < 10_000) return
      ;[asked, askedAt] = [String(lacking), Date.now()]
      return model.send_msg({ action: "supply", keys: lacking })
    }
    asked = ""
    try {
      write(outline)
      kept = outline
      warning?.remove()
      warning = null
    } catch {
      warning ??= show("full")
      try {
        forget((key) => key.startsWith(visit))
      } catch {} // storage is switched off altogether
    }
    settle()
  }
  const hear = (receipt) => {
    if (receipt) onceStored.push(outbox.hear(receipt))
    timer ??= setTimeout(store, 250)
  }
  // A move is written a moment later, or as the page goes. New data are asked for at once.
  model.on("outline", () => {
    hear(JSON.parse(model.outline).receipt)
    if (needs(model.outline).some((key) => !attachments.has(key))) queueMicrotask(store)
  })
  model.on("msg:custom", ({ kind, packed, receipt }) => {
    if (receipt) hear(receipt)
    if (kind !== "attachments") return
    receive(packed)
    store()
  })
  addEventListener("pagehide", store)
  addEventListener("pageshow", ({ persisted }) => persisted && reload())

  const stored = () => {
    try {
      const outline = sessionStorage.getItem(`${visit}outline`)
      const packed = needs(outline).map((key) => [key, sessionStorage.getItem(visit + key)])
      return { outline, packed: Object.fromEntries(packed) }
    } catch {
      return {}
    }
  }
  openStorage(model, { el, flush: store, safe: () => !warning, restored: () => true }, { action: "resume", ...stored() })
}
