// The grid's commands, and its right-click menu, which is made from the menus in the bar. There an
// option's `data-in` lists where it is offered, and a `data-submenu` gathers options under a title.

function menuOf(grid, { entry, clipboard, filling, pointer, widths }) {
  let root, menu

  function run(name) {
    grid.resume()
    const [active, selection, whole] = [grid.active(), grid.selection(), grid.whole()]
    const local = {
      cut: () => clipboard.copy(true),
      copy: clipboard.copy,
      paste: clipboard.paste,
      clear: grid.clear,
      "fill-down": () => filling.fill(true),
      "fill-right": () => filling.fill(false),
      fit: widths.fit,
      wider: () => widths.step(1),
      narrower: () => widths.step(-1),
    }[name]
    const [kind, choice] = name.split(":")
    const showing = grid.text(...active).match(/\.(\d+)/)?.[1].length ?? 0
    if (local) local()
    else if (kind === "format") grid.send("format", { name: choice, selection, columns: whole === "columns", active, showing })
    else if (kind === "freeze") {
      const counts = { panes: selection.slice(0, 2), row: [1, 0], column: [0, 1], none: [0, 0] }[choice]
      if (choice === "panes" && counts.join() === "0,0") grid.send("refuse", { value: "Select the first cell that should scroll, such as B2. The rows above it and the columns to its left are frozen." })
      else grid.send("freeze", { rows: counts[0], columns: counts[1] })
    } else grid.send("command", { name, selection })
  }

  function isOffered(option) {
    const { sheet, locked } = grid.frame()
    const place = locked ? "locked" : sheet ? (grid.whole() ?? "cells") : "table"
    return option.value && (option.dataset.in ?? "cells rows columns").split(" ").includes(place)
  }

  function item({ text, value }) {
    const [, label, keys = ""] = text.match(/(.*?)(?: \((.*)\))?$/)
    const button = make("button", { type: "button", role: "menuitem", tabIndex: -1, value }, label)
    if (keys) button.append(make("kbd", { ariaHidden: "true" }, keys))
    if (keys) button.setAttribute("aria-keyshortcuts", keys.replace("Ctrl", "Control"))
    return button
  }

  // The items for one of the bar's menus, or for a group in it.
  function itemsOf(source, titled = false) {
    const { submenu } = source.dataset
    const items = [...source.children].flatMap((one) => (one.matches("optgroup") ? itemsOf(one, Boolean(submenu)) : isOffered(one) ? [item(one)] : []))
    if (!items.length || !(submenu || source.label)) return items
    if (!submenu) return [make("div", { role: "group", ariaLabel: source.label }, ...(titled ? [make("small", { ariaHidden: "true" }, source.label)] : []), ...items)]
    const opener = Object.assign(item({ text: submenu, value: "" }), { ariaHasPopup: "menu", ariaExpanded: "false" })
    return [opener, make("div", { role: "menu", ariaLabel: submenu, hidden: true }, ...items)]
  }

  const itemsIn = (list) => [...list.querySelectorAll("button")].filter((one) => one.closest("[role=menu]") === list)

  // To the right of `right` if there is room, or else to the left of `left`; and wholly on the screen.
  function place(list, left, right, top) {
    const { offsetWidth: width, offsetHeight: height } = list
    const x = right + width > document.documentElement.clientWidth ? left - width : right
    Object.assign(list.style, { left: `${Math.max(0, x)}px`, top: `${Math.max(0, Math.min(top, innerHeight - height - 4))}px` })
  }

  // Focus an item. Any submenu that it is not in is closed, and its own may be opened.
  function visit(button, expand) {
    button.focus({ preventScroll: false })
    for (const opener of menu.querySelectorAll("[aria-haspopup]")) {
      const list = opener.nextElementSibling
      list.hidden = !(list.contains(button) || (expand && opener === button))
      opener.ariaExpanded = String(!list.hidden)
      const { left, right, top } = opener.getBoundingClientRect()
      if (!list.hidden) place(list, left, right, top - 5)
    }
  }

  function open(x, y) {
    menu.replaceChildren(...[...root.querySelectorAll(".commands")].flatMap((one) => itemsOf(one)))
    if (!menu.matches(":popover-open")) menu.showPopover()
    place(menu, x, x, y)
    visit(itemsIn(menu)[0])
  }

  const close = () => menu.matches(":popover-open") && menu.hidePopover()

  function choose(button) {
    if (!button.ariaHasPopup) return run(button.value) // the focus leaves, which closes the menu
    visit(button, true)
    visit(itemsIn(button.nextElementSibling)[0])
  }

  function onMenuKey(event) {
    const { key, target } = event
    const list = target.closest("[role=menu]")
    const items = itemsIn(list)
    const at = items.indexOf(target)
    const byLetter = [...items.slice(at + 1), ...items].find((one) => key.length === 1 && one.textContent.toLowerCase().startsWith(key.toLowerCase()))
    const next = { ArrowDown: items[(at + 1) % items.length], ArrowUp: items.at(at - 1), Home: items[0], End: items.at(-1) }[key] ?? byLetter
    event.preventDefault()
    event.stopPropagation()
    if (next) visit(next)
    else if (key === "Enter" || key === " " || (key === "ArrowRight" && target.ariaHasPopup)) choose(target)
    else if (list !== menu && (key === "ArrowLeft" || key === "Escape")) visit(list.previousElementSibling)
    else if (key === "Escape" || key === "Tab") grid.resume()
  }

  function openAtActiveCell(event) {
    if (grid.editing()) return // the browser's own menu serves a text box
    event.preventDefault()
    grid.reveal(grid.active())
    grid.resume()
    const { left, bottom } = root.querySelector(".editor").getBoundingClientRect()
    open(left + 20, bottom)
  }

  // As in Excel, a click inside the selection keeps it.
  function onContextMenu(event) {
    const { target } = event
    if (target.matches(".editor")) return openAtActiveCell(event)
    const head = grid.frame().sheet && target.closest("th")
    const whole = head ? (head.closest("thead") ? "columns" : "rows") : undefined
    const [row, column] = grid.firstInView()
    const cell = head ? (whole === "rows" ? [Number(head.parentNode.dataset.row), column] : [row, head.cellIndex - 1]) : pointer.cellOf(target)
    if (!cell) return
    event.preventDefault()
    entry.finish(true)
    if (!holds(grid.selection(), ...cell) || (head && whole !== grid.whole())) {
      grid.select(cell, false, false)
      grid.selectWhole(whole)
    } else grid.resume()
    open(event.clientX + 2, event.clientY + 2)
    return true
  }

  listen(grid.model, "wheel", (event) => menu?.matches(":popover-open") && !event.composedPath().includes(menu) && grid.resume())
  listen(grid.model, "touchstart", (event) => menu && !event.composedPath().includes(menu) && close())
  return {
    // Open it for a cell or a heading, if that is what a finger rests on.
    openAt: (touch) => Boolean(onContextMenu({ ...touch, preventDefault() {} })),
    wire(node) {
      ;[root, menu] = [node, node.querySelector(".context")]
      root.querySelector(".scroller").oncontextmenu = onContextMenu
      root.querySelector(".editor").addEventListener("keydown", (event) => {
        if (event.key === "ContextMenu" || (event.key === "F10" && event.shiftKey)) openAtActiveCell(event)
      })
      for (const commands of root.querySelectorAll(".commands")) {
        commands.onchange = () => {
          const name = commands.value
          commands.value = ""
          run(name)
        }
      }
      menu.onkeydown = onMenuKey
      menu.onmousedown = menu.oncontextmenu = (event) => event.preventDefault()
      menu.onpointermove = ({ target, pointerType }) => pointerType !== "touch" && target.closest("button") && visit(target.closest("button"), true)
      menu.onclick = ({ target }) => target.closest("button") && choose(target.closest("button"))
      menu.addEventListener("focusout", ({ relatedTarget }) => menu.contains(relatedTarget) || close())
    },
  }
}
