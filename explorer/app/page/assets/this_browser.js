// What every page that keeps something shares: forgetting it all, and reloading.

const OURS = "fishery-explorer"
const FORGOTTEN = `${OURS}-forgotten` // a mark that changes each time that everything is forgotten

// A browser may refuse its storage altogether.
function tried(use) {
  try {
    return use()
  } catch {}
}

const anyName = () => Array.from(crypto.getRandomValues(new Uint8Array(6)), (byte) => byte.toString(16).padStart(2, "0")).join("")
const keysIn = (storage, prefix) => tried(() => Object.keys(window[storage]).filter((key) => key.startsWith(prefix))) ?? []
const clearKeys = (storage, prefix) => keysIn(storage, prefix).forEach((key) => window[storage].removeItem(key))
const lastForgotten = () => tried(() => localStorage.getItem(FORGOTTEN)) ?? ""

// Gives a way to ask whether everything has been forgotten since the page opened. If it is, the
// page is left. A tab that was elsewhere at the time clears its own storage when it comes back.
function heedForgetting() {
  const mark = lastForgotten()
  if (mark && tried(() => sessionStorage.getItem(FORGOTTEN)) !== mark) {
    clearKeys("sessionStorage", OURS)
    tried(() => sessionStorage.setItem(FORGOTTEN, mark))
  }
  const forgotten = () => lastForgotten() !== mark
  addEventListener("storage", ({ key }) => key === FORGOTTEN && forgotten() && location.replace("./"))
  return forgotten
}

// The app's own pages wait until the server can be reached: see connection.js.
const reload = () => dispatchEvent(new Event("explorer:reload", { cancelable: true })) && location.reload()
