// Numbers what the user does, and keeps each message until its outcome is in the browser's storage.
// A page that is opened again restores that storage, and then sends what was left. See receipts.py.

const UNANSWERED = `${OURS}-unanswered/`
const HOUSEKEEPING = ({ action, record }) => action === "ready" || (action === "restore" && record)
const APPEARS_MS = 3000 // that a message waits for its component to be drawn
const HELD_BACK_MS = 200 // before a move that is not yet sent is stored
const MOST_TRIES = 5 // in case the message itself is what ends the connection

const pause = (ms) => new Promise((wake) => setTimeout(wake, ms))
const plainAddress = () => `${location.pathname}?${new URLSearchParams(location.search)}${location.hash}`
const subject = () => location.search.replace(/stock=\w+&?/, "")

// A stock's messages outlast the tab, as the stock does.
function shelfFor(address) {
  const stock = new URL(address, location.href).searchParams.get("stock")
  return stock ? ["localStorage", UNANSWERED + stock] : ["sessionStorage", UNANSWERED]
}

// The components on the page, each with a name by which another copy of the page can find it.
class Components {
  all = new Set()
  names = new Map()

  add(view) {
    this.all.add(view)
    this.names.clear()
    view.model.on("remove", () => this.all.delete(view))
  }

  ancestors({ el }) {
    const found = []
    for (let node = el; node; node = node.parentNode ?? node.host) found.unshift(node)
    return found
  }

  // A lesson's view, the component's own name, and its rank among any others that share both.
  nameOf(view) {
    if (this.names.has(view)) return this.names.get(view)
    const scope = (one) => this.ancestors(one).flatMap((node) => node.className?.match?.(/\bview-\d+/) ?? []).join()
    const path = (one) => this.ancestors(one).map((node) => String([...(node.parentNode?.children ?? [])].indexOf(node)).padStart(5)).join()
    const alike = this.shown().filter((one) => one.model.place === view.model.place && scope(one) === scope(view))
    const name = [scope(view), view.model.place, alike.filter((one) => path(one) < path(view)).length].join("/")
    if (view.el.isConnected) this.names.set(view, name)
    return name
  }

  shown() {
    return [...this.all].filter(({ el }) => el.isConnected)
  }

  async find(name, patience = APPEARS_MS) {
    for (let waited = 0; ; waited += 50) {
      const view = this.shown().find((one) => this.nameOf(one) === name)
      if (view || waited >= patience) return view
      await pause(50)
    }
  }

  has(selector, scope = "") {
    return this.shown().some((view) => view.el.querySelector(selector) && this.nameOf(view).startsWith(scope))
  }

  // What is on show and not stored, such as the open worksheet. A strip of tabs comes before its tab.
  contexts() {
    const views = this.shown().filter(({ model }) => model.context !== "[]")
    const depth = (view) => this.ancestors(view).length
    return views.sort((a, b) => depth(a) - depth(b)).map((view) => [this.nameOf(view), view.model.context])
  }
}

// An entry's `stage` goes from "sent", through "working" if it starts a job, to "answered".
class Outbox {
  components = new Components()
  entries = []
  number = 0
  address = plainAddress() // of the stored work, to which the entries would be applied
  shelf = shelfFor(this.address)
  forgetting = lastForgotten()
  carrier = null // the component that stores the page's work, and hears the receipts
  heldBack = null // a slider's move that waits for the answer to its last
  queue = [] // to be sent in order, each once its component is there
  leaving = false

  // `watcher` is told of each message that is `sent`, each receipt `heard`, and any that is `dropped`.
  constructor(watcher) {
    this.watcher = watcher
    const left = tried(() => JSON.parse(window[this.shelf[0]].getItem(this.shelf[1])))
    const ours = this.shelf[0] === "localStorage" || left?.address === this.address
    this.left = left?.version === 1 && [left.entries, left.contexts].every(Array.isArray) && ours ? left : null
    addEventListener("pagehide", () => this.persist())
    addEventListener("explorer:move", ({ detail }) => this.holdBack(detail))
    addEventListener("storage", ({ key, newValue }) => {
      if (key !== this.shelf[1] || newValue !== null) return
      for (const entry of this.entries) entry.passing = true // another tab has taken them to send
      this.left = this.heldBack = null
    })
  }

  // Gives the function by which a component sends its messages.
  attach(view) {
    this.components.add(view)
    view.el.addEventListener("input", () => (this.touched = view), true)
    return (message) => {
      if (!this.carrier || view.el === this.carrier.el || HOUSEKEEPING(message)) return view.model.send_msg(message)
      const entry = { name: this.components.nameOf(view), message, stage: "sent" }
      if (this.heldBack?.name === entry.name && message.action === "set") this.heldBack = null
      if (this.left || this.queue.length) this.queue.push(entry)
      else this.send(view, entry)
      this.persist()
    }
  }

  send(view, entry) {
    if (!this.entries.length) this.address = plainAddress()
    Object.assign(entry, { number: ++this.number, stage: "sent", subject: subject() })
    this.entries.push(entry)
    this.watcher.sent(entry)
    if (!this.watcher.closed) view.model.send_msg({ ...entry.message, "message-number": entry.number })
    return entry
  }

