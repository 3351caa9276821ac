"""The adapter between figures and the screen: declare once, then write only what has changed."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import panel as pn
import param
from bokeh.models import FixedTicker, HoverTool, Spacer
from panel.pane.base import Pane

from explorer.plotting.figure import IMPOSSIBLE, Ends, Figure, Layer
from explorer.views import glyphs, stencils

_FEW = 40


@dataclass
class _Drawing:
    """The Bokeh objects of one rendering. A notebook can show a plot more than once."""

    figure: Any
    sources: list[Any]
    colour_bar: Any
    hover: Any


class _Pane(Pane):
    """Its object is a function that makes a Bokeh plot, anew for each place that shows it."""

    @classmethod
    def applies(cls, shown: Any) -> bool:
        return isinstance(getattr(shown, "__self__", None), LivePlot)

    def _get_model(self, doc: Any, root: Any = None, parent: Any = None, comm: Any = None) -> Any:
        model = self.object() if self.object else Spacer()
        model.visible, root = self.visible, root or model
        if comm:  # what a tap changes must be sent back to the notebook
            pn.pane.Bokeh._wrap_bokeh_callbacks(root, model, doc, comm)
        self._models[root.ref["id"]] = model, parent
        return model


class LivePlot:
    """Shows a succession of figures in `pane`, rebuilding only when their structure changes."""

    def __init__(self, on_tap: Callable[[float, float], None] | None = None) -> None:
        self.pane = _Pane(sizing_mode="stretch_both", margin=0)
        self._on_tap = on_tap
        self._structure: Any = None
        self._epoch: Any = None
        self._drawings: list[_Drawing] = []
        self.ranges: tuple[Ends, Ends] = (0, 1), (0, 1)

    def show(self, figure: Figure, epoch: Any = None) -> None:
        """Axes keep still while the data stay inside them, until `epoch` or a label changes."""
        axes = figure.log_x, figure.log_y, figure.years, figure.x_ticks, figure.y_ticks
        structure = [layer.style for layer in figure.layers], axes
        epoch = epoch, figure.x_label, figure.y_label
        fresh = structure != self._structure or epoch != self._epoch
        previous, self.figure = getattr(self, "_drawn", None), figure
        self.ranges = (
            figure.x_range or axis_ends(figure, "x", None if fresh else self.ranges[0]),
            figure.y_range or axis_ends(figure, "y", None if fresh else self.ranges[1]),
        )
        self._epoch = epoch
        same_axes = self._structure is not None and axes == self._structure[1]
        slots = _in_slots(figure.layers, previous.layers) if previous and same_axes else None
        self._structure = structure
        self._drawn = figure if slots is None else replace(figure, layers=slots)
        if slots is None:
            self._drawings = []
            self._declare()
            return
        for drawing in self._drawings:
            self._write(drawing, previous)
        pn.io.push_notebook(self.pane)

    def forget_axes(self) -> None:
        """Have the next figure choose its axes afresh."""
        self._epoch = None

    def _declare(self) -> None:
        with param.parameterized.discard_events(self.pane):
            self.pane.object = self._draw
        self.pane.param.trigger("object")

    def _draw(self) -> Any:
        drawing = _assemble(self._drawn)
        if on_tap := self._on_tap:  # HoloViews' Tap stream does not hear taps in a notebook
            drawing.figure.on_event("tap", lambda event: on_tap(event.x, event.y))
        self._write(drawing, None)
        self._drawings.append(drawing)
        return drawing.figure

    def _write(self, drawing: _Drawing, previous: Figure | None) -> None:
        figure, target = self._drawn, drawing.figure
        for position, layer in enumerate(figure.layers):
            if previous is None or not glyphs.same(layer, previous.layers[position]):
                drawing.sources[position].data = _for_sending(glyphs.columns(layer))
        for side, ends, log in zip("xy", self.ranges, (figure.log_x, figure.log_y), strict=True):
            shown = getattr(target, f"{side}_range")
            if previous is None or (shown.start, shown.end) != ends:
                shown.update(start=ends[0], end=ends[1])
                if log:
                    getattr(target, f"{side}axis")[0].ticker.ticks = log_ticks(*ends)
        if previous is None or previous.x_label != figure.x_label:
            target.xaxis.axis_label = figure.x_label
        if previous is None or previous.y_label != figure.y_label:
            target.yaxis.axis_label = figure.y_label
        if drawing.hover and (previous is None or _tips(previous) != _tips(figure)):
            drawing.hover.tooltips = _tips(figure)
        if drawing.colour_bar and (previous is None or previous.scale != figure.scale):
            drawing.colour_bar.ticker.ticks = list(figure.scale)
            drawing.colour_bar.major_label_overrides = dict(figure.scale)
        if drawing.colour_bar:  # cells with no value are transparent, and show this
            masked = figure.scale or any(one.label for one in figure.layers if one.kind == "image")
            target.background_fill_color = IMPOSSIBLE if masked else "white"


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


def _for_sending(columns: dict[str, Any]) -> dict[str, Any]:
    """Each array is two more frames on the socket, so a short one is cheaper as a list."""
    return {
        name: values.tolist() if isinstance(values, np.ndarray) and len(values) <= _FEW else values
        for name, values in columns.items()
    }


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


def _assemble(figure: Figure) -> _Drawing:
    target = stencils.frame(figure.log_x, figure.log_y)
    marks = [stencils.marks(layer) for layer in figure.layers]
    target.renderers = renderers = [renderer for renderer, _ in marks]
    colour_bar, hover = next((bar for _, bar in marks if bar), None), None
    if figure.years:
        target.xaxis[0].ticker.min_interval = 1
    for axis, words in ((target.xaxis[0], figure.x_ticks), (target.yaxis[0], figure.y_ticks)):
        if words:  # in order, or Bokeh takes all labels but the first to overlap
            axis.update(ticker=FixedTicker(ticks=sorted(words)), major_label_overrides=dict(words))
    kinds = [layer.kind for layer in figure.layers]
    if colour_bar:
        target.add_layout(colour_bar, "right")
        target.grid.visible = False
    elif dots := [one for one, kind in zip(renderers, kinds, strict=True) if kind == "points"]:
        hover = HoverTool(renderers=dots)
        target.add_tools(hover)
    return _Drawing(target, [renderer.data_source for renderer in renderers], colour_bar, hover)


def _tips(figure: Figure) -> list[tuple[str, str]]:
    tips = [(figure.x_label, "@x{0.[000]}"), (figure.y_label, "@y")]
    return [tip for tip in tips if tip[0]]
