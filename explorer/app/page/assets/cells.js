// Drawing the grid: only the rows in view, and only what has changed in them.

const COARSE = matchMedia("(pointer: coarse)").matches
const ROW = COARSE ? 32 : 24
const GUTTER = 44
const HEADINGS = 22 // the height of a worksheet's column headings
const BAR = 10 // the scroll bar

function format(value, decimals, computed = false) {
  if (value === null || value === undefined) return ""
  if (typeof value === "boolean") return String(value).toUpperCase()
  if (typeof value !== "number" || decimals === null) return String(value)
  const size = Math.abs(value)
  if (size >= 1e10 || ((decimals ?? 12) > 10 && size < 1e-4)) return size ? value.toExponential(2).replace("-", "−") : "0"
  if (decimals === undefined) {
    // A number that someone typed shows as it is; a computed one, to four figures.
    const meant = Number(size.toPrecision(12)) // 7.4 − 7.5 is not quite −0.1
    const short = Number(size.toPrecision(computed ? 4 : 7)) === meant
    decimals = short ? (String(meant).split(".")[1] ?? "").length : Math.max(0, 3 - Math.floor(Math.log10(meant)))
  }
  const [whole, fraction] = size.toFixed(decimals).split(".")
  const grouped = whole.length > 4 ? whole.replace(/\B(?=(\d{3})+$)/g, "\u202f") : whole
  const sign = value < 0 && /[1-9]/.test(whole + fraction) ? "−" : ""
  return sign + grouped + (fraction ? `.${fraction}` : "")
}

function make(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties)
  node.append(...children)
  return node
}

function drawHeads(root, frame) {
  const book = Boolean(frame.sheet)
  // Columns close up, as far as their least widths, before the table runs past its right edge.
  const total = (of) => frame.heads.reduce((sum, head) => sum + (head[of] ?? head.width), book * GUTTER)
  const slack = total("width") - total("least")
  const fitted = (least, most) => `clamp(${least}px, ${least}px + (100cqw - ${BAR + total("least")}px) * ${(most - least) / (slack || 1)}, ${most}px)`
  const heads = frame.heads.map(({ letter, label, unit, doc, left, width, least = width }) => {
    const head = book
      ? make("th", { title: label }, letter, make("b", {}, label))
      : make("th", { title: `${label}. ${doc}`, className: left ? "text" : "" }, label, make("small", {}, unit))
    head.style.width = fitted(least, width)
    return head
  })
  const corner = book ? [make("td", { style: `width: ${GUTTER}px; height: 0; background: var(--wash)` })] : []
  root.querySelector("thead tr").replaceChildren(...corner, ...heads)
  const table = root.querySelector("table")
  table.style.width = fitted(total("least"), total("width"))
  table.style.setProperty("--pad", slack ? fitted(4, 8) : book ? "4px" : "8px")
  root.classList.toggle("book", book)
  root.classList.toggle("wraps", Boolean(frame.wraps))
  root.style.setProperty("--row", `${ROW}px`)
  root.classList.toggle("locked", Boolean(frame.locked))
  const sheets = (frame.sheets ?? []).map((name) => new Option(name, name, name === frame.sheet, name === frame.sheet))
  root.querySelector(".sheets").replaceChildren(...sheets)
  return heads
}

// How many rows and columns are frozen. Those that would leave no room to scroll in are not.
function frozenIn(frame, view) {
  const [rows, columns] = frame.frozen ?? [0, 0]
  const fits = [HEADINGS + (rows + 2) * ROW <= view.height, leftOf(frame, columns) + 100 <= (view.width ?? Infinity)]
  return [fits[0] ? rows : 0, fits[1] ? columns : 0]
}

const leftOf = (frame, column) => frame.heads.slice(0, column).reduce((sum, head) => sum + head.width, GUTTER)

