// A learner's progress. It lives in this browser and in the files that they save, and nowhere else.
// { format, version, lessons: { name: { step, answers: { key: { answer, done, hints, shown } } } } }

const PROGRESS = { format: "fishery-explorer-progress", version: 1 }
const LARGEST_PROGRESS = 2e6

const isRecord = (value) => typeof value === "object" && value !== null && !Array.isArray(value)

function parseProgress(text) {
  let found
  try {
    found = JSON.parse(text)
  } catch {}
  if (found?.format !== PROGRESS.format || !isRecord(found.lessons)) throw Error("This is not a progress file.")
  if (found.version !== PROGRESS.version) throw Error("This progress was saved by a newer Fishery Explorer. Update it first.")
  const lessons = Object.create(null)
  for (const [name, lesson] of Object.entries(found.lessons)) {
    const answers = Object.entries(isRecord(lesson?.answers) ? lesson.answers : {}).filter(([, one]) => isRecord(one))
    lessons[name] = { step: Number.isInteger(lesson?.step) ? lesson.step : 0, answers: Object.assign(Object.create(null), Object.fromEntries(answers)) }
  }
  return lessons
}

// Throws if the browser refuses storage, or holds progress that this version must not overwrite.
function storedLessons() {
  const text = localStorage.getItem(PROGRESS.format)
  return text ? parseProgress(text) : Object.create(null)
}

function lessonIn(lessons, name) {
  return (lessons[name] ??= { step: 0, answers: Object.create(null) })
}

function progressOf(name) {
  try {
    return lessonIn(storedLessons(), name)
  } catch {
    return { step: 0, answers: {} }
  }
}

// Says whether the change could be kept.
function changeProgress(change) {
  try {
    const lessons = storedLessons()
    change(lessons)
    localStorage.setItem(PROGRESS.format, JSON.stringify({ ...PROGRESS, lessons }))
    return true
  } catch {
    return false
  }
}

// Loading a file adds to what is here. An exercise that is already done stays done.
function mergeProgress(text) {
  const loaded = parseProgress(text)
  const kept = changeProgress((lessons) => {
    for (const [name, { step, answers }] of Object.entries(loaded)) {
      const lesson = lessonIn(lessons, name)
      lesson.step = Math.max(lesson.step, step)
      for (const [key, one] of Object.entries(answers)) if (!lesson.answers[key]?.done) lesson.answers[key] = one
    }
  })
  if (!kept) throw Error("This browser would not store the progress.")
}

function wireProgress(root) {
  const [save, load, picker, said] = [".save", ".load", "[type=file]", ".said"].map((name) => root.querySelector(`.progress ${name}`))
  if (!save) return
  const attempt = async (work) => {
    try {
      said.textContent = await work()
    } catch (error) {
      said.textContent = error.message
    }
  }
  save.onclick = () =>
    attempt(() => {
      const file = new Blob([JSON.stringify({ ...PROGRESS, lessons: storedLessons() }, null, 1)], { type: "application/json" })
      Object.assign(document.createElement("a"), { href: URL.createObjectURL(file), download: "fishery-explorer-progress.json" }).click()
      return "Saved to your downloads."
    })
  load.onclick = () => picker.click()
  picker.onchange = () =>
    attempt(async () => {
      const [file] = picker.files
      mergeProgress(file.size > LARGEST_PROGRESS ? "" : await file.text())
      picker.value = ""
      window.dispatchEvent(new Event(PROGRESS.format))
      return "Loaded."
    })
}
