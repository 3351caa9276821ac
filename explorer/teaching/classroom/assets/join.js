// Joining a class, and then keeping the teacher's copy of the progress record up to date.
// It comes after progress.js, and after SERVED, which holds the bar's html and `invited`.

const MEMBER = "fishery-explorer-class" // { name, notebook }, from joining until leaving
const DECLINED = "fishery-explorer-class-declined"
// Whoever has the key can replace the record. It outlives leaving, and "Forget everything", until
// the server has been told: so it is kept under a name that is not among those forgotten.
const KEY = "class-key"
const [HEARTBEAT, PAUSE] = [5000, 400] // ms

const host = Object.assign(document.createElement("div"), { className: "class-bar" })
const bar = host.attachShadow({ mode: "open" })
bar.innerHTML = SERVED.html
const part = (selector) => bar.querySelector(selector)
const lessonHere = location.pathname.endsWith("/lesson") ? new URLSearchParams(location.search).get("name") : null
let [asking, trouble, sent, timer, busy, again] = [false, "", {}, null, false, false]

function kept(name) {
  try {
    return localStorage.getItem(name)
  } catch {
    return null
  }
}

function membership() {
  try {
    return JSON.parse(kept(MEMBER))
  } catch {
    return null
  }
}

const newKey = () => Array.from(crypto.getRandomValues(new Uint8Array(16)), (byte) => byte.toString(16).padStart(2, "0")).join("")

function drawBar() {
  const member = membership()
  const invited = SERVED.invited && !kept(DECLINED)
  const state = member ? "joined" : asking ? "asking" : invited ? "invited" : lessonHere === null ? "quiet" : "none"
  for (const one of bar.querySelectorAll("[data-state]")) one.hidden = one.dataset.state !== state
  part(".who").textContent = member?.name ?? ""
  for (const one of bar.querySelectorAll(".trouble")) if (one.textContent !== trouble) one.textContent = trouble
  // Someone who works alone finds it only at the foot of the list of lessons.
  const atFoot = state === "quiet" && !SERVED.invited
  if (!host.isConnected || atFoot === (document.body.firstChild === host)) document.body[atFoot ? "append" : "prepend"](host)
}

async function tell(method, key, body, tag = "") {
  const headers = { "Class-Key": key, "Class-Tag": tag }
  const reply = await fetch("class/report", { method, headers, body, signal: AbortSignal.timeout(20_000) }).catch(() => null)
  if (reply?.status === 403) throw Error("Your teacher cannot see your work just now. Reload the page, and give the class password.")
  const answer = await reply?.json().catch(() => null)
  if (!answer) throw Error("The server is not answering. Your work is kept here, and your teacher will see it when the server is back.")
  if (answer.refusal) throw Error(`${answer.refusal} Your work is kept here: save it to a file to hand it in.`)
  return answer
}

async function exchange() {
  const member = membership()
  if (member && !kept(KEY)) localStorage.setItem(KEY, newKey())
  const key = kept(KEY)
  if (!key) return
  if (!member) {
    await tell("DELETE", key)
    if (!membership()) localStorage.removeItem(KEY)
    return
  }
  const lessons = storedLessons()
  // What is typed and not yet checked is no answer, and stays here.
  for (const { answers } of Object.values(lessons)) for (const record of Object.values(answers)) delete record.draft
  const body = JSON.stringify({ ...PROGRESS, name: member.name, notebook: member.notebook, lessons })
  // While nothing changes only a tag goes. A server that has restarted does not know it.
  if (body === sent.body && (await tell("POST", key, "", sent.tag)).held) return
  const { tag } = await tell("PUT", key, body)
  sent = tag ? { body, tag } : {}
  if (!tag && membership() && kept(KEY) === key) localStorage.removeItem(KEY) // left, and joined again
}

async function report() {
  if (busy) return (again = true)
  ;[busy, again] = [true, false]
  try {
    await exchange()
    trouble = ""
  } catch (error) {
    trouble = membership() ? error.message : ""
  }
  busy = false
  drawBar()
  reportIn(again ? PAUSE : HEARTBEAT * (0.8 + 0.4 * Math.random()))
}

function reportIn(delay) {
  clearTimeout(timer)
  timer = setTimeout(report, delay)
}

// Of several tabs, the one in use says which lesson the learner is in.
function changed(event) {
  const member = membership()
  const inUse = event?.type === PROGRESS.format ? document.hasFocus() : !document.hidden
  if (member && lessonHere && inUse && member.notebook !== lessonHere) {
    localStorage.setItem(MEMBER, JSON.stringify({ ...member, notebook: lessonHere }))
  }
  reportIn(PAUSE)
}

for (const button of bar.querySelectorAll(".ask")) {
  button.onclick = () => {
    asking = true
    drawBar()
    part("input").focus()
    part("input").value ||= kept(LEARNER.name) ?? ""
  }
}
for (const button of bar.querySelectorAll(".decline")) {
  button.onclick = () => {
    asking = false
    try {
      localStorage.setItem(DECLINED, "yes")
    } catch {
      SERVED.invited = false
    }
    drawBar()
  }
}
part("form").onsubmit = (event) => {
  event.preventDefault()
  const name = part("input").value.trim()
  try {
    localStorage.setItem(LEARNER.name, name)
    for (const box of document.querySelectorAll(".progress .name")) box.value = name
    localStorage.setItem(MEMBER, JSON.stringify({ name, notebook: "" }))
    localStorage.removeItem(DECLINED)
    asking = false
    changed()
  } catch {
    trouble = "This browser keeps nothing, so it cannot join. You can still work through the lessons."
  }
  drawBar()
  part(".who").focus()
}
part(".leave").onclick = () => {
  localStorage.removeItem(MEMBER)
  drawBar()
  report()
}
addEventListener("storage", ({ key }) => [MEMBER, DECLINED].includes(key) && drawBar())
for (const type of [PROGRESS.format, "focus"]) addEventListener(type, changed)
document.addEventListener("visibilitychange", () => (document.hidden ? report() : changed()))
drawBar()
changed()
