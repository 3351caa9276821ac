"""A figure's look as HoloViews options, for Bokeh, and for Matplotlib where it is loaded."""

import textwrap
from collections.abc import Mapping
from typing import Any

import holoviews as hv
import numpy as np
from bokeh.models import BasicTickFormatter
from bokeh.palettes import interp_palette

from explorer.plotting.axes import log_ticks
from explorer.plotting.figure import DEPTHS, IMPOSSIBLE, Ends, Figure, Layer

Options = dict[str, Any]

INK = "#44525f"
DIAMETER = hv.Dimension("diameter", label="Diameter", unit="pixels")  # of a bubble

_WIDTH, _HEIGHT = 640, 360  # pixels, with the legend
_TITLE_WIDTH = 72  # characters
_LEVELS = 256
_POINTS_PER_PIXEL = 0.75
_MATPLOTLIB_MARKERS = {
    "circle": "o",
    "square": "s",
    "triangle": "^",
    "diamond": "d",
    "inverted_triangle": "v",
    "hex": "H",
    "plus": "P",
    "star": "*",
    "x": "X",
}


def dress(
    element: Any, layer: Layer, figure: Figure, ends: tuple[Ends, Ends], axes: bool = True
) -> Any:
    """Give an element its layer's look and its figure's frame, whose axes have these `ends`.

    Every element carries the frame, since `*` keeps the options of elements and not of overlays.
    """
    shared: Options = _frame(figure, ends) | ({} if axes else {"xaxis": None, "yaxis": None})
    ranged = bool(layer.framed) or layer.kind == "boxes"  # which are cut to the frame
    shared |= {"apply_ranges": ranged, "show_legend": bool(element.label)}
    if layer.kind == "image":
        shared |= _colour_scale(layer)
    elif layer.kind != "text":
        shared["alpha"] = layer.alpha
    element.opts(backend="bokeh", **shared | _bokeh(layer, figure))
    if shared.get("logz"):
        element.opts(backend="bokeh", cticks=_ticks({}, True, shared["clim"]))
    if "matplotlib" in hv.Store.loaded_backends():
        element.opts(backend="matplotlib", **shared | _matplotlib(layer, figure))
    return element


def overlay(elements: list[Any], figure: Figure, ends: tuple[Ends, Ends]) -> Any:
    """A figure's dressed elements together, with axes of their own.

    Two stocks side by side can both have "Biomass (t)", and differ a thousandfold. `*` drops these
    options, and its axes then take in the ranges of all its elements' dimensions.
    """
    together = hv.Overlay(elements)
    own = {"xlim": ends[0], "ylim": ends[1], "axiswise": True}
    if "matplotlib" in hv.Store.loaded_backends():
        together.opts(backend="matplotlib", legend_position="best", **own)
    return together.opts(backend="bokeh", shared_axes=False, **own, **_legend(figure))


def _legend(figure: Figure) -> Options:
    """Beside the plot, unless a colour bar is there."""
    return {"legend_position": "top_right" if _has_image(figure) else "right"}


def _has_image(figure: Figure) -> bool:
    return any(layer.kind == "image" for layer in figure.layers)


def _frame(figure: Figure, ends: tuple[Ends, Ends]) -> Options:
    lines = (textwrap.fill(words, _TITLE_WIDTH) for words in (figure.title, figure.note) if words)
    return {
        "title": "\n".join(lines).replace("{", "{{").replace("}", "}}"),  # it is a format string
        "logx": bool(figure.log_x),
        "logy": bool(figure.log_y),
        "xlabel": None if figure.x_label else "",
        "ylabel": None if figure.y_label else "",
        "xticks": _ticks(figure.x_ticks, figure.log_x, ends[0]),
        "yticks": _ticks(figure.y_ticks, figure.log_y, ends[1]),
        "padding": 0,
        "show_grid": bool(figure.layers) and not _has_image(figure),
        "framewise": True,
    }


def _ticks(words: Mapping[float, str], log: bool, ends: Ends) -> list[tuple[float, str]] | None:
    if log and not words:
        words = {tick: f"{tick:.9g}" for tick in log_ticks(*ends)}
    return [(float(place), text) for place, text in sorted(words.items())] or None


