// The body of a Bokeh tick formatter: plain digits, grouped by a narrow space.
const size = Math.abs(tick)
if (size !== 0 && (size < 1e-4 || size >= 1e13)) return tick.toExponential(1)
const plain = (value) => String(Number(value.toPrecision(10))).replace("-", "−")
const greatest = Math.max(...ticks.map(Math.abs))
if (greatest >= 1e7 && size >= 1e6) return size >= 1e9 ? `${plain(tick / 1e9)} bn` : `${plain(tick / 1e6)} M`
const text = plain(tick)
const long = greatest >= 1e4
return long && Number.isInteger(tick) ? text.replace(/\B(?=(\d{3})+$)/g, "\u202f") : text
