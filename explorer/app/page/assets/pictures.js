// The plots on the page as PNG images. Titles and legends are HTML, so they are painted in here.

function pictures(workbench) {
  return within(workbench, ".card")
    .map((card) => [within(card, "canvas"), within(card, ".heading")[0]?.getRootNode()])
    .filter(([layers]) => layers[0]?.getBoundingClientRect().width)
    .map(([layers, heading]) => picture(layers, heading))
}

function picture(layers, heading) {
  const title = heading.querySelector("h2")?.textContent.trim() ?? "Plot"
  const { width, height } = layers[0].getBoundingClientRect()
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
  for (const layer of layers) pen.drawImage(layer, 0, Math.round(top * scale))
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