  ping() {
    if (this.carrier && !this.watcher.closed) this.carrier.model.send_msg({ action: "ping" })
  }

  holdBack(move) {
    const message = { action: "set", ...move }
    this.heldBack = move && this.touched ? { name: this.components.nameOf(this.touched), message, stage: "sent" } : null
    // A drag replaces it many times a second, and a page that closes stores it at once.
    this.soon ??= setTimeout(() => {
      this.soon = null
      if (this.heldBack) this.persist()
    }, HELD_BACK_MS)
  }

  // Called by the component that stores the work. `flush` stores what it can at once, `safe` says
  // whether the page may be left, and `restored` whether the message `first` brought the work back.
  async open(carrier, first) {
    this.carrier = [...this.components.all].find(({ el }) => el === carrier.el)
    this.storage = carrier
    this.ping()
    await this.until(this.send(this.carrier, { message: await first, passing: true, opening: true }), "answered")
    const left = carrier.restored() && this.left
    if (left) tried(() => window[this.shelf[0]].removeItem(this.shelf[1]))
    this.queue.unshift(...(left?.entries ?? []))
    if (left) await this.restore(left.contexts)
    if (left) scrollTo(0, left.scroll)
    if (left?.dropped) this.watcher.dropped(left.dropped)
    this.left = null
    await this.sendQueue(left?.contexts ?? [])
  }

  async until(entry, stage) {
    while (entry.stage === "sent" || (stage === "answered" && entry.stage === "working")) await pause(20)
  }

  async restore(contexts) {
    for (const [name, context] of contexts) {
      const view = await this.components.find(name)
      if (!view || view.model.context === context) continue
      for (const message of JSON.parse(context)) await this.until(this.send(view, { message, passing: true }), "answered")
    }
  }

  async sendQueue(contexts) {
    let dropped = 0
    while (this.queue.length) {
      const [entry] = this.queue
      const { name, message, stage } = entry
      // It may have been made on a tab or a step that an earlier message has since left.
      if (!(await this.components.find(name, 500))) await this.restore(contexts)
      const view = await this.components.find(name)
      // The undo history is the server's, and a new page has none.
      const futile = ["undo", "redo"].includes(message.action) && !this.components.has(`[data-action=${message.action}]:enabled`, name.split("/")[0])
      const overtaken = stage === "working" && entry.subject !== subject() // a job, on a model since left
      if (view && !futile && !overtaken && (entry.tries = (entry.tries ?? 0) + 1) <= MOST_TRIES) {
        this.send(view, entry)
        this.persist()
        await this.until(entry, stage)
      } else dropped++
      this.queue.splice(this.queue.indexOf(entry), 1)
    }
    this.persist()
    if (dropped) this.watcher.dropped(dropped)
  }

  // Take a receipt. Gives the function to call once all that came with it and before it is stored.
  hear({ heard, working, missed }) {
    // What was sent to a component that had gone is sent again if the page was stuck on it.
    const again = this.entries.filter(({ number, name }) => name && missed.includes(number) && this.stuckOn)
    this.entries = this.entries.filter((entry) => !again.includes(entry))
    if (again.length && this.queue.push(...again) === again.length) this.sendQueue(this.stuckOn)
    for (const entry of this.entries) {
      if (entry.number <= heard && entry.stage !== "answered") entry.stage = working.includes(entry.number) ? "working" : "answered"
    }
    if (!this.at("sent").length) this.stuckOn = null
    this.watcher.heard()
    // What is done in a dialog is stored only when the dialog closes.
    const answered = (this.inDialog = this.components.has("dialog[open]")) ? [] : this.at("answered")
    return () => {
      this.entries = this.entries.filter((entry) => !answered.includes(entry))
      if (answered.length) this.address = plainAddress()
      this.persist()
    }
  }

  at(stage) {
    return this.entries.filter((entry) => entry.stage === stage)
  }

  // Unless the page is `leaving` by itself, a job or a dialog is left behind: the user may be escaping it.
  persist() {
    if (lastForgotten() !== this.forgetting || this.left) return
    const wanted = ({ passing, stage }) => !passing && (this.leaving || (!this.inDialog && stage !== "working"))
    const entries = [...new Set([...this.entries, ...this.queue, this.heldBack])].filter((entry) => entry && wanted(entry))
    const shelf = shelfFor(this.address)
    const keeps = entries.length > 0 || this.leaving
    if (this.kept && (!keeps || shelf[1] !== this.shelf[1])) tried(() => window[this.shelf[0]].removeItem(this.shelf[1]))
    ;[this.shelf, this.kept] = [shelf, keeps]
    if (!keeps) return
    const scroll = this.leaving ? scrollY : 0 // reading it lays the page out, which would slow a drag
    const record = { version: 1, address: this.address, contexts: this.components.contexts(), scroll }
    const put = (more) => tried(() => window[shelf[0]].setItem(shelf[1], JSON.stringify({ ...record, ...more })) ?? true)
    put({ entries }) || put({ entries: [], dropped: entries.length }) // a large file does not fit
  }
}
