"""Where a figure's axes end, and where a log axis has its ticks."""

from typing import Any

import numpy as np

from explorer.plotting.figure import Ends, Figure, Layer


def axis_ends(figure: Figure, axis: str, current: Ends | None) -> Ends:
    """The ends of `axis`, "x" or "y". The `current` ones are kept while they suit the data."""
    framed: list[Layer] = [layer for layer in figure.layers if layer.framed]
    tops = [np.ravel(layer.z) for layer in framed if layer.kind == "band" and axis == "y"]
    values = np.concatenate([np.ravel(getattr(layer, axis)) for layer in framed] + tops + [[]])
    values = values[np.abs(values) < 1e100]
    if getattr(figure, f"log_{axis}"):
        logs = np.log10(values[values > 0])
        start = (np.log10(current[0]), np.log10(current[1])) if current else None
        ends = _padded(logs, axis, False, start)
        return current if current and ends == start else (10 ** ends[0], 10 ** ends[1])
    return _padded(values, axis, axis == "y" and figure.zero, current)


def _padded(values: Any, axis: str, grounded: bool, current: Ends | None) -> Ends:
    if not len(values):
        return current or (0.0, 1.0)
    low, high = float(values.min()), float(values.max())
    if grounded:
        low, high = min(low, 0.0), max(high, 0.0)
    width = high - low or abs(high) or 1.0
    if current and current[0] <= low and high <= current[1] < current[0] + 5 * width:
        return current
    # A curve that has left its axes once is probably still on the move.
    margin = width * (0.25 if current else 0.08 if axis == "y" else 0.03)
    return 0.0 if grounded and low == 0 else low - margin, high + margin


def log_ticks(low: float, high: float) -> list[float]:
    """Round numbers spread over a log axis. Bokeh's own bunch at one end of a short one."""
    if high < 3 * low:
        step = 10 ** np.floor(np.log10((high - low) / 3))
        step *= next(m for m in (1, 2, 5, 10) if (high - low) / (m * step) < 7)
        return (np.arange(np.ceil(low / step), high / step) * step).tolist()
    decades = 10 ** np.arange(np.floor(np.log10(low)), np.log10(high))
    for multiples in ((1, 1.5, 2, 3, 5, 7), (1, 2, 5), (1, 3), (1,)):
        ticks = [tick for tick in np.outer(decades, multiples).ravel() if low <= tick <= high]
        if len(ticks) <= 7:
            break
    return [float(tick) for tick in ticks[:: 1 + len(ticks) // 8]]
