// Shows how each lesson has gone on its card, and sends each link to the step that was last open.

function showProgress() {
  for (const card of document.querySelectorAll("[data-lesson]")) {
    const { step, answers } = progressOf(card.dataset.lesson)
    const keys = JSON.parse(card.dataset.exercises)
    const done = keys.filter((key) => outcomeOf(answers[key]) !== "not-yet").length
    card.querySelector("a").search = new URLSearchParams({ name: card.dataset.name, step: step + 1 })
    if (!keys.length) continue
    card.querySelector(".count").textContent = `${done} of ${keys.length} done`
    const dots = outcomeDots(answers, keys)
    if (done) dots.append(Object.assign(document.createElement("small"), { textContent: dots.title }))
    card.querySelector(".outcomes")?.remove()
    card.append(dots)
  }
}
wireProgress(document)
for (const type of ["pageshow", PROGRESS.format]) window.addEventListener(type, showProgress)
showProgress()
