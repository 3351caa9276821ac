// One tab's copy of one stock, which is written to the store as soon as it changes.

class Keeper {
  writer = anyName()
  spare = anyName() // the id that it takes if it must part from another tab's
  changed = new Set()
  seen = {}
  edits = 0
  written = 0
  writing = false
  refused = false
  waiting = [] // each an edit's number, and what to call once it is stored

  // `tell` hears how each write ended, and `barred` says whether nothing may be written any more.
  constructor(stored, tell, barred) {
    this.head = stored?.head ?? { id: anyName(), pieces: {}, shape: {} }
    this.texts = stored?.texts ?? {}
    this.isStored = Boolean(stored)
    this.held = needsOf(this.head.pieces) // the attachments that the store is known to have
    for (const [name, { digest }] of Object.entries(this.head.pieces)) this.seen[name] = digest
    Object.assign(this, { tell, barred })
  }

  get saved() {
    return this.written === this.edits
  }

  get lacking() {
    return [...needsOf(this.head.pieces)].filter((key) => !(key in this.texts))
  }

  take({ pieces = {}, shape, packed, about }) {
    const head = (this.head = { ...this.head, ...about, pieces: { ...this.head.pieces }, changed: Date.now(), deleted: null })
    head.shape = shape ?? head.shape
    for (const [name, piece] of Object.entries(pieces)) {
      this.changed.add(name)
      if (piece) {
        const { text, ...rest } = piece
        head.pieces[name] = { ...rest, writer: this.writer }
        this.texts[name] = text
      } else delete head.pieces[name]
    }
    if (pieces.name) head.name = JSON.parse(pieces.name.text)
    Object.assign(this.texts, packed)
    const needed = needsOf(head.pieces)
    for (const name of Object.keys(this.texts)) if (!head.pieces[name] && !needed.has(name)) delete this.texts[name]
    this.edits++
    this.write()
  }

  work() {
    const { head, seen, writer, spare } = this
    return { head, texts: { ...this.texts }, changed: [...this.changed], seen, writer, spare }
  }

  async write() {
    if (this.writing || this.saved || this.lacking.length || this.barred()) return
    const [work, edits] = [this.work(), this.edits]
    let outcome = {}
    this.writing = true
    try {
      outcome = await writeStock(work)
      for (const name of work.changed) {
        this.seen[name] = work.head.pieces[name]?.digest
        if (this.head.pieces[name] === work.head.pieces[name]) this.changed.delete(name)
      }
      if (outcome.apart) [this.head, this.spare] = [{ ...this.head, id: this.spare }, anyName()]
      Object.assign(this, { written: edits, isStored: true, refused: false, held: needsOf(work.head.pieces) })
    } catch {
      this.refused = true
    }
    this.writing = false
    this.tell(this, outcome)
    this.settle(edits)
    if (this.edits !== edits) this.write()
  }

  // A closing page cannot wait for IndexedDB, so it leaves its work for the next page to write.
  leave() {
    if (this.saved || this.lacking.length || this.barred()) return
    const work = this.work()
    const left = () => tried(() => localStorage.setItem(UNSAVED + this.writer, JSON.stringify(work)) ?? true)
    if (left()) return this.settle(this.edits)
    for (const key of this.held) delete work.texts[key]
    if (left()) this.settle(this.edits)
  }

  onceStored(call) {
    this.waiting.push([this.edits, call])
    this.settle(this.written)
  }

  settle(edits) {
    while (this.waiting[0]?.[0] <= edits) this.waiting.shift()[1]()
  }
}
