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
    this.dropMoves()
    this.tell(this, outcome)
    if (this.edits !== edits) this.write()
  }

  // A closing page cannot wait for IndexedDB, so it leaves its work for the next page to write.
  leave() {
    if (this.saved || this.lacking.length || this.barred()) return
    const work = this.work()
    const left = () => tried(() => localStorage.setItem(UNSAVED + this.writer, JSON.stringify(work)) ?? true)
    if (left()) return
    for (const key of this.held) delete work.texts[key]
    left()
  }

  // A closing browser tells its pages nothing. So a slider's `move` is noted at once in local
  // storage, and stays there until the server has answered it (null) and the answer is written.
  note(move) {
    this.unanswered = Boolean(move)
    if (!move) return void (this.moves && setTimeout(() => this.dropMoves(), 50))
    if (this.barred() || !this.head.shape.analyses) return
    const analysis = this.head.shape.analyses[1].at(-1)
    const values = { ...(this.moves?.analysis === analysis && this.moves.values), [move.name]: move.value }
    this.moves = { analysis, values, key: MOVES + this.head.id }
    tried(() => localStorage.setItem(this.moves.key, JSON.stringify({ analysis, values })))
  }

  dropMoves() {
    if (!this.moves || this.unanswered || !this.saved) return
    tried(() => localStorage.removeItem(this.moves.key))
    this.moves = null
  }
}
