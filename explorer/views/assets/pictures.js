// The plots on the page as PNG images. Titles and legends are HTML, so they are painted in here.

function pictures(workbench) {
  const plots = []
  const visit = (view, card) => {
    if (view.model.css_classes?.includes?.("card")) card = view
    if (view.frame && view.model.renderers) {
      if (card && view.el.getBoundingClientRect().width) plots.push(picture(view, card))
    } else for (const child of view.children_views?.() ?? []) visit(child, card)
  }
  visit(workbench)
  return plots
}

function picture(plot, card) {
  const heading = card.child_views[0].shadow_el
  const title = heading.querySelector("h2")?.textContent.trim() ?? "Plot"
  const { width, height } = plot.el.getBoundingClientRect()
  const canvas = document.createElement("canvas")
  const pen = canvas.getContext("2d")
  const family = getComputedStyle(heading.querySelector(".root")).fontFamily
  const [edge, line, key] = [12, 18, 21]

  pen.font = `12px ${family}`
  let [x, y] = [edge, 40]
  const entries = [...heading.querySelectorAll(".legend span:has(> i)")].map((entry) => {
    const mark = entry.querySelector("i")
    const label = entry.textContent.slice(mark.textContent.length).trim()
    const room = key + pen.measureText(label).width + edge
    if (x > edge && x + room > width) [x, y] = [edge, y + line]
    x += room
    return { mark, label, x: x - room, y }
  })
  const top = entries.length ? y + 12 : 32

  const scale = devicePixelRatio
  canvas.width = Math.round(width * scale)
  canvas.height = Math.round((top + height + 6) * scale)
  pen.fillStyle = "#fff"
  pen.fillRect(0, 0, canvas.width, canvas.height)
  pen.drawImage(plot.export("png", true).canvas, 0, Math.round(top * scale))
  pen.scale(scale, scale)
  pen.textBaseline = "middle"
  pen.font = `600 14px ${family}`
  pen.fillStyle = "#17324d"
  pen.fillText(title, edge, 19, width - 2 * edge)
  pen.font = `12px ${family}`
  for (const { mark, label, x, y } of entries) {
    pen.fillStyle = mark.style.color
    if (mark.textContent) pen.fillText(mark.textContent, x + 4, y)
    else if (mark.matches(".dashed")) [0, 6, 12].forEach((dash) => pen.fillRect(x + dash, y - 1, 4, 2))
    else if (mark.matches(".line, .stems")) pen.fillRect(x, y - 1, 16, 2)
    else pen.fillRect(x + 4, y - 6, 11, 11)
    pen.fillStyle = "#55636f"
    pen.fillText(label, x + key, y)
  }
  return { title, url: canvas.toDataURL("image/png") }
}
