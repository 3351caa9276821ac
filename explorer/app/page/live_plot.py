"""A plot on the page: it is sent once with no data, and after that only what has changed."""

import json
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import param
from bokeh.core.serialization import Serializer

from explorer.app.page import glyphs
from explorer.app.page.component import Component, script
from explorer.app.page.jobs import Act
from explorer.app.page.markup import asset
from explorer.app.page.skeleton import Skeleton, axis_styles, skeleton_of
from explorer.data.schemas.selection import Point
from explorer.plotting.axes import axis_ends, log_ticks
from explorer.plotting.figure import IMPOSSIBLE, Ends, Figure, Layer

_REACH = 7.0  # pixels from the middle of a point, within which a tap hits it
_FINGER_REACH = 14.0
_LARGE = 8000  # characters. A surface or a cloud of fish is not sent again with each move.


class LivePlot(Component):
    """Shows a succession of figures. `tapped` is given the x and y of a tap.

    The marker of a layer labelled `handle` can be dragged, which is a run of taps of one `gesture`.
    """

    skeleton = param.String()
    small = param.String()
    large = param.String()
    tappable = param.Boolean()
    handle = param.String()
    handle_layer = param.Integer(doc="The place of the handle's layer among those drawn.")
    drags = param.Integer(doc="The moves of the handle that have been answered.")

    _esm = script("dragging.js", "plot.js")
    _stylesheets = [asset("plot.css")]

    def __init__(
        self, act: Act | None = None, tapped: Callable[[float, float], None] | None = None
    ) -> None:
        super().__init__(act, sizing_mode="stretch_both", tappable=tapped is not None)
        self._tapped = tapped
        self._size: Sequence[int] = 0, 0  # of the axes in pixels, at the last tap
        self._reach = _REACH
        self.gesture: float | None = None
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
        if self.handle and self.handle in (labels := [layer.label for layer in layers]):
            self.handle_layer = labels.index(self.handle)
        self.update(
            skeleton=self._skeleton.item,
            small="\n".join([plot, *(line for line in lines if len(line) < _LARGE)]),
            large="\n".join([plot, *(line for line in lines if len(line) >= _LARGE)]),
        )

    def forget_axes(self) -> None:
        """Have the next figure choose its axes afresh."""
        self._epoch = None

    def on_tap(
        self, x: float | None, y: float | None, size: Sequence[int] = (0, 0), finger: bool = False
    ) -> None:
        """Pass on a tap at `x` and `y`, in the units of axes that are `size` pixels long."""
        self._size, self._reach, self.gesture = size, _FINGER_REACH if finger else _REACH, None
        if self._tapped and x is not None and y is not None:
            self._tapped(x, y)

    def on_drag(self, x: float, y: float, gesture: float) -> None:
        """Pass on a move of the handle to `x` and `y`. The browser then sends the next."""
        self.drags += 1
        self.gesture = gesture
        if self._tapped:
            self._tapped(x, y)

    def cells_at(self, x: float, y: float) -> list[Point]:
        """The cells of the data behind the point that a tap at `x` and `y` hit, if it hit one."""
        least, found = np.inf, []
        for layer in (layer for layer in self.figure.layers if layer.column and len(layer.rows)):
            apart = np.hypot(self._pixels(0, layer.x, x), self._pixels(1, layer.y, y))
            reach = np.maximum(self._reach, layer.z / 2 if layer.kind == "bubbles" else 0)
            nearest = int(np.where(hit := apart <= reach, apart, np.inf).argmin())
            if hit[nearest] and apart[nearest] <= least:  # of equals, the one that is drawn on top
                least, found = apart[nearest], layer.cells(nearest)
        return found

    def _pixels(self, side: int, values: Any, origin: float) -> Any:
        scale: Any = np.log if (self.figure.log_x, self.figure.log_y)[side] else np.asarray
        return (scale(values) - scale(origin)) * self._size[side] / np.ptp(scale(self.ranges[side]))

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
