// A bar with nothing done has no value, so that it moves while work waits or reports nothing.

function showProgress(root, done) {
  const bar = root.querySelector("progress")
  if (done) bar?.setAttribute("value", done)
  else bar?.removeAttribute("value")
}
