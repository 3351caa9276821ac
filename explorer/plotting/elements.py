"""The one converter from a `Figure` to HoloViews elements that hold its data."""

import re
import textwrap
from dataclasses import replace
from functools import cache
from typing import Any

import holoviews as hv
import numpy as np

from explorer.plotting import options
from explorer.plotting.axes import axis_ends
from explorer.plotting.figure import Ends, Figure, Layer

Frame = tuple[Ends, Ends]

_WITH_UNIT = re.compile(r"(.+?) \((.+)\)")
_PLACEHOLDER_WIDTH = 50  # characters


@cache
def load_backend() -> None:
    """Have HoloViews ready to draw, in a notebook too. A backend that is chosen stays chosen."""
    import holoviews.plotting.bokeh  # noqa: F401  It becomes the current backend only if alone.

    formats = hv.Store.display_formats
    hv.extension(hv.Store.current_backend, inline=True, logo=False, display_formats=formats)


def to_holoviews(figure: Figure, frame: Frame | None = None) -> Any:
    """An overlay with an element for each layer that shows anything.

    `frame` fixes the ends of the x and y axes. Without it, an axis that the figure leaves open
    also widens to take in the data of whatever is overlaid.
    """
    load_backend()
    layers = [layer for layer in figure.layers if _shows(layer)]
    if not layers:
        return _words(figure, framed=frame is not None)
    if len(layers) == 1 and layers[0].label:  # HoloViews gives a lone curve no legend
        figure = replace(figure, title=f"{figure.title} ({layers[0].label})")
    fixed = frame or (figure.x_range, figure.y_range)
    ends = fixed[0] or axis_ends(figure, "x", None), fixed[1] or axis_ends(figure, "y", None)
    x, y = (
        dimension.clone(**{"range" if hard else "soft_range": tuple(map(float, both))})
        for dimension, hard, both in zip(_dimensions(figure), fixed, ends, strict=True)
    )
    elements = ((_element(layer, figure, x, y, ends), layer) for layer in layers)
    dressed = [options.dress(element, layer, figure, ends) for element, layer in elements]
    return options.overlay(dressed, figure, ends)


def _shows(layer: Layer) -> bool:
    """Not a layer that only holds the axes open, or that keeps a place for data to come."""
    if layer.kind == "image":
        return True
    return layer.alpha > 0 and bool(layer.label or np.isfinite(_numbers(layer.y)).any())


def _words(figure: Figure, framed: bool) -> Any:
    """What a figure says in place of a plot. In a frame, there are axes for the plot to come."""
    words = textwrap.fill(figure.placeholder or "There is nothing to show.", _PLACEHOLDER_WIDTH)
    ends = (1.0, 2.0), (1.0, 2.0)
    x, y = (dimension.clone(range=ends[0]) for dimension in _dimensions(figure))
    layer = Layer("text", 1.5, 1.5, options.INK, z=[words])
    element = _element(layer, figure, x, y, ends)
    return options.overlay([options.dress(element, layer, figure, ends, axes=framed)], figure, ends)


def _dimensions(figure: Figure) -> tuple[Any, Any]:
    """An image's axes are named as its table's are, and any others after their labels."""
    tables = (layer.values for layer in figure.layers if layer.kind == "image")
    names = next(((table.columns.name, table.index.name) for table in tables), ("", ""))
    x, y = _dimension(figure.x_label or "x", names[0]), _dimension(figure.y_label or "y", names[1])
    if x.name == y.name or x.label == y.label:
        y = hv.Dimension(f"{y.name}_y", label=f"{y.label}, y", unit=y.unit)
    return x, y


def _dimension(words: str, name: str = "") -> Any:
    """From "Mean length (cm)": the name mean_length, the label Mean length and the unit cm."""
    label, unit = found.groups() if (found := _WITH_UNIT.fullmatch(words)) else (words, None)
    name = name or "_".join(re.findall(r"\w+", label.lower().replace("%", "percent"))) or "value"
    return hv.Dimension(name, label=label, unit=unit)


def _end(dimension: Any, which: str) -> Any:
    """A second dimension along the same axis, such as the top of a band."""
    return dimension.clone((f"{dimension.name}_{which}", f"{dimension.label}, {which}"))


def _numbers(values: Any) -> Any:
    return np.array(values, dtype=float, ndmin=1)


def _element(layer: Layer, figure: Figure, x: Any, y: Any, ends: Frame) -> Any:
    across, up, label = _numbers(layer.x), _numbers(layer.y), layer.label
    match layer.kind:
        case "line" if np.isnan(across).any() and np.isfinite(across + up).any():
            return hv.Path(_stretches(across, up), [x, y], label=label)
        case "line":
            if not layer.framed and len(across) == 2 and across[0] == across[1]:
                up = up.clip(*ends[1])  # an upright guide, drawn far beyond any axis
            return hv.Curve((across, up), x, y, label=label)
        case "points":
            return hv.Scatter((across, up), x, y, label=label)
        case "stems":
            return hv.Spikes((across, up), x, y, label=label)
        case "bars":
            return hv.Bars((across, up), x, y, label=label)
        case "band":
            return hv.Area((across, up, _numbers(layer.z)), x, [y, _end(y, "upper")], label=label)
        case "boxes":
            if not layer.framed:  # a tint, drawn far beyond any axis
                across, up = across.clip(*ends[0]), up.clip(*ends[1])
            (left, right), (bottom, top) = across.reshape(2, -1), up.reshape(2, -1)
            corners = [x, y, _end(x, "right"), _end(y, "top")]
            return hv.Rectangles((left, bottom, right, top), corners, label=label)
        case "text":
            return hv.Labels((across, up, list(layer.z)), [x, y], "text", label=label)
        case "bubbles":
            columns = across, up, _numbers(layer.values), _numbers(layer.z)
            sizes = [_dimension(figure.z_label, "value"), options.DIAMETER]
            return hv.Points(columns, [x, y], sizes, label=label)
        case "image":  # not an Image, whose cells must be evenly spaced
            table = layer.values
            grid = table.columns.to_numpy(), table.index.to_numpy(), table.to_numpy()
            return hv.QuadMesh(grid, [x, y], _dimension(figure.z_label))


def _stretches(x: Any, y: Any) -> list[Any]:
    """The separate lines of a layer that has NaN between them."""
    known = np.flatnonzero(np.isfinite(x + y))
    return [(x[rows], y[rows]) for rows in np.split(known, np.flatnonzero(np.diff(known) > 1) + 1)]
