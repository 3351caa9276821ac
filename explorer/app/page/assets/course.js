// Fills the course page's progress bars, and sends each link to the step that was last open.

function showProgress() {
  for (const card of document.querySelectorAll("[data-lesson]")) {
    const { step, answers } = progressOf(card.dataset.lesson)
    const keys = JSON.parse(card.dataset.exercises)
    const done = keys.filter((key) => answers[key]?.done).length
    card.querySelector("a").search = new URLSearchParams({ name: card.dataset.name, step: step + 1 })
    if (!keys.length) continue
    card.querySelector("progress").value = done / keys.length
    card.querySelector(".count").textContent = `${done} of ${keys.length} done`
  }
}
wireProgress(document)
for (const type of ["pageshow", "storage", PROGRESS.format]) window.addEventListener(type, showProgress)
showProgress()
