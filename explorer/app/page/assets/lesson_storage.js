// Keeps a lesson's sliders and sheets in its tab.

export function render({ model, el }) {
  mount({ model, el })
  const show = (name) => {
    const banner = el.querySelector(`template[data-name=${name}]`).content.firstElementChild.cloneNode(true)
    banner.querySelector("button")?.addEventListener("click", () => banner.remove())
    return el.appendChild(banner)
  }
  keep({ model, el }, show, `lesson:${encodeURIComponent(JSON.parse(model.live))}`)
}
