// The grid: draws only the rows in view, and takes keys as a spreadsheet does.
// One text box lies over the active cell. It holds the focus, and shows itself while editing.

const ROW = 24
const MOVES = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] }

function format(value, decimals) {
  if (value === null || value === undefined) return ""
  if (decimals === null) return String(value)
  if (Math.abs(value) >= 1e12) return value.toExponential(3)
  const [whole, fraction] = Math.abs(value).toFixed(decimals).split(".")
  const grouped = whole.length > 4 ? whole.replace(/\B(?=(\d{3})+$)/g, "\u202f") : whole
  const sign = value < 0 && /[1-9]/.test(whole + fraction) ? "−" : ""
  return sign + grouped + (fraction ? `.${fraction}` : "")
}

export function render({ model, el }) {
  let live, scroller, body, editor, heads, asked
  let active = [0, 1]
  let anchor = active
  let editing = false
  let dragging = false

  const value = (row, column) => live.cells[column]?.[row - live.first]
  const editable = (column) => heads[column].classList.contains("input")
  const ends = (i) => [Math.min(active[i], anchor[i]), Math.max(active[i], anchor[i])]
  const range = (i) => Array.from({ length: ends(i)[1] - ends(i)[0] + 1 }, (_, n) => ends(i)[0] + n)
  const within = (at, i) => ends(i)[0] <= at && at <= ends(i)[1]
  const clamp = ([row, column]) => [
    Math.max(0, Math.min(row, live.rows - 1)),
    Math.max(0, Math.min(column, heads.length - 1)),
  ]

  // Reads no layout, so that a slider move does not make the browser lay the page out twice.
  let view = { top: 0, height: 400 }
  function draw() {
    if (!body || live.cells.length !== heads.length) return
    const first = Math.max(0, Math.min(Math.floor(view.top / ROW) - 1, live.rows - 1))
    const count = Math.min(Math.ceil(view.height / ROW) + 2, live.rows - first)
    while (body.rows.length > count) body.deleteRow(-1)
    while (body.rows.length < count) {
      const row = body.insertRow()
      heads.forEach(() => row.insertCell())
    }
    scroller.style.setProperty("--above", `${first * ROW}px`)
    scroller.style.setProperty("--below", `${(live.rows - first - count) * ROW}px`)
    for (let i = 0; i < count; i++) {
      const row = first + i
      body.rows[i].dataset.row = row
      heads.forEach((_, column) => {
        const cell = body.rows[i].cells[column]
        const text = format(value(row, column), live.decimals[column])
        const look = [
          editable(column) && "input",
          within(row, 0) && within(column, 1) && "selected",
          row === anchor[0] && column === anchor[1] && "active",
        ].filter(Boolean).join(" ")
        if (cell.textContent !== text) cell.textContent = text
        if (cell.className !== look) cell.className = look
      })
    }
    const missing = first < live.first || first + count > live.first + live.cells[0].length
    if (missing && asked !== first) model.send_msg({ action: "scroll", row: (asked = first) })
  }

  function measure() {
    view = { top: scroller.scrollTop, height: scroller.clientHeight || view.height }
    draw()
  }

  function select(cell, extend) {
    active = clamp(cell)
    if (!extend) anchor = active
    const header = heads[0].offsetHeight
    const top = active[0] * ROW
    const lowest = top + header + ROW - scroller.clientHeight
    scroller.scrollTop = Math.max(Math.min(scroller.scrollTop, top), lowest)
    const { offsetLeft: left, offsetWidth: width } = heads[active[1]]
    const leftmost = left + width - scroller.clientWidth
    scroller.scrollLeft = Math.max(Math.min(scroller.scrollLeft, left - heads[0].offsetWidth), leftmost)
    const under = heads[anchor[1]]
    Object.assign(editor.style, {
      top: `${header + anchor[0] * ROW}px`,
      left: `${under.offsetLeft}px`,
      width: `${under.offsetWidth}px`,
    })
    editor.setAttribute("aria-label", `${under.innerText}, row ${anchor[0] + 1}: ${value(...anchor) ?? "empty"}`)
    editor.focus({ preventScroll: true })
    measure()
  }

  const write = (row, column, block) => model.send_msg({ action: "edit", row, column, block })

  function begin(text) {
    editing = true
    editor.dataset.typing = "yes"
    if (text !== undefined) editor.value = text
  }

  function finish(keep) {
    if (editing && keep) write(...anchor, [[editor.value]])
    editing = false
    editor.value = ""
    delete editor.dataset.typing
  }

  function onKey(event) {
    const { key, shiftKey } = event
    const far = event.ctrlKey || event.metaKey ? 1e9 : 1
    const page = Math.floor(view.height / ROW) - 2
    const step = { ...MOVES, Enter: [shiftKey ? -1 : 1, 0], Tab: [0, shiftKey ? -1 : 1], PageUp: [-page, 0], PageDown: [page, 0] }[key]
    // Tab at the end of a row leaves the grid, so that the keyboard is never trapped in it.
    if (key === "Tab" && heads[active[1] + step[1]] === undefined) return finish(true)
    if (editing === "within" && ["ArrowLeft", "ArrowRight"].includes(key)) return
    if (step) {
      finish(true)
      select([active[0] + step[0] * far, active[1] + step[1] * far], shiftKey && key in MOVES)
    } else if (key === "Escape") finish(false)
    else if (editing) return
    else if (key === "F2") open()
    else if (key === "a" && far > 1) {
      anchor = [0, 0]
      select([far, far], true)
    } else if (key === "Delete" || key === "Backspace") {
      write(ends(0)[0], ends(1)[0], range(0).map(() => range(1).map(() => "")))
    } else return
    event.preventDefault()
  }

  function open() {
    begin(String(value(...anchor) ?? ""))
    editing = "within"
  }

  function onCopy(event) {
    if (editing) return
    event.preventDefault()
    if (ends(0).some((row) => value(row, 0) === undefined)) {
      const most = live.cells[0].length
      return model.send_msg({ action: "refuse", value: `Copy fewer than ${most / 3} rows at a time.` })
    }
    const lines = range(0).map((row) => range(1).map((column) => value(row, column) ?? "").join("\t"))
    event.clipboardData.setData("text/plain", lines.join("\n"))
  }

  function onPaste(event) {
    if (editing) return
    event.preventDefault()
    const text = event.clipboardData.getData("text/plain").replace(/\r\n?/g, "\n").replace(/\n$/, "")
    if (text) write(ends(0)[0], ends(1)[0], text.split("\n").map((line) => line.split("\t")))
  }

  const cellAt = ({ target }) => {
    const cell = target.closest(".rows td")
    return cell && [Number(cell.parentNode.dataset.row), cell.cellIndex]
  }
  const resizes = new ResizeObserver(() => scroller && measure())

  mount({ model, el }, (root, state, rebuilt) => {
    live = state
    if (!live || !root.firstElementChild) return
    if (rebuilt) {
      scroller = root.querySelector(".scroller")
      body = root.querySelector(".rows")
      editor = root.querySelector(".editor")
      heads = [...root.querySelectorAll("th")]
      view.top = 0
      resizes.disconnect()
      resizes.observe(scroller)
      scroller.onscroll = measure
      Object.assign(editor, { onkeydown: onKey, oncopy: onCopy, onpaste: onPaste })
      editor.oninput = () => editing || begin()
      editor.onblur = () => finish(true)
      body.onmousedown = (event) => {
        if (!cellAt(event)) return
        event.preventDefault()
        finish(true)
        dragging = true
        select(cellAt(event), event.shiftKey)
      }
      body.onmouseover = (event) => {
        dragging &&= event.buttons === 1
        if (dragging && cellAt(event)) select(cellAt(event), true)
      }
      body.ondblclick = open
    }
    active = clamp(active)
    anchor = clamp(anchor)
    draw()
  })
  model.on("remove", () => resizes.disconnect())
}
