"""A plot on the page: it is sent once with no data, and after that only what has changed."""

import json
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import param
from bokeh.core.serialization import Serializer

from explorer.plotting.figure import IMPOSSIBLE, Ends, Figure, Layer
from explorer.views import glyphs
from explorer.views.component import Piece, script
from explorer.views.markup import asset
from explorer.views.skeleton import Skeleton, axis_styles, skeleton_of

_LARGE = 8000  # characters. A surface or a cloud of fish is not sent again with each move.


class LivePlot(Piece):
    """Shows a succession of figures. `tapped` is given the x and y of a tap."""

    skeleton = param.String()
    small = param.String()
    large = param.String()
    tappable = param.Boolean()

    _esm = script("plot.js")
    _stylesheets = [asset("plot.css")]

    def __init__(self, bench: Any, tapped: Callable[[float, float], None] | None = None) -> None:
        super().__init__(bench, sizing_mode="stretch_both", tappable=tapped is not None)
        self._tapped = tapped
        self._structure: Any = None
        self._epoch: Any = None
        self._drawn: list[tuple[Layer, str]] = []  # each source's layer, and the line that fills it
        self.ranges: tuple[Ends, Ends] = (0, 1), (0, 1)

    def show(self, figure: Figure, epoch: Any = None) -> None:
        """Axes keep still while the data stay inside them, until `epoch` or a label changes."""
        structure = [layer.style for layer in figure.layers], axis_styles(figure)
        epoch = epoch, figure.x_label, figure.y_label
        fresh = structure != self._structure or epoch != self._epoch
        self.ranges = (
            figure.x_range or axis_ends(figure, "x", None if fresh else self.ranges[0]),
            figure.y_range or axis_ends(figure, "y", None if fresh else self.ranges[1]),
        )
        same_axes = self._structure is not None and structure[1] == self._structure[1]
        layers = _in_slots(figure.layers, [one for one, _ in self._drawn]) if same_axes else None
        if layers is None:
            layers, self._drawn, self._skeleton = figure.layers, [], skeleton_of(figure)
        self.figure, self._structure, self._epoch = figure, structure, epoch
        self._drawn = [(layer, self._data(place, layer)) for place, layer in enumerate(layers)]
        lines = [line for _, line in self._drawn]
        lines += (_line(self._skeleton, *change) for change in self._frame(figure))
        plot = self._skeleton.ids["plot"]
        self.update(
            skeleton=self._skeleton.item,
            small="\n".join([plot, *(line for line in lines if len(line) < _LARGE)]),
            large="\n".join([plot, *(line for line in lines if len(line) >= _LARGE)]),
        )

    def forget_axes(self) -> None:
        """Have the next figure choose its axes afresh."""
        self._epoch = None

    def on_tap(self, x: float | None, y: float | None) -> None:
        if self._tapped and x is not None and y is not None:
            self._tapped(x, y)

    def _data(self, place: int, layer: Layer) -> str:
        if self._drawn and glyphs.same(layer, self._drawn[place][0]):
            return self._drawn[place][1]
        return _line(self._skeleton, f"source {place}", "data", glyphs.columns(layer))

    def _frame(self, figure: Figure) -> Iterator[tuple[str, str, Any]]:
        """The model, property and value of all that is not a layer."""
        for side, (start, end) in zip("xy", self.ranges, strict=True):
            yield f"{side} range", "start", float(start)
            yield f"{side} range", "end", float(end)
            yield f"{side} axis", "axis_label", getattr(figure, f"{side}_label")
            if getattr(figure, f"log_{side}") and not getattr(figure, f"{side}_ticks"):
                yield f"{side} ticker", "ticks", log_ticks(start, end)
        if "hover" in self._skeleton.ids:
            tips = [(figure.x_label, "@x{0.[000]}"), (figure.y_label, "@y")]
            yield "hover", "tooltips", [tip for tip in tips if tip[0]]
        if "colour bar" in self._skeleton.ids:
            yield "colour ticker", "ticks", list(figure.scale)
            yield "colour bar", "major_label_overrides", dict(figure.scale)
            # Cells with no value are transparent, and show this.
            masked = figure.scale or any(one.label for one in figure.layers if one.kind == "image")
            yield "plot", "background_fill_color", IMPOSSIBLE if masked else "white"


def _line(skeleton: Skeleton, name: str, attribute: str, value: Any) -> str:
    """One event of a Bokeh document's JSON patch."""
    model, new = {"id": skeleton.ids[name]}, Serializer(deferred=False).encode(value)
    return json.dumps({"kind": "ModelChanged", "model": model, "attr": attribute, "new": new})


def _in_slots(layers: Sequence[Layer], drawn: Sequence[Layer]) -> list[Layer] | None:
    """The layers in the places of those already drawn, with spare places left empty, if they fit.

    So bands and draws come and go with no new plot.
    """
    waiting, slots = list(layers), []
    for slot in drawn:
        if waiting and waiting[0].style == slot.style:
            slots.append(waiting.pop(0))
        elif slot.kind in ("band", "line", "points"):
            slots.append(replace(slot, x=(), y=(), z=()))
        else:
            return None
    return None if waiting else slots


def axis_ends(figure: Figure, axis: str, current: Ends | None) -> Ends:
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
