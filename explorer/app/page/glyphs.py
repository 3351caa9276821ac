"""The Bokeh glyph for each kind of layer, and the columns that feed it."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from bokeh import models
from bokeh.palettes import interp_palette

from explorer.plotting.figure import DEPTHS, Layer

PALETTE = interp_palette(DEPTHS, 64)

_XY, _BOX = ("x", "y"), ("left", "right", "bottom", "top")
COLUMNS: Mapping[str, tuple[str, ...]] = {
    "line": _XY,
    "points": _XY,
    "band": _XY,
    "bubbles": (*_XY, "size"),
    "stems": (*_XY, "x1", "y1"),
    "bars": _BOX,
    "boxes": _BOX,
    "text": (*_XY, "text"),
    "image": (*_XY, "image", "dw", "dh"),
}


def glyph(layer: Layer) -> Any:
    """A glyph with the layer's look, which reads the `COLUMNS` of its kind."""
    fields = {name: name for name in COLUMNS[layer.kind]}
    stroke = {"line_color": layer.colour, "line_alpha": layer.alpha}
    fill = {"fill_color": layer.colour, "fill_alpha": layer.alpha, "line_color": None}
    match layer.kind:
        case "line":
            dash = "dashed" if layer.dashed else "solid"
            return models.Line(**fields, **stroke, line_width=layer.size or 2.5, line_dash=dash)
        case "points":
            size = layer.size or 8
            rim = {"line_color": "white" if size >= 3 else None, "line_alpha": layer.alpha}
            rim["line_width"] = 1.5 if size > 10 else 0.7
            if layer.marker == "x":  # which has no inside
                rim |= {"line_color": layer.colour, "line_width": 2}
            return models.Scatter(**fields, **fill | rim, size=size, marker=layer.marker)
        case "bubbles":
            return models.Scatter(**fields, **fill)
        case "stems":
            ends = {"x0": "x", "y0": "y", "x1": "x1", "y1": "y1"}
            return models.Segment(**ends, **stroke, line_width=layer.size or 1.2)
        case "bars" | "boxes":
            return models.Quad(**fields, **fill)
        case "band":
            return models.Patch(**fields, **fill)
        case "text":
            ink = {"text_color": layer.colour, "text_alpha": layer.alpha}
            return models.Text(**fields, **ink, text_font_size="11px", text_align="center")
        case "image":
            mapper = models.LinearColorMapper(PALETTE, low=0, high=1, nan_color="rgba(0, 0, 0, 0)")
            return models.Image(**fields, color_mapper=mapper, global_alpha=layer.alpha)


def columns(layer: Layer) -> dict[str, Any]:
    """The layer's data as the `COLUMNS` of its kind."""
    x, y = np.array(layer.x, dtype=float, ndmin=1), np.array(layer.y, dtype=float, ndmin=1)
    match layer.kind:
        case "line" | "points":
            return {"x": x, "y": y}
        case "bubbles":
            return {"x": x, "y": y, "size": np.array(layer.z, dtype=float, ndmin=1)}
        case "stems":
            return {"x": x, "x1": x, "y": np.zeros_like(y), "y1": y}
        case "bars":
            half = 0.4 * (np.diff(x).min() if len(x) > 1 else 1.0)
            return {"left": x - half, "right": x + half, "bottom": np.zeros_like(y), "top": y}
        case "boxes":
            (left, right), (bottom, top) = x.reshape(2, -1), y.reshape(2, -1)
            return {"left": left, "right": right, "bottom": bottom, "top": top}
        case "band":
            return _outline(x, y, np.array(layer.z, dtype=float, ndmin=1))
        case "text":
            return {"x": x, "y": y, "text": list(layer.z)}
        case "image":
            image = [np.asarray(layer.z, dtype=np.float32)]
            return {"image": image, "x": x[:1], "y": y[:1], "dw": np.diff(x), "dh": np.diff(y)}


def _outline(x: Any, low: Any, high: Any) -> dict[str, Any]:
    """Along the bottom and back along the top of each unbroken stretch, with NaN between them."""
    known = np.flatnonzero(np.isfinite(x + low + high))
    stretches = np.split(known, np.flatnonzero(np.diff(known) > 1) + 1)
    return {
        name: np.concatenate([np.r_[out[at], back[at[::-1]], np.nan] for at in stretches])[:-1]
        for name, out, back in (("x", x, x), ("y", low, high))
    }


def same(one: Layer, other: Layer) -> bool:
    """Whether two layers hold the same data."""
    if one is other:
        return True
    pairs = [(one.x, other.x), (one.y, other.y)]
    if one.kind == "band":
        pairs.append((one.z, other.z))
    if not all(a is b or _bytes(a) == _bytes(b) for a, b in pairs):
        return False
    if one.kind == "text":
        return list(one.z) == list(other.z)
    return one.kind == "band" or one.z is other.z


def _bytes(values: Any) -> bytes:
    return np.asarray(values, dtype=float).tobytes()
