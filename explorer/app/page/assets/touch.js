// A finger in the grid. A tap selects, and a tap on the active cell edits it. A drag from that cell
// selects a range, one from the handle fills, and any other scrolls. A long press opens the menu.

const FINGER_HANDLE = 22 // pixels from the selection's corner

function touchOf(grid, { entry, filling, pointer, menu }) {
  let editor
  let finger = false // whether the last press was a finger's
  let held = null // a touch that will drag, and not scroll, if it moves

  function onStart({ touches: [touch, second] }) {
    const { target, clientX, clientY } = touch
    const [cell, corner] = [pointer.cellOf(target), target.closest(".book .rows")?.querySelector(".corner")?.getBoundingClientRect()]
    held = null
    if (second || !cell || entry.manner()) return
    const fills = corner && apart(touch, { clientX: corner.right, clientY: corner.bottom }) < FINGER_HANDLE && filling.take()
    const how = fills ? [filling.drag, filling.release] : [(to) => grid.select(to, true, false)]
    if (fills || target.matches(".active")) held = { cell, how, clientX, clientY }
  }

  function onMove(event) {
    if (!held || !event.cancelable) return
    event.preventDefault()
    const [touch] = event.touches
    if (apart(touch, held) > SLIP) held.moving ??= pointer.startDrag(held.cell, held, ...held.how)
    if (held.moving) pointer.moveTo(touch)
  }

  function onEnd(event) {
    if (held?.moving) pointer.release(event)
    held = null
  }

  // The keyboard comes up only to edit. The browser reads `inputMode` as a box takes the focus.
  function onTap(event) {
    if (!finger || event.target === editor || entry.inFormula()) return
    const edits = event.target.matches(".active") && !pointer.onMark(event) && !entry.manner()
    editor.inputMode = edits ? "text" : "none"
    if (!edits) return
    event.preventDefault()
    editor.blur()
    grid.resume()
    entry.begin("within", grid.content(...grid.active()))
  }

  return {
    wire(scroller, box) {
      editor = box
      if (COARSE) editor.inputMode = "none"
      scroller.addEventListener("pointerdown", ({ pointerType }) => (finger = pointerType === "touch"))
      scroller.addEventListener("mousedown", onTap, true)
      scroller.addEventListener("touchstart", onStart, { passive: true })
      scroller.addEventListener("touchmove", onMove, { passive: false })
      for (const type of ["touchend", "touchcancel"]) scroller.addEventListener(type, onEnd)
      onLongPress(scroller, (touch) => touch.target !== editor && ((held = null), menu.openAt(touch)))
    },
  }
}
