// Says when the page is there to be updated, and opens the workbench when its link arrives.

export function render({ model, el }) {
  let opened = JSON.parse(model.live)?.link?.[1]
  mount({ model, el }, (root, live) => {
    showProgress(root, live?.done)
    if (!live?.link || live.link[1] === opened) return
    opened = live.link[1]
    if (!window.open(live.link[0], "_blank")) location.assign(live.link[0])
  })
  model.send_msg({ action: "ready" })
}
