// The grid: what it shows, what is selected, and its messages to the server. Its keys, pointer, text
// entry, clipboard and fill are parts, each of which is given `grid`.

const SPARE = [60, 2] // rows and columns beyond the last entry

export function render({ model, el }) {
  let root, sent, live, frame, framed, heads, asked, scroller, editor, bar
  let anchor = [0, 0] // the active cell
  let reach = anchor // the selection's far corner
  let whole // "rows" or "columns", when the selection takes in all of them
  let touched = false
  let view = { top: 0, height: 400 }
  let turn = 0 // the number of the last message. The server says which it has dealt with.
  let wanted = null // a worksheet that has been asked for
  const visited = new Map() // each worksheet as it was when another was shown
  const unanswered = unansweredEntries()

  const entered = (row, column) => unanswered.text(frame.sheet, row, column)
  const value = (row, column) => (entered(row, column) === undefined ? (live.cells[row - live.first] ?? live.frozen?.[row])?.[column] : likelyValue(entered(row, column)))
  const content = (row, column) => entered(row, column) ?? frame.contents?.[`${row},${column}`] ?? String(value(row, column) ?? "")
  function shownText(row, column) {
    const key = `${row},${column}`
    const formatted = entered(row, column) === undefined ? live.texts?.[key] : undefined
    return formatted ?? format(frame.struck[key] ?? value(row, column), frame.heads[column].decimals, frame.contents?.[key]?.[0] === "=")
  }
  const clamp = ([row, column]) => [
    Math.max(0, Math.min(row, frame.rows - 1)),
    Math.max(0, Math.min(column, heads.length - 1)),
  ]
  const table = ([top, left, bottom, right], each) =>
    Array.from({ length: bottom - top + 1 }, (_, r) => Array.from({ length: right - left + 1 }, (_, c) => each(top + r, left + c)))
  const loaded = (row) => row >= live.first && row < live.first + (live.count ?? live.cells.length)
  const isStruck = (row, column) => `${row},${column}` in frame.struck
  const isPoint = (row, column) =>
    frame.points.includes(column) && (isStruck(row, column) || (value(row, column) != null && !(frame.sheet && row === 0)))
  const grid = {
    model, send, value, content, kind, loaded, table, clamp, selection, edge, lastCell,
    draw, measure, reveal, select, showSheet, returnTo,
    frame: () => frame,
    active: () => anchor,
    reach: () => reach,
    whole: () => whole,
    text: shownText,
    frozen: () => frozenIn(frame, view),
    heldRows: () => [...(live.frozen ?? []).keys(), ...live.cells.map((_, at) => live.first + at)],
    redraw() {
      heads = drawHeads(root, frame)
      draw()
      placeEditor()
    },
    editing: () => entry.manner(),
    isAnswered: () => turn <= model.answered,
    touch: () => (touched = true),
    rowsInView: () => Math.floor(view.height / ROW),
    firstInView: () => [grid.frozen()[0] ? 0 : Math.ceil(view.top / ROW), Math.max(0, heads.findIndex((head) => head.offsetLeft >= scroller.scrollLeft))],
    clear: () => send("edit", { row: selection()[0], column: selection()[1], block: table(selection(), () => "") }),
    resume: () => select(reach, true, false), // take the keys again, with the selection as it is
    selectArea([top, left, bottom, right]) {
      ;[anchor, whole] = [[top, left], undefined]
      select([bottom, right], true, false)
    },
    selectWhole(lines) {
      whole = lines
      grid.resume()
    },
  }
  const [entry, clipboard, filling] = [entryOf(grid), clipboardOf(grid), fillingOf(grid)]
  const completion = completionOf(grid, entry)
  const onKey = keysOf(grid, { entry, completion, clipboard, filling })
  const pointer = pointerOf(grid, { entry, filling })
  const widths = widthsOf(grid)
  const menu = menuOf(grid, { entry, clipboard, filling, pointer, widths })
  const touch = touchOf(grid, { entry, filling, pointer, menu })

  function post(action, details) {
    turn = Math.max(turn, model.answered) + 1
    sendOrRefuse(model, { action, turn, ...details })
  }

  // What is done to the cells is done to the worksheet on show, and what is entered shows at once.
  function send(action, details) {
    if (wanted && wanted.sheet !== frame.sheet) showSheet(frame.sheet)
    post(action, details)
    const { row, column, block, text } = details ?? {}
    if (action === "edit") {
      const area = [row, column, row + block.length - 1, column + block.reduce((most, line) => Math.max(most, line.length), 0) - 1]
      unanswered.add(turn, frame.sheet, area, (down, across) => block[down][across])
    } else if (action === "enter") unanswered.add(turn, frame.sheet, details.selection, () => text)
    else return
    makeRoom()
    draw()
  }

  function selection() {
    const [top, left, bottom, right] = spanning(anchor, reach)
    if (whole === "rows") return [top, 0, bottom, heads.length - 1]
    return whole ? [0, left, Math.max(lastCell()[0], bottom), right] : [top, left, bottom, right]
  }

  function lastCell() {
    const [row, column] = unanswered.corner(frame.sheet)
    return [Math.max(0, row, (frame.used ?? frame.rows) - 1), Math.max(0, column, (frame.runs ?? heads).length - 1)]
  }

  // "number", "text" or nothing, also for a row that has not been sent.
  function kind(row, column) {
    if (Math.min(row, column) < 0) return undefined
    if (isFormulaText(entered(row, column) ?? "")) return "number"
    if (loaded(row) || entered(row, column) !== undefined) return value(row, column) == null ? undefined : typeof value(row, column) === "number" ? "number" : "text"
    return frame.runs ? frame.runs[column]?.find(([first, last]) => first <= row && row <= last)?.[2] : row < frame.rows && "number"
  }

  // Typing can run ahead of the server, past the rows and columns that it has sent.
  function makeRoom() {
    if (!frame.sheet || frame.locked) return
    const [row, column] = unanswered.corner(frame.sheet)
    if (row >= 0) frame.rows = Math.max(frame.rows, row + 1 + SPARE[0])
    const more = Array.from({ length: column + 1 + SPARE[1] - frame.heads.length }, (_, at) => lettersOf(frame.heads.length + at))
    frame.heads.push(...more.map((letter) => ({ letter, label: "", width: frame.heads.at(-1).width })))
    if (more.length) heads = drawHeads(root, frame)
  }

  function draw() {
    const area = selection()
    const editing = entry.manner()
    const text = editing ? entry.text() : touched ? content(...anchor) : ""
    const used = mentions(text, frame, entry.home())
    const marked = touched && !entry.away()
    const isFormula = (key) => frame.contents?.[key]?.[0] === "="
    const isError = (shown, key) => isFormula(key) && Object.hasOwn(frame.hints, shown)
    const headsNumbers = (column) => frame.sheet && live.cells.some((cells) => typeof cells[column] === "number")
    const [first, count] = drawRows(scroller, frame, view, (row, column) => {
      const [key, head] = [`${row},${column}`, frame.heads[column]]
      const shown = frame.struck[key] ?? value(row, column)
      const mention = used.areas.findIndex((one) => holds(one, row, column))
      const look = [
        (frame.sheet ? typeof shown === "number" && !frame.contents[key] : head.input) && "input",
        isError(shown, key) ? "faulty" : typeof shown === "string" && !(row === 0 && headsNumbers(column)) && "text",
        frame.marks?.[key],
        isPoint(row, column) && "point",
        isStruck(row, frame.wholeRows ? frame.points[0] : column) && "struck",
        mention >= 0 && `used${mention % 4}`,
        entered(row, column) !== undefined && "unanswered",
        clipboard.look(row, column),
        marked && holds(area, whole === "columns" ? 0 : row, column) && "selected",
        marked && row === anchor[0] && column === anchor[1] && "active",
        marked && row === area[2] && column === area[3] && "corner",
      ]
      return [shownText(row, column), look.filter(Boolean).join(" ")]
    })
    if (!(loaded(first) && loaded(first + count - 1)) && count && asked !== first) model.send_msg({ action: "scroll", row: (asked = first) })

    const [key, remark] = [anchor.join(), root.querySelector(".remark")]
    const error = touched && !editing && isError(value(...anchor), key)
    const act = isStruck(...anchor) ? "Left out. To put it back" : "To leave this point out"
    const offer = touched && !editing && isPoint(...anchor) && `${act}, ${COARSE ? "tap" : "press Ctrl+E or click"} the mark at its left.`
    const fitted = marked && !editing && frame.marks?.[key]?.includes("fitted") && "The cells with a green edge are fitted."
    const hint = error ? (frame.faults[key] ?? frame.hints[value(...anchor)]) : [clipboard.notice() || offer || fitted, frame.remark || [...used.elsewhere].join("; ")].filter(Boolean).join(" ")
    if (remark.textContent !== hint) remark.textContent = hint
    remark.classList.toggle("faulty", Boolean(error))
    if (entry.box() !== bar && bar.value !== text) bar.value = text
    editor.classList.toggle("away", entry.away())
    root.querySelector(".draw").hidden = !frame.random
    completion.draw()
    const address = frame.sheet && marked ? addressOf(area, whole) : ""
    if (root.querySelector(".address").value !== address) root.querySelector(".address").value = address
  }

  let opening = false
  function measure() {
    // The cell that a workbook opens on is brought into view once the grid has a size.
    if (opening && scroller.clientHeight) {
      opening = false
      reveal(anchor)
      scroller.scrollBy(scroller.scrollLeft && scroller.clientWidth / 3, scroller.scrollTop && scroller.clientHeight / 2)
    }
    view = { top: scroller.scrollTop, height: scroller.clientHeight || view.height, width: scroller.clientWidth || view.width }
    if (frame?.frozen) placeEditor()
    if (frame && live) draw()
  }

  function reveal(cell) {
    scrollToCell(scroller, heads, grid.frozen(), cell)
  }

  function select(cell, extend, scroll = true) {
    touched = true
    reach = clamp(cell)
    if (!extend) [anchor, whole] = [reach, undefined]
    if (scroll) reveal(reach)
    placeEditor()
    editor.focus({ preventScroll: true })
    measure()
  }

  function placeEditor() {
    const { offsetLeft, offsetWidth, offsetHeight } = heads[anchor[1]]
    const [inRows, inColumns] = grid.frozen().map((count, axis) => anchor[axis] < count)
    editor.classList.toggle("over-frozen", inRows || inColumns)
    Object.assign(editor.style, { top: `${offsetHeight + topOf(scroller, anchor[0]) + (inRows ? scroller.scrollTop : 0)}px`, left: `${offsetLeft}px`, minWidth: `${offsetWidth}px` })
    const { letter = "", label } = frame.heads[anchor[1]]
    editor.setAttribute("aria-label", `${letter}${anchor[0] + 1}, ${label}: ${value(...anchor) ?? "empty"}`)
  }

  // Ctrl and an arrow go to the edge of the block of filled cells.
  function edge([row, column], [down, across]) {
    const run = kind(row, column) && kind(row + down, column + across)
    while (clamp([row + down, column + across]).join() !== [row, column].join()) {
      if (run && !kind(row + down, column + across)) break
      ;[row, column] = [row + down, column + across]
      if (!run && kind(row, column)) break
    }
    return [row, column]
  }

  function showSheet(sheet) {
    post("sheet", { value: sheet })
    wanted = { sheet, turn }
    root.querySelector(".sheets").value = sheet
  }

  // Go back at once to a worksheet that was left with a formula open, if it is still there.
  function returnTo(sheet) {
    if (sheet === frame.sheet) return true
    if (!frame.sheets?.includes(sheet) || !visited.has(sheet)) return false
    showSheet(sheet)
    show(visited.get(sheet).frame, visited.get(sheet).live)
    return true
  }

  const resizes = new ResizeObserver(measure)
  function wire() {
    ;[scroller, editor, bar] = [".scroller", ".editor", ".formula"].map((name) => root.querySelector(name))
    resizes.observe(scroller)
    scroller.onscroll = measure
    editor.onfocus = () => touched || select(anchor)
    editor.onkeydown = bar.onkeydown = onKey
    entry.wire(root)
    completion.wire(root)
    pointer.wire(scroller)
    clipboard.wire(editor)
    root.querySelector(".sheets").onchange = ({ target }) => entry.turnTo(target.value)
    root.querySelector(".autosum").onclick = () => (grid.resume(), autoSum(grid, entry))
    root.querySelector(".draw").onclick = () => (grid.resume(), send("command", { name: "draw", selection: [0, 0, 0, 0] }))
    widths.wire(scroller)
    menu.wire(root)
    touch.wire(scroller, editor)
  }

  function show(next, values) {
    const before = { frame, live, anchor, reach, whole, touched }
    const turned = frame && (frame.sheet !== next.sheet || frame.title !== next.title)
    if (turned) visited.set(frame.sheet, { ...before, scroll: [scroller.scrollLeft, scroller.scrollTop] })
    if (turned && frame.title !== next.title) visited.clear()
    ;[frame, live] = [next, values]
    if (frame !== before.frame) [heads, asked] = [drawHeads(root, frame), null]
    const place = turned && (visited.get(frame.sheet) ?? { anchor: [0, 0], reach: [0, 0], touched: false, scroll: [0, 0] })
    if (turned) ({ anchor, reach, whole, touched } = place)
    const opens = frame.opening && frame.title !== before.frame?.title
    if (opens) [anchor, reach, touched, opening] = [frame.opening, frame.opening, true, true]
    makeRoom()
    ;[anchor, reach] = [clamp(anchor), clamp(reach)]
    draw()
    if (!turned && !opens) return
    if (turned) scroller.scrollTo(...place.scroll)
    placeEditor()
    measure()
  }

  function update() {
    unanswered.settle(model.answered)
    if (wanted?.turn <= model.answered) wanted = null
    if (framed?.text !== model.frame) framed = { text: model.frame, frame: JSON.parse(model.frame) }
    if (!framed.frame || !sent) return
    // A worksheet that was asked for and then left is not shown on its way.
    if (wanted && wanted.sheet !== framed.frame.sheet) draw()
    else show(framed.frame, sent)
  }

  mount({ model, el }, (node, state, rebuilt) => {
    ;[root, sent] = [node, state]
    if (rebuilt) wire()
    update()
  })
  model.on("frame", update)
  model.on("answered", update)
  model.on("remove", () => resizes.disconnect())
}
