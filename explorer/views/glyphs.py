"""How each kind of layer is declared in HoloViews, and which columns feed it afterwards."""

from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh  # registers the backend without touching a notebook's page
import numpy as np
from bokeh.palettes import interp_palette

from explorer.plotting.figure import Layer

# Light is good. The lightness falls steadily, so the order survives any colour blindness.
DEPTHS = interp_palette(("#fffbe6", "#d5eed3", "#8fcfc6", "#4f9fbf", "#2f649b", "#223a66"), 64)


def declare(layer: Layer) -> Any:
    """An element with the layer's look and stand-in data."""
    # HoloViews would widen the range of a lone point down to zero, which a log axis cannot show.
    colour, points = layer.colour, [(1.0, 1.0), (2.0, 2.0)]
    match layer.kind:
        case "line":
            dash = "dashed" if layer.dashed else "solid"
            element = hv.Curve(points)
            style = {"color": colour, "line_width": layer.size or 2.5, "line_dash": dash}
        case "points":
            element = hv.Scatter(points)
            style = {"color": colour, "size": layer.size or 8, "marker": layer.marker}
            style |= {"line_color": "white", "line_width": 1.5 if (layer.size or 0) > 10 else 0.7}
            style |= {"line_color": None} if (layer.size or 8) < 3 else {}
        case "bubbles":
            # Equal sizes would be declared as one number, and not as a column.
            element = hv.Scatter([(x, y, y) for x, y in points], vdims=["y", "z"])
            style = {"color": colour, "size": "z", "line_color": None}
        case "stems":
            element = hv.Segments([(1.0, 1.0, 2.0, 2.0)], ["x", "y", "x1", "y1"])
            style = {"color": colour, "line_width": layer.size or 1.2}
        case "bars" | "boxes":
            element = hv.Rectangles([(1.0, 1.0, 2.0, 2.0)], ["x", "y", "x1", "y1"])
            style = {"fill_color": colour, "line_color": None}
        case "band":
            element = hv.Area([(1.0, 1.0, 2.0), (2.0, 1.0, 2.0)], vdims=["y", "z"])
            style = {"fill_color": colour, "line_color": None}
        case "text":
            element = hv.Labels([(*point, "") for point in points], vdims="text")
            style = {"text_color": colour, "text_font_size": "11px", "text_baseline": "bottom"}
        case "image":
            element = hv.Image(np.eye(2), bounds=(1, 1, 2, 2))
            style = {"cmap": list(DEPTHS), "clim": (0, 1), "colorbar": True}
    style["text_alpha" if layer.kind == "text" else "alpha"] = layer.alpha
    return element.opts(show_legend=False, backend="bokeh", **style)


def columns(layer: Layer) -> dict[str, Any]:
    """The layer's data under the names that HoloViews gave its source's columns."""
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
    pairs = ((one.x, other.x), (one.y, other.y), *[(one.z, other.z)] * (one.kind == "band"))
    if not all(a is b or _bytes(a) == _bytes(b) for a, b in pairs):
        return False
    if one.kind == "text":
        return list(one.z) == list(other.z)
    return one.kind == "band" or one.z is other.z


def _bytes(values: Any) -> bytes:
    return np.asarray(values, dtype=float).tobytes()
