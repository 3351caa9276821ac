// Filling cells: by key, which copies, or by the handle at the selection's corner, which extends a series.

function fillingOf(grid) {
  let source = null // the selection when its handle was taken

  function send(source, manner) {
    const target = grid.selection()
    if (source.join() !== target.join()) grid.send("fill", { source, target, manner })
  }

  return {
    fill(down) {
      const [top, left, bottom, right] = grid.selection()
      const back = (down ? top === bottom : left === right) ? 1 : 0 // one row is filled from the one above
      const source = down ? [top - back, left, top - back, right] : [top, left - back, bottom, left - back]
      if (grid.frame().sheet && Math.min(...source) >= 0) send(source, "copy")
    },

    // Whether a press is on the handle.
    grab({ target, offsetX, offsetY }) {
      const onHandle = grid.frame().sheet && target.matches(".corner") && target.clientWidth - offsetX < 9 && ROW - offsetY < 10
      return (source = onHandle && grid.selection())
    },

    // Take the handle, wherever the press was.
    take: () => (source = grid.selection()),

    // The handle goes one way: that in which the pointer is most cells from the selection.
    drag([row, column]) {
      const [top, left, bottom, right] = source
      const vertical = Math.max(top - row, row - bottom, 0) >= Math.max(left - column, column - right, 0)
      grid.selectArea(vertical ? [Math.min(top, row), left, Math.max(bottom, row), right] : [top, Math.min(left, column), bottom, Math.max(right, column)])
    },

    release: (event) => send(source, event.ctrlKey || event.altKey ? "flipped" : "series"),

    // As far down as the column beside goes, stopping short of anything that a blank column meets.
    toEnd() {
      const [top, left, bottom, right] = source
      const beside = [left - 1, right + 1].find((column) => grid.kind(bottom + 1, column))
      const own = (row) => grid.table([row, left, row, right], grid.kind)[0].some(Boolean)
      const overwrites = own(bottom + 1)
      let last = bottom
      while (overwrites ? own(last + 1) : grid.kind(last + 1, beside ?? -1) && !own(last + 1)) last += 1
      grid.selectArea([top, left, last, right])
      send(source, "series")
    },
  }
}
