"""The parts of a plot, each rendered by HoloViews once in a process and from then on copied.

Rendering a plot takes a quarter of a second, and copying its parts a few milliseconds. The
originals are never changed or put on a page.
"""

from functools import cache, lru_cache
from typing import Any

import holoviews as hv
from bokeh.core.property.wrappers import PropertyValueContainer
from bokeh.model import Model
from bokeh.models import CustomJSTickFormatter, FixedTicker, NoOverlap
from bokeh.plotting import figure

from explorer.plotting.figure import Layer
from explorer.views import glyphs
from explorer.views.markup import asset

_FONT = "Segoe UI, Helvetica Neue, Arial, sans-serif"
_INK, _RULE, _AXIS = "#44525f", "#e8edf1", "#aab6c1"
_LABELS = {"major_label_text_font": _FONT, "major_label_text_color": _INK}


def frame(log_x: bool, log_y: bool) -> Any:
    """A Bokeh plot with axes and nothing on them."""
    return _copy(_frame(log_x, log_y), {})


def marks(layer: Layer) -> tuple[Any, Any]:
    """The Bokeh renderer for a layer, and its colour bar if it has one."""
    renderer, colour_bar = _copy(_marks(*layer.style), {})
    return renderer, colour_bar


@cache
def _frame(log_x: bool, log_y: bool) -> Any:
    element = hv.Curve([(1.0, 1.0), (2.0, 2.0)]).opts(
        backend="bokeh",
        responsive=True,
        toolbar=None,
        default_tools=[],
        show_title=False,
        shared_axes=False,
        logx=log_x,
        logy=log_y,
    )
    plot = hv.render(element, backend="bokeh")
    plot.update(renderers=[], margin=0, sizing_mode="stretch_both")
    # WebGL is read back into the page after every move, which is slower for plots this small.
    plot.output_backend = "canvas"
    plot.update(outline_line_color=None, min_border_right=14, min_border_top=6)
    # A plot takes no keys, so the outline that a tap would leave round it says nothing.
    plot.css_variables = {"--outline-width": "0", "--highlight-color": "transparent"}
    plot.grid.grid_line_color = _RULE
    plot.xaxis[0].major_label_policy = NoOverlap(min_distance=4)
    for axis, log in ((plot.xaxis[0], log_x), (plot.yaxis[0], log_y)):
        axis.update(
            **_LABELS,
            axis_label_text_font=_FONT,
            axis_label_text_font_style="normal",
            axis_label_text_font_size="12px",
            axis_label_text_color=_INK,
            axis_line_color=_AXIS,
            major_tick_line_color=_AXIS,
            major_tick_in=0,
            minor_tick_line_color=None,
            formatter=CustomJSTickFormatter(code=asset("ticks.js")),
        )
        if log:
            axis.ticker = FixedTicker(ticks=[])
    return plot


@cache
def _scrap() -> Any:
    return figure(tools=[])


@lru_cache(maxsize=1000)
def _marks(
    kind: Any, colour: str, dashed: bool, size: float | None, marker: str, alpha: float
) -> list[Any]:
    element = glyphs.declare(Layer(kind, (), (), colour, "", dashed, size, marker, alpha))
    # As in an overlay, it draws on a plot that it is given, which saves making axes for it.
    plot = hv.Store.registry["bokeh"][type(element)](
        element, renderer=hv.Store.renderers["bokeh"], overlaid=1, apply_ranges=False
    )
    plot.initialize_plot(plot=_copy(_scrap(), {}))
    renderer, colour_bar = plot.handles["glyph_renderer"], plot.handles.get("colorbar")
    renderer.update(selection_glyph=None, nonselection_glyph=None, muted_glyph=None)
    if colour_bar:
        colour_bar.update(**_LABELS, ticker=FixedTicker(ticks=[]), width=10, padding=4)
        colour_bar.update(bar_line_color=None, major_tick_line_color=None, title=None)
    return [renderer, colour_bar]


def _copy(value: Any, copies: dict[int, Any]) -> Any:
    """A deep copy with new identities. Bokeh's own is shallow, and as slow as a constructor."""
    kind: Any = type(value)
    if isinstance(value, Model):
        if id(value) not in copies:
            twin = copies[id(value)] = kind.__new__(kind)
            state = {name: _copy(held, copies) for name, held in vars(value).items()}
            vars(twin).update(state, _id=twin.id, _document=None, _temp_document=None)
            for name, held in (twin._property_values | twin._unstable_default_values).items():
                if isinstance(held, PropertyValueContainer):
                    held._register_owner(twin, twin.lookup(name))
        return copies[id(value)]
    if isinstance(value, list | set):
        return kind([_copy(item, copies) for item in value])
    if isinstance(value, dict):
        found = {key: _copy(item, copies) for key, item in value.items()}
        factory = [value.default_factory] if hasattr(value, "default_factory") else []
        return kind(*factory, found)
    return value