def _colour_scale(layer: Layer) -> Options:
    """Limits and colours that give each of an image's values the shade that its `z` asks for."""
    values, shades = layer.values.to_numpy().ravel(), np.ravel(layer.z)
    known = np.flatnonzero(np.isfinite(values + shades))
    order = known[np.argsort(values[known])]
    graded = values[order][shades[order] < 1]
    scale = {"colorbar": True, "clipping_colors": {"NaN": IMPOSSIBLE}}
    if len(graded) < 2 or graded[0] == graded[-1]:
        return scale | {"cmap": list(DEPTHS)}
    low, high = float(graded[0]), float(graded[-1])
    valley = bool(shades[order[0]] < shades[order[-1]])
    log = valley and 0 < 20 * low < high  # or its floor would have few of the levels
    levels = (np.geomspace if log else np.linspace)(low, high, _LEVELS)
    steps = np.interp(levels, values[order], shades[order]).clip(0, 1) * (_LEVELS - 1)
    palette = interp_palette(DEPTHS, _LEVELS)
    return scale | {"cmap": [palette[round(at)] for at in steps], "clim": (low, high), "logz": log}


def _bokeh(layer: Layer, figure: Figure) -> Options:
    colour, size = layer.colour, layer.size
    hooks = [_plain_numbers, *([_whole_years] if figure.years else [])]
    options: Options = {"width": _WIDTH, "height": _HEIGHT, "hooks": hooks}
    options |= {"fontsize": {"title": "10pt", "legend": "9pt"}, "shared_axes": False}
    if layer.kind in ("points", "bubbles", "bars"):  # the others take no such option
        options |= _legend(figure)
    match layer.kind:
        case "line":
            dash = "dashed" if layer.dashed else "solid"
            return options | {"color": colour, "line_width": size or 2.5, "line_dash": dash}
        case "points":
            options |= {"line_color": "white" if (size or 8) >= 3 else None, "line_width": 0.7}
            options |= {"line_color": colour, "line_width": 2} if layer.marker == "x" else {}
            options |= {"marker": layer.marker, "tools": ["hover"]}
            return options | {"color": colour, "size": size or 8}
        case "bubbles":
            options |= {"size": hv.dim(DIAMETER.name), "tools": ["hover"]}
            return options | {"color": colour, "line_color": None}
        case "stems":
            return options | {"color": colour, "line_width": size or 1.2}
        case "bars" | "boxes" | "band":
            hooks += [] if layer.framed else [_beneath]
            return options | {"color": colour, "line_color": None}
        case "text":
            options |= {"text_font_size": "11px", "text_baseline": "bottom"}
            return options | {"text_color": colour}
        case "image":
            hooks.append(_seamless)
            return options | {"line_alpha": 1, "colorbar_opts": {"width": 10}}


def _plain_numbers(plot: Any, _element: Any) -> None:
    for axis in plot.state.axis:
        if isinstance(axis.formatter, BasicTickFormatter):
            axis.formatter.power_limit_high = 9


def _whole_years(plot: Any, _element: Any) -> None:
    if hasattr(ticker := plot.state.xaxis[0].ticker, "min_interval"):
        ticker.min_interval = 1


def _seamless(plot: Any, _element: Any) -> None:
    """An outline in each cell's own colour closes the seams between cells."""
    glyph = plot.handles["glyph"]
    glyph.line_color = glyph.fill_color


def _beneath(plot: Any, _element: Any) -> None:
    """A tint behind the data must not cover a plot that this one is laid over."""
    plot.handles["glyph_renderer"].level = "image"


def _matplotlib(layer: Layer, figure: Figure) -> Options:
    colour, size = layer.colour, _POINTS_PER_PIXEL * (layer.size or 0)
    options: Options = {"aspect": 1.5, "fig_inches": 6, "fontsize": {"title": 10}}
    options["hooks"] = [_whole_years_in_matplotlib] if figure.years else []
    match layer.kind:
        case "line":
            dash = "dashed" if layer.dashed else "solid"
            return options | {"color": colour, "linewidth": size or 1.9, "linestyle": dash}
        case "points":
            options |= {"marker": _MATPLOTLIB_MARKERS[layer.marker], "edgecolors": "none"}
            return options | {"color": colour, "s": (size or 6) ** 2}
        case "bubbles":
            area = (_POINTS_PER_PIXEL * hv.dim(DIAMETER.name)) ** 2
            return options | {"color": colour, "s": area, "edgecolors": "none"}
        case "stems":
            return options | {"color": colour, "linewidth": size or 0.9}
        case "bars":
            return options | {"color": colour}
        case "boxes" | "band":
            options["hooks"] += [] if layer.framed else [_beneath_in_matplotlib]
            return options | {"facecolor": colour, "linewidth": 0}
        case "text":
            return options | {"color": colour, "size": 8, "verticalalignment": "bottom"}
        case "image":
            return options


def _whole_years_in_matplotlib(plot: Any, _element: Any) -> None:
    plot.handles["axis"].locator_params(axis="x", integer=True)


def _beneath_in_matplotlib(plot: Any, _element: Any) -> None:
    plot.handles["artist"].set_zorder(0)
