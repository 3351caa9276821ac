// A learner's progress, which is kept in this browser and in the files that they save.
// { format, version, lessons: { name: { step, answers: { key: { kind, events, draft } } } } }
// teaching/progress.py reads the same, and says what the events mean.

const PROGRESS = { format: "fishery-explorer-progress", version: 2 }
const LEARNER = { name: "fishery-explorer-name", id: "fishery-explorer-id" } // keys of local storage
const LARGEST_PROGRESS = 5e6
const LONGEST_TEXT = 500
const KINDS = ["prediction", "choice", "number", "practice", "task"]
const EVENTS = ["right", "wrong", "mispredicted", "done", "waiting", "refused", "hint", "worked", "fit", "moved", "numbers"]

const isRecord = (value) => typeof value === "object" && value !== null && !Array.isArray(value)
const entriesOf = (value) => Object.entries(isRecord(value) ? value : {})
const wholeOf = (value) => (Number.isSafeInteger(value) && value > 0 ? value : 0)
const textOf = (value) => (typeof value === "string" ? [...value].slice(0, LONGEST_TEXT).join("").replace(/\p{Surrogate}/gu, "\ufffd") : "")
const byText = (a, b) => (JSON.stringify(a) < JSON.stringify(b) ? -1 : 1)

// Equal events come out as equal JSON, with nothing that is at its default.
function readEvent({ type, at, answer, hint, seed, extra, values, score }) {
  const numbers = entriesOf(values).filter(([, value]) => Number.isFinite(value))
  const fields = { type, at: wholeOf(at), answer: textOf(answer), hint: wholeOf(hint), seed: wholeOf(seed), extra: extra === true }
  return {
    ...Object.fromEntries(Object.entries(fields).filter(([, value]) => value)),
    ...(numbers.length && { values: Object.fromEntries(numbers) }),
    ...(Number.isFinite(score) && { score }),
  }
}

// The events that a record of version 1 vouches for.
function migrated({ answer, done, hints, shown }) {
  const events = wholeOf(hints) ? [{ type: "hint", hint: hints }] : []
  if (shown === true) events.push({ type: "worked" })
  if (done === true) events.push({ type: "done", at: 1, answer })
  else if (textOf(answer) || (done === false && !events.length)) events.push({ type: "wrong", answer })
  return events
}

// The one rule for tabs, files and the server's replies: every event of each record is kept, but for
// an unmarked answer that has since been marked. Of what is typed and not checked, the latest is kept.
function mergeRecords(...given) {
  const records = given.filter(isRecord)
  const found = records.flatMap((record) => (Array.isArray(record.events) ? record.events : migrated(record)))
  const read = found.filter((event) => EVENTS.includes(event?.type)).map(readEvent)
  const all = [...new Map(read.map((event) => [JSON.stringify(event), event])).values()]
  const marked = all.filter(({ type }) => ["right", "wrong", "mispredicted", "refused"].includes(type))
  const settled = ({ type, at, answer }) =>
    ["waiting", "done"].includes(type) && marked.some((other) => other.at === at && (type === "waiting" || other.answer === answer))
  const inOrder = (list) => list.sort((a, b) => (a.at ?? 0) - (b.at ?? 0) || byText(a, b))
  const drafts = records.filter(({ draft }) => isRecord(draft)).map(({ draft }) => ({ at: wholeOf(draft.at), answer: textOf(draft.answer) }))
  return {
    kind: KINDS.find((kind) => records.some((record) => record.kind === kind)),
    events: inOrder(all.filter((event) => !settled(event))),
    draft: inOrder(drafts).at(-1),
  }
}

function outcomeOf(record) {
  const counted = (...types) => (record?.events ?? []).filter(({ type, extra }) => types.includes(type) && !extra)
  const solved = counted("right", "done")
  if (counted("mispredicted").length) return "wrong-prediction"
  if (!solved.length) return "not-yet"
  if (solved.every(({ seed }) => counted("worked").some((worked) => worked.seed === seed))) return "copied"
  if (counted("hint", "worked", "fit").length) return "with-hints"
  if (counted("wrong").length) return "after-tries"
  return counted("done").length ? "done" : "first-time"
}

// Reading `only` one lesson is much quicker.
function parseProgress(text, only) {
  let found
  try {
    found = JSON.parse(text)
  } catch {}
  const version = found?.format === PROGRESS.format && wholeOf(found.version)
  if (version > PROGRESS.version) throw Error("This progress was saved by a newer Fishery Explorer. Update it first.")
  if (!version || !isRecord(found.lessons)) throw Error("This is not a progress file.")
  const lessons = Object.create(null)
  for (const [name, lesson] of entriesOf(found.lessons)) {
    if (name !== (only ?? name)) continue
    const { answers } = Object.assign(lessonIn(lessons, name), { step: wholeOf(lesson?.step) })
    for (const [key, record] of entriesOf(lesson?.answers)) if (isRecord(record)) answers[key] = mergeRecords(record)
  }
  return lessons
}

// Throws if the browser refuses storage, or holds progress that this version must not overwrite.
function storedLessons(only) {
  const text = localStorage.getItem(PROGRESS.format)
  return text ? parseProgress(text, only) : Object.create(null)
}

