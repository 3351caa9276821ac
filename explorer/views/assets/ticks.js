// The body of a Bokeh tick formatter: plain digits, grouped by a narrow space.
const size = Math.abs(tick)
if (size !== 0 && (size < 1e-4 || size >= 1e10)) return tick.toExponential(1)
const text = String(Number(tick.toPrecision(10))).replace("-", "−")
const long = Math.max(...ticks.map(Math.abs)) >= 1e4
return long && Number.isInteger(tick) ? text.replace(/\B(?=(\d{3})+$)/g, "\u202f") : text
