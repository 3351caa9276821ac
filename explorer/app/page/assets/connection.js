// Watches a served page's connection. It says when the server is silent, marks what is stale, and
// opens the page again if its socket is dead. The server acknowledges a long job at once, so a job is not silence.

const PING_MS = 1000 // of quiet, while something is unanswered
const LOOK_MS = 2000 // of silence before the server is tried by another way, and between tries
const SAY_MS = 3500
const OPENING_MS = 12_000 // more, for a page that is still being drawn
const DEAD_MS = { afterOutage: 4000, otherwise: 15_000 } // of silence from the socket while the server is in reach
const SLOWEST = 20 // bytes a millisecond, for an upload that may be holding the socket
const AT_REST_MS = 2200 // by when a drag has sent the move that it held back
const INPUTS = /^(Controls|Toolbar|Tabs|StepBar|Lesson|Exercise|Loader|\w*Storage)|Form$/

const drawn = () => window.Bokeh?.documents?.length > 0

// The page is fetched into the browser's cache, under an address of its own, and shown from there.
// Reloading would give the browser's error page if the network went again in between.
async function fetchPage(address, attempt) {
  const url = new URL(address, location.href)
  url.searchParams.set("again", `${attempt}-${anyName()}`)
  const response = await fetch(url, { signal: AbortSignal.timeout(45_000) }).catch(() => null)
  return response?.ok && (await response.text().catch(() => null)) ? url : null
}

class Connection {
  closed = false
  silentSince = null
  lastHeard = 0
  lastUsed = 0
  lastTick = Date.now()
  reach = null // what the tries by another way have found, during a silence
  reopening = false
  wasDropped = 0

  constructor() {
    const url = new URL(location.href)
    this.attempt = parseInt(url.searchParams.get("again")) || 0 // each waits twice as long as the last
    if (this.attempt) url.searchParams.delete("again") ?? history.replaceState(null, "", url)
    this.outbox = new Outbox(this)
    const expectPage = () => (this.expected ??= Date.now() + OPENING_MS)
    if (this.attempt) expectPage() // its scripts are in the cache
    addEventListener("load", expectPage)
    addEventListener("explorer:connection-lost", () => (this.closed = true))
    addEventListener("error", ({ target }) => (this.closed ||= target instanceof HTMLScriptElement && !drawn()), true)
    addEventListener("explorer:reload", (event) => event.preventDefault() ?? (this.asked = true))
    for (const type of ["pointerdown", "pointerup", "keydown", "input"]) addEventListener(type, () => (this.lastUsed = Date.now()), true)
    setInterval(() => this.tick(), 200)
  }

  sent({ opening }) {
    this.silentSince = Math.min(this.silentSince ?? Infinity, Date.now() + (opening ? OPENING_MS : 0))
  }

  heard() {
    const waiting = this.outbox.at("sent")
    ;[this.lastHeard, this.silentSince, this.pinged] = [Date.now(), null, false]
    for (const entry of waiting) this.sent(entry)
    if (!this.closed && !this.asked) this.reach = null
    if (!waiting.length && !this.outbox.queue.length && !this.outbox.left) this.attempt = 0
  }

  dropped(count) {
    this.wasDropped += count
  }

  tick() {
    const [now, { outbox }] = [Date.now(), this]
    const late = now - this.lastTick > 1000 && !document.hidden // an answer may be waiting to be read
    this.lastTick = now
    if (late) return
    const working = outbox.at("working").length || (outbox.inDialog && !outbox.components.has("dialog[open]"))
    if (working && !this.pinged && now - this.lastHeard > PING_MS) {
      ;[this.pinged, this.silentSince] = [true, this.silentSince ?? now]
      outbox.ping()
    }
    const since = drawn() ? this.silentSince : this.expected
    const [gone, silence] = [this.closed || this.asked, now - (since ?? now)]
    if (gone || silence > LOOK_MS || (this.attempt && !drawn())) this.look(now)
    else this.reach = null
    const stuck = gone || silence > SAY_MS || Boolean(!drawn() && this.reach?.outage)
    if (silence > PING_MS) outbox.stuckOn ??= outbox.components.contexts()
    // A message for a component that has gone is never answered, but shows in the next one's receipt.
    if (silence > PING_MS && !this.pinged && outbox.carrier) {
      this.pinged = true
      outbox.send(outbox.carrier, { message: { action: "ping" }, passing: true })
    }
    this.show(stuck)
    if (stuck && this.reach.since && (gone || now - this.reach.since > this.patience())) this.reopen()
  }