function lessonIn(lessons, name) {
  return (lessons[name] ??= { step: 0, answers: Object.create(null) })
}

function progressOf(name) {
  try {
    return lessonIn(storedLessons(name), name)
  } catch {
    return { step: 0, answers: Object.create(null) }
  }
}

// The window gets this event whenever progress changes, in this tab or another.
const announceProgress = () => window.dispatchEvent(new Event(PROGRESS.format))
// Each component has its own copy of this script, and one listener is enough.
if (!window[PROGRESS.format]) {
  window[PROGRESS.format] = true
  window.addEventListener("storage", ({ key }) => (key ?? PROGRESS.format) === PROGRESS.format && announceProgress())
}

// Says whether the change could be kept.
function changeProgress(change) {
  try {
    const lessons = storedLessons()
    const before = JSON.stringify(lessons)
    change(lessons)
    if (JSON.stringify(lessons) === before) return true
    localStorage.setItem(PROGRESS.format, JSON.stringify({ ...PROGRESS, lessons }))
  } catch {
    return false
  }
  queueMicrotask(announceProgress)
  return true
}

// Loading a file adds to what is here.
function mergeProgress(text) {
  const loaded = parseProgress(text)
  const kept = changeProgress((lessons) => {
    for (const [name, { step, answers }] of Object.entries(loaded)) {
      const lesson = lessonIn(lessons, name)
      lesson.step = Math.max(lesson.step, step)
      for (const [key, record] of Object.entries(answers)) lesson.answers[key] = mergeRecords(lesson.answers[key], record)
    }
  })
  if (!kept) throw Error("This browser would not store the progress.")
}

// Unlike file.text(), a FileReader heeds the mark at the start of UTF-16.
const textIn = (file) =>
  new Promise((resolve) => Object.assign(new FileReader(), { onloadend: ({ target }) => resolve(target.result) }).readAsText(file))

function wireProgress(root) {
  const [named, save, load, picker, said] = [".name", ".save", ".load", "[type=file]", ".said"].map((name) => root.querySelector(`.progress ${name}`))
  if (!save) return
  const attempt = async (work) => {
    try {
      said.textContent = await work()
    } catch (error) {
      said.textContent = error.message
    }
  }
  attempt(() => ((named.value = localStorage.getItem(LEARNER.name) ?? ""), ""))
  named.oninput = () => attempt(() => (localStorage.setItem(LEARNER.name, named.value), ""))
  save.onclick = () =>
    attempt(() => {
      // The id tells a teacher that two files are from one browser.
      const id = (localStorage[LEARNER.id] ??= [...crypto.getRandomValues(new Uint32Array(3))].map((part) => part.toString(16)).join(""))
      const saved = { ...PROGRESS, name: named.value.trim(), id, saved: new Date().toISOString(), lessons: storedLessons() }
      const file = new Blob([JSON.stringify(saved, null, 1)], { type: "application/json" })
      Object.assign(document.createElement("a"), { href: URL.createObjectURL(file), download: "fishery-explorer-progress.json" }).click()
      return "Saved to your downloads."
    })
  load.onclick = () => picker.click()
  picker.onchange = () =>
    attempt(async () => {
      const [file] = picker.files
      mergeProgress(file.size > LARGEST_PROGRESS ? "" : await textIn(file))
      picker.value = ""
      return "Loaded."
    })
}

// Each outcome's sign and words. Only an answer that the learner found has a tick.
const OUTCOMES = {
  "first-time": ["✓", "right first time"],
  "after-tries": ["✓", "right after another try"],
  "with-hints": ["✓", "right with some help"],
  "wrong-prediction": ["!", "new to you"],
  copied: ["=", "from the worked answer"],
  done: ["•", "done earlier"],
  "not-yet": ["", "to do"],
}

// A dot for each of a lesson's exercises with these `keys`, and the same in words.
function outcomeDots(answers, keys) {
  const outcomes = keys.map((key) => outcomeOf(answers[key]))
  const counts = Object.entries(OUTCOMES).map(([name, [, words]]) => [outcomes.filter((one) => one === name).length, words])
  const title = counts.filter(([count]) => count).map((parts) => parts.join(" ")).join(", ")
  const dots = Object.assign(document.createElement("span"), { className: "outcomes", title, role: "img", ariaLabel: title })
  for (const outcome of outcomes) {
    dots.appendChild(Object.assign(document.createElement("i"), { textContent: OUTCOMES[outcome][0] })).dataset.outcome = outcome
  }
  return dots
}

// Keeps the dots up to date on a step bar, whose buttons list their keys in `data-exercises`.
function showStepOutcomes(root, lesson) {
  const { answers } = progressOf(lesson)
  for (const button of root.querySelectorAll("[data-exercises]")) {
    const keys = JSON.parse(button.dataset.exercises)
    if (!keys.length) continue
    const dots = outcomeDots(answers, keys)
    button.querySelector(".outcomes")?.remove()
    button.append(dots)
    button.ariaDescription = dots.title
  }
}