// How far beneath the headings a row starts. Wrapped rows differ in height, and are all drawn.
function topOf(scroller, row) {
  if (!scroller.closest(".wraps")) return row * ROW
  return [...scroller.querySelector(".rows").rows].slice(0, row).reduce((sum, line) => sum + line.getBoundingClientRect().height, 0)
}

// Scroll just far enough to bring a cell out from under the headings and whatever is frozen.
function scrollToCell(scroller, heads, [rows, columns], [row, column]) {
  const { offsetLeft: left, offsetWidth: width, offsetHeight: header } = heads[column]
  const sticky = heads.slice(0, columns).reduce((sum, head) => sum + head.offsetWidth, heads[0].parentNode.firstChild.offsetWidth)
  if (row >= rows) scroller.scrollTop = Math.max(Math.min(scroller.scrollTop, topOf(scroller, row - rows)), header + topOf(scroller, row + 1) - scroller.clientHeight)
  if (column >= columns) scroller.scrollLeft = Math.max(Math.min(scroller.scrollLeft, left - sticky), left + width - scroller.clientWidth)
}

// `describe(row, column)` gives a cell's text and its classes. Nothing here reads the layout, so a
// slider move does not make the browser lay the page out twice.
function drawRows(scroller, frame, view, describe) {
  const body = scroller.querySelector(".rows")
  const gutter = frame.sheet ? 1 : 0
  const first = frame.wraps ? 0 : Math.max(0, Math.min(Math.floor(view.top / ROW) - 1, frame.rows - 1))
  const count = frame.wraps ? frame.rows : Math.min(Math.ceil(view.height / ROW) + 2, frame.rows - first)
  while (body.rows.length > count) body.deleteRow(-1)
  while (body.rows.length < count) body.insertRow()
  scroller.style.setProperty("--above", `${first * ROW}px`)
  scroller.style.setProperty("--below", `${(frame.rows - first - count) * ROW}px`)
  const [rows, columns] = frozenIn(frame, view)
  scroller.classList.toggle("scrolled", view.top > ROW / 2 && !rows)
  // Text with `room` runs on over the empty cells at its right.
  const write = (cell, text, look, room = 0) => {
    if (cell.textContent !== text || (cell.room ?? 0) !== room) cell.replaceChildren(room ? make("span", { style: `width: ${room}px` }, text) : text)
    if (cell.className !== look) cell.className = look
    cell.room = room
  }
  const pin = (cell, column) => {
    const left = column < columns ? `${leftOf(frame, column)}px` : ""
    if (cell.style.left !== left) cell.style.left = left
    return left && (column === columns - 1 ? " pinned last" : " pinned")
  }
  for (const head of scroller.querySelectorAll(".book thead th")) {
    const look = pin(head, head.cellIndex - 1).trim()
    if (head.className !== look) head.className = look
  }
  for (const [i, line] of [...body.rows].entries()) {
    if ((line.cells[0]?.tagName === "TH") !== Boolean(gutter)) line.replaceChildren(...(gutter ? [make("th")] : []))
    while (line.cells.length > frame.heads.length + gutter) line.deleteCell(-1)
    while (line.cells.length < frame.heads.length + gutter) line.insertCell()
    const row = i < rows ? i : first + i // frozen rows stand in for those that they hide
    const state = i < rows ? `frozen${i === rows - 1 ? " last" : ""}` : ""
    if (line.className !== state) Object.assign(line, { className: state, style: `--top: ${HEADINGS + i * ROW}px` })
    line.dataset.row = row
    if (gutter) write(line.cells[0], String(row + 1), "")
    const cells = frame.heads.map((_, column) => describe(row, column))
    cells.forEach(([text, look], column) => {
      const cell = line.cells[column + gutter]
      let end = column + 1
      if (gutter && /\btext\b/.test(look)) while (cells[end]?.[0] === "" && end !== columns) end += 1
      const room = end > column + 1 ? leftOf(frame, end) - leftOf(frame, column) - 8 : 0
      write(cell, text, look + pin(cell, column) + (room ? " runs-on" : ""), room)
    })
  }
  return [first, count]
}
