// The numbers are written into the table, so that it keeps its place while a slider moves.
export const render = (context) =>
  mount(context, (root, live) => {
    const standing = root.querySelector(".standing")
    if (!live || !standing) return
    standing.textContent = live.standing
    root.querySelectorAll("tbody tr").forEach((row, place) => {
      const words = live.rows[place] ?? {}
      row.dataset.verdict = words.verdict
      for (const cell of row.querySelectorAll("[data-cell]")) cell.textContent = words[cell.dataset.cell] ?? ""
    })
  })
