// The list under More opens beneath its button, or above it where there is no room.

export function render({ model, el }) {
  mount({ model, el }, (root, _live, rebuilt) => {
    const list = root.querySelector("[popover]")
    if (!rebuilt || !list) return
    const button = list.previousElementSibling
    const ROW = matchMedia("(pointer: coarse)").matches ? 44 : 28
    list.firstElementChild.autofocus = true
    list.onbeforetoggle = () => {
      if (list.matches(":focus-within")) button.focus()
      const { top, bottom, left } = button.getBoundingClientRect()
      const below = innerHeight - bottom > Math.min(top, ROW * (list.children.length + 1))
      Object.assign(list.style, {
        left: `${Math.max(0, Math.min(left, innerWidth - 200))}px`,
        top: below ? `${bottom}px` : "auto",
        bottom: below ? "auto" : `${innerHeight - top}px`,
        maxHeight: `${(below ? innerHeight - bottom : top) - 6}px`,
      })
    }
    menuKeys(list)
  })
}
