"""A Bokeh plot with no data in it, made once for each structure and shared by every page."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from bokeh import models
from bokeh.document import Document
from bokeh.embed import json_item

from explorer.app.page import glyphs
from explorer.app.page.markup import asset
from explorer.plotting.figure import Figure, Layer

_FONT = "Segoe UI, Helvetica Neue, Arial, sans-serif"
_INK, _RULE, _AXIS = "#44525f", "#e8edf1", "#aab6c1"
_LABELS = {"major_label_text_font": _FONT, "major_label_text_color": _INK}


@dataclass(frozen=True)
class AxisStyle:
    """`words` stand in place of numbers, and a `whole` axis has no ticks between years."""

    log: bool
    words: tuple[tuple[float, str], ...]
    whole: bool = False


@dataclass(frozen=True, eq=False)
class Skeleton:
    """`item` is what `Bokeh.embed.embed_item` takes. `ids` name the models that a figure fills.

    They are `plot`, `source N` for each layer, and `range`, `axis` and `ticker` after `x` or `y`.
    A plot with points has a `hover`, and one with an image a `colour bar` and a `colour ticker`.
    """

    item: str
    ids: Mapping[str, str]


def axis_styles(figure: Figure) -> tuple[AxisStyle, AxisStyle]:
    """What is fixed about a figure's x and y axes once it has been drawn."""
    return (
        AxisStyle(figure.log_x, tuple(sorted(figure.x_ticks.items())), figure.years),
        AxisStyle(figure.log_y, tuple(sorted(figure.y_ticks.items()))),
    )


def skeleton_of(figure: Figure) -> Skeleton:
    """The empty plot that can show this figure."""
    return _skeleton(tuple(layer.style for layer in figure.layers), *axis_styles(figure))


@lru_cache(maxsize=512)
def _skeleton(styles: tuple[Any, ...], x: AxisStyle, y: AxisStyle) -> Skeleton:
    plot = models.Plot(
        title=None,
        toolbar_location=None,
        sizing_mode="stretch_both",
        outline_line_color=None,
        min_border_right=14,
        min_border_top=6,
        # A plot takes no keys, so the outline that a tap would leave round it says nothing.
        css_variables={"--outline-width": "0", "--highlight-color": "transparent"},
    )
    layers = [
        Layer(kind, (), (), colour, dashed=dashed, size=size, marker=marker, alpha=alpha, z=())
        for kind, colour, dashed, size, marker, alpha in styles
    ]
    named: dict[str, Any] = {"plot": plot}
    gridded = all(layer.kind != "image" for layer in layers)
    named |= _add_axis(plot, "x", x, gridded) | _add_axis(plot, "y", y, gridded)
    dots = []
    for position, layer in enumerate(layers):
        source = models.ColumnDataSource({name: [] for name in glyphs.COLUMNS[layer.kind]})
        renderer = models.GlyphRenderer(data_source=source, glyph=glyphs.glyph(layer))
        if not gridded and all(above.kind == "points" for above in layers[position:]):
            renderer.level = "overlay"  # a marker then moves without its surface being painted
        plot.renderers.append(renderer)
        named[f"source {position}"] = source
        if layer.kind == "points":
            dots.append(renderer)
        if layer.kind == "image" and "colour bar" not in named:
            named |= _add_colour_bar(plot, renderer.glyph.color_mapper)
    if dots and gridded:
        named["hover"] = models.HoverTool(renderers=dots)
        plot.add_tools(named["hover"])
    document = Document()
    document.config.notifications = None  # each plot would add its own box to the page
    document.add_root(plot)
    return Skeleton(json.dumps(json_item(plot)), {name: one.id for name, one in named.items()})


def _add_axis(plot: Any, side: str, style: AxisStyle, gridded: bool) -> dict[str, Any]:
    ticker = (
        # In order, or Bokeh takes all labels but the first to overlap.
        models.FixedTicker(ticks=[place for place, _ in style.words])
        if style.log or style.words
        else models.BasicTicker(min_interval=1 if style.whole else 0)
    )
    axis = (models.LogAxis if style.log else models.LinearAxis)(
        **_LABELS,
        ticker=ticker,
        formatter=models.CustomJSTickFormatter(code=asset("ticks.js")),
        major_label_overrides=dict(style.words),
        axis_label_text_font=_FONT,
        axis_label_text_font_style="normal",
        axis_label_text_font_size="12px",
        axis_label_text_color=_INK,
        axis_line_color=_AXIS,
        major_tick_line_color=_AXIS,
        major_tick_in=0,
        minor_tick_line_color=None,
    )
    if side == "x":
        axis.major_label_policy = models.NoOverlap(min_distance=4)
    ends = models.Range1d(1, 10)
    scale = models.LogScale() if style.log else models.LinearScale()
    plot.update(**{f"{side}_range": ends, f"{side}_scale": scale})
    plot.add_layout(axis, "below" if side == "x" else "left")
    if gridded:
        plot.add_layout(models.Grid(axis=axis, dimension="xy".index(side), grid_line_color=_RULE))
    return {f"{side} range": ends, f"{side} axis": axis, f"{side} ticker": ticker}


def _add_colour_bar(plot: Any, mapper: Any) -> dict[str, Any]:
    ticker = models.FixedTicker(ticks=[])
    bar = models.ColorBar(
        **_LABELS,
        color_mapper=mapper,
        ticker=ticker,
        location=(0, 0),
        width=10,
        padding=4,
        label_standoff=8,
        bar_line_color=None,
        major_tick_line_color=None,
    )
    plot.add_layout(bar, "right")
    return {"colour bar": bar, "colour ticker": ticker}
