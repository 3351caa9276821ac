// Cut, copy and paste in the grid. Values go to the system's clipboard as text. While that text is
// still there, a paste in the grid takes the cells themselves, which the server has kept.

function clipboardOf(grid) {
  let clip = null // what was last cut or copied. It is `written` once the system's clipboard has it.
  let count = 0
  let answer = null // takes the values of a clip too long for the rows that the browser holds
  let notice = ""

  const textOf = (cells) => cells.map((line) => line.map(clipboardText).join("\t")).join("\n")
  const bare = (text) => text.replaceAll("\r\n", "\n").replace(/\n+$/, "")
  const isHere = () => clip?.sheet === grid.frame().sheet && clip.title === grid.frame().title
  const isMarked = () => clip?.marked && isHere() && grid.frame().changedClip !== clip.number

  // Mark the selection, and promise its text.
  function take(cut) {
    const [area, { sheet, title, locked }] = [grid.selection(), grid.frame()]
    const wanted = !(grid.loaded(area[0]) && grid.loaded(area[2]))
    const again = notice && isMarked() && clip.area.join() === area.join()
    const text = wanted ? (again ? clip.text : undefined) : textOf(grid.table(area, grid.value))
    const taken = (clip = { number: ++count, sheet, title, area, text, cut: cut && !locked, marked: true, written: false })
    notice = ""
    grid.send("clip", { number: count, selection: area, wanted: text === undefined })
    grid.draw()
    if (text !== undefined) return Promise.resolve(text)
    return new Promise((resolve) => (answer = (cells) => resolve((taken.text = textOf(cells)))))
  }

  // The clipboard API exists only on https and localhost, and a class's server is neither. There the
  // browser is asked for a copy event, which it grants for a few seconds after a key or a click.
  function writeByEvent(taken) {
    if (taken !== clip) return
    const write = (event) => {
      event.stopImmediatePropagation()
      event.preventDefault()
      event.clipboardData.setData("text/plain", taken.text)
      taken.written = true
    }
    const allow = (event) => event.preventDefault() // Safari has no copy event without a selection
    const handlers = Object.entries({ copy: write, beforecopy: allow })
    for (const [type, handler] of handlers) window.addEventListener(type, handler, true)
    document.execCommand("copy")
    for (const [type, handler] of handlers) window.removeEventListener(type, handler, true)
    notice = taken.written ? "" : "To paste these cells into another program, copy them once more."
    grid.draw()
  }

  function copy(cut = false) {
    const [text, taken] = [take(cut), clip]
    if (!(navigator.clipboard?.write && window.ClipboardItem)) {
      return taken.text === undefined ? text.then(() => writeByEvent(taken)) : writeByEvent(taken)
    }
    const item = new ClipboardItem({ "text/plain": text.then((all) => new Blob([all], { type: "text/plain" })) })
    navigator.clipboard.write([item]).then(
      () => (taken.written = true),
      () => text.then(() => writeByEvent(taken)),
    )
  }

  // From the browser's own Edit menu.
  function onCopy(event) {
    if (grid.editing()) return
    event.preventDefault()
    const [text, taken] = [take(event.type === "cut"), clip]
    if (taken.text === undefined) return text.then(() => writeByEvent(taken))
    event.clipboardData.setData("text/plain", taken.text)
    taken.written = true
  }

  // `text` is the system's clipboard, if that can be read.
  function pasteText(text) {
    const [selection, { sheet, title, locked }] = [grid.selection(), grid.frame()]
    const [row, column] = selection
    const ours = clip && (text === undefined || !clip.written || bare(text) === bare(clip.text))
    const cut = ours && clip.cut && clip.title === title
    if (ours && sheet && clip.sheet && !locked) grid.send("paste", { number: clip.number, selection, cut })
    else if (cut && isHere()) grid.send("move", { source: clip.area, row, column })
    else if ((text = ours ? clip.text : text)) {
      const block = blockFrom(text)
      const single = block.length === 1 && block[0].length === 1
      grid.send("edit", { row, column, block: single ? grid.table(selection, () => block[0][0]) : block })
    } else if (text === undefined) notice = "This browser lets a page paste only with Ctrl+V."
    if (cut || !ours) cancel(notice)
    grid.draw()
  }

  function onPaste(event) {
    if (grid.editing()) return
    event.preventDefault()
    notice = ""
    pasteText(event.clipboardData.getData("text/plain"))
  }

  function cancel(words = "") {
    if (clip) Object.assign(clip, { cut: false, marked: false })
    notice = words
  }

  function onKey(event) {
    const key = (event.ctrlKey || event.metaKey) && !event.altKey && !event.shiftKey && event.key.toLowerCase()
    if (grid.editing() || !["c", "x"].includes(key)) return
    event.preventDefault()
    copy(key === "x")
  }

  grid.model.on("msg:custom", ({ kind, number, cells }) => kind === "clip" && number === count && answer(cells))
  // What is copied elsewhere is newer than a clip that never reached the system's clipboard.
  const forget = () => clip && !clip.written && (clip = null)
  window.addEventListener("blur", forget)
  grid.model.on("remove", () => window.removeEventListener("blur", forget))
  listen(grid.model, "copy", (event) => event.defaultPrevented || forget())

  return {
    copy,
    cancel: () => cancel(),
    paste: () => (navigator.clipboard?.readText?.() ?? Promise.reject()).then(pasteText, () => pasteText()),
    notice: () => notice || (isMarked() && clip.cut ? `Select where these cells go, and ${COARSE ? "choose Paste" : "press Ctrl+V. Esc leaves them here"}.` : ""),

    wire(editor) {
      Object.assign(editor, { oncopy: onCopy, oncut: onCopy, onpaste: onPaste })
      editor.addEventListener("keydown", onKey)
      for (const type of ["beforecopy", "beforecut"]) editor.addEventListener(type, (event) => grid.editing() || event.preventDefault())
    },

    // A cell's classes: the marked cells have a broken line round them.
    look(row, column) {
      if (!isMarked() || !holds(clip.area, row, column)) return false
      const sides = ["top", "left", "bottom", "right"].filter((_, side) => clip.area[side] === (side % 2 ? column : row))
      return [clip.cut ? "cut" : "copied", ...sides.map((side) => `clip-${side}`)].join(" ")
    },
  }
}

// Text as spreadsheets put it on the clipboard: tabs, lines, and quotes round awkward cells.
function blockFrom(text) {
  const block = [[]]
  const source = text.replace(/\r\n?/g, "\n").replace(/\n$/, "")
  for (const [, quoted, plain, end] of `${source}\n`.matchAll(/(?:"((?:[^"]|"")*)"|([^\t\n]*))(\t|\n)/gy)) {
    block.at(-1).push(quoted?.replaceAll('""', '"') ?? plain)
    if (end === "\n") block.push([])
  }
  return block.slice(0, -1)
}

// Numbers go out with the browser's own decimal mark, which is the one that its Excel expects.
function clipboardText(value) {
  if (typeof value === "number") return String(value).replace(".", (0.5).toLocaleString().includes(",") ? "," : ".")
  const text = format(value)
  const guarded = /^[=+\-@]/.test(text) ? `'${text}` : text
  return /[\t\n"]/.test(guarded) ? `"${guarded.replaceAll('"', '""')}"` : guarded
}