  look(now) {
    const reach = (this.reach ??= { began: now, tried: 0, found: 0 })
    if (now - reach.tried < LOOK_MS) return
    reach.tried = now
    fetch("icon.svg", { cache: "no-store", signal: AbortSignal.timeout(4 * LOOK_MS) }).catch(() => null).then((response) => {
      if (response?.ok) Object.assign(reach, { since: reach.since ?? Date.now(), found: now })
      else Object.assign(reach, { outage: true }, now > reach.found && { since: null })
    })
  }

  patience() {
    const bytes = this.outbox.at("sent").reduce((sum, entry) => sum + (entry.size ??= JSON.stringify(entry.message).length), 0)
    return DEAD_MS[this.reach.outage ? "afterOutage" : "otherwise"] * 2 ** Math.max(0, this.attempt - 1) + bytes / SLOWEST
  }

  async reopen() {
    const { outbox, reach } = this
    if (this.reopening || outbox.storage?.safe() === false) return
    this.reopening = true
    const address = () => (outbox.storage?.flush(), outbox.entries.length && !this.asked ? outbox.address : plainAddress())
    const wanted = address()
    const url = await fetchPage(wanted, Math.min(this.attempt + 1, 5))
    for (let waited = 0; waited < 4 * AT_REST_MS && !this.asked && Date.now() - this.lastUsed < AT_REST_MS; waited += 100) await pause(100)
    if (url && reach === this.reach && wanted === address()) {
      document.activeElement?.blur() // which enters what was being typed
      outbox.leaving = !this.asked
      outbox.persist()
      location.replace(url)
    }
    await pause(LOOK_MS)
    this.reopening = outbox.leaving
  }

  show(stuck) {
    const { outbox } = this
    const unanswered = [...outbox.entries, ...outbox.queue].some(({ name, stage }) => name && stage !== "answered")
    const resending = outbox.carrier && (outbox.left?.entries.length || outbox.queue.length)
    const lost = this.closed && outbox.storage?.safe() === false ? "unsafe" : "lost"
    const silent = this.reach?.since ? "slow" : "silent"
    const state = this.closed ? lost : stuck && (!this.asked || Date.now() - this.reach.began > SAY_MS) ? silent : resending ? "resending" : this.wasDropped ? "dropped" : ""
    const stale = Boolean(state === "resending" || (stuck && state && unanswered))
    if (state || this.state) {
      for (const { el, model } of outbox.components.shown()) {
        const marked = stale && !INPUTS.test(model.place)
        el.toggleAttribute("data-stale", marked)
        el.style.filter = marked ? "grayscale(1) opacity(0.45)" : ""
      }
    }
    if (String([state, stale]) === this.shown) return
    ;[this.state, this.shown] = [state, String([state, stale])]
    document.querySelector(".connection")?.remove()
    const notice = document.querySelector("#connection").content.querySelector(`[data-state="${state}"]`)?.cloneNode(true)
    if (!notice) return
    if (!stale) notice.querySelector(".stale")?.remove()
    notice.querySelector("output")?.append(this.wasDropped === 1 ? "One thing" : `${this.wasDropped} things`)
    notice.querySelector("button")?.addEventListener("click", () => (this.wasDropped = 0))
    document.body.appendChild(notice).showPopover() // over any dialog
  }
}

window.fisheryExplorerOutbox = new Connection().outbox
