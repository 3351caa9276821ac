// Cell addresses, and which cells a formula mentions. This only colours cells: it decides nothing.
// An area is [top, left, bottom, right], counted from 0.

const MENTION = /"[^"]*"|(?:(?:'((?:[^']|'')+)'|([\w.]+))!)?(?:\$?([A-Z]{1,3})\$?(\d+)(?::\$?([A-Z]{1,3})\$?(\d+))?(?![\w(])|([A-Z_][\w.]*)(\()?)/gi

const columnOf = (letters) => [...letters.toUpperCase()].reduce((n, c) => n * 26 + c.charCodeAt(0) - 64, 0) - 1
const spanning = (a, b) => [Math.min(a[0], b[0]), Math.min(a[1], b[1]), Math.max(a[0], b[0]), Math.max(a[1], b[1])]
const holds = ([top, left, bottom, right], row, column) => top <= row && row <= bottom && left <= column && column <= right

function addressOf([top, left, bottom, right], heads) {
  return [...new Set([heads[left].letter + (top + 1), heads[right].letter + (bottom + 1)])].join(":")
}

// The areas on this sheet that a formula uses, and where its names on other sheets are.
function mentions(formula, frame) {
  const found = { areas: [], elsewhere: new Set() }
  const read = (text, name) => {
    for (const [, quoted, plain, left, top, right, bottom, word, call] of text.matchAll(MENTION)) {
      const sheet = quoted?.replaceAll("''", "'") ?? plain ?? frame.sheet
      if (left && sheet.toLowerCase() === frame.sheet.toLowerCase()) {
        found.areas.push(spanning([top - 1, columnOf(left)], [(bottom ?? top) - 1, columnOf(right ?? left)]))
      } else if (left && name) found.elsewhere.add(`${name} is ${text.replaceAll("$", "")}`)
      else if (word && !call && !name && Object.hasOwn(frame.names, word.toLowerCase())) {
        read(frame.names[word.toLowerCase()], word)
      }
    }
  }
  if (frame.sheet && formula.startsWith("=")) read(formula)
  return found
}
