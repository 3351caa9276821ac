"""A DynamicMap of a figure that is drawn again whenever its model changes."""

import weakref
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import holoviews as hv

from explorer.data import InputError
from explorer.plotting.axes import axis_ends
from explorer.plotting.elements import Frame, load_backend, to_holoviews
from explorer.plotting.figure import Figure

Watch = Callable[[Callable[[], None]], Callable[[], None]]


def follow(draw: Callable[[], Figure], watch: Watch) -> Any:
    """A DynamicMap of `draw()`. `watch` takes a callback for changes, and gives a way to stop.

    The watching stops once the map is neither held nor shown.
    """
    load_backend()
    frames, changes = _Frames(draw), hv.streams.Counter()
    weakly = weakref.ref(changes)

    def changed() -> None:
        if (stream := weakly()) is not None:
            stream.event()

    weakref.finalize(changes, watch(changed))
    return hv.DynamicMap(frames.next, streams=[changes])


class _Frames:
    """Successive overlays, whose axes keep still until the data leave them."""

    def __init__(self, draw: Callable[[], Figure]) -> None:
        self._draw = draw
        self._last = draw()  # now, so that a figure that cannot be drawn is refused at once
        self._frame: Frame | None = None
        self._overlay: Any = None

    def next(self, counter: int) -> Any:
        last = self._last
        try:
            figure = self._draw()
        except InputError as error:
            figure = replace(last, layers=[], note="", placeholder=str(error))
        # A plot that is on show cannot change its scales.
        figure = replace(figure, log_x=last.log_x, log_y=last.log_y)
        same = (last.x_label, last.y_label) == (figure.x_label, figure.y_label)
        x, y = self._frame if self._frame and same else (None, None)
        frame = (
            figure.x_range or axis_ends(figure, "x", x),
            figure.y_range or axis_ends(figure, "y", y),
        )
        overlay = to_holoviews(figure, frame)
        if frame == self._frame and _image(figure) is _image(last) is not None:
            # HoloViews does not send an element again, and an image is nearly all of the data.
            image = self._overlay.QuadMesh.I
            overlay = overlay.clone(
                [image if type(element) is type(image) else element for element in overlay]
            )
        self._last, self._frame, self._overlay = figure, frame, overlay
        return overlay


def _image(figure: Figure) -> Any:
    return next((layer.values for layer in figure.layers if layer.kind == "image"), None)
