"""An author's HoloViews figure on a lesson's page."""

import json
from typing import Any

import panel as pn
from bokeh.embed import json_item

from explorer.app.page.card import box
from explorer.app.page.live_plot import LivePlot

_HEIGHT = 320  # pixels, for a plot that states none
_WIDE: dict[str, Any] = {"sizing_mode": "stretch_width", "margin": 0}


def as_view(shown: Any) -> Any:
    """Whatever an author has `shown`, as Panel would show it unless it is a HoloViews figure."""
    return holoviews_figure(shown) if pn.pane.HoloViews.applies(shown) else pn.panel(shown)


def holoviews_figure(shown: Any) -> Any:
    """`shown` at the page's width. The plots of a layout stack where that is narrow."""
    import holoviews as hv  # slow to import, and a page may do without it

    def plot(part: Any) -> Any:
        if isinstance(part, hv.Element | hv.Overlay | hv.NdOverlay):
            return _embedded(hv.render(part, backend="bokeh"))
        return pn.pane.HoloViews(part, **_WIDE)  # it may have widgets, or follow a model

    parts = shown if isinstance(shown, hv.Layout) else [shown]
    plots = (pn.Column(plot(part), css_classes=["plot"], **_WIDE) for part in parts)
    return box(*plots, name="lesson-figure", rules="lesson_figure.css", **_WIDE)


def _embedded(figure: Any) -> LivePlot:
    """As a document of its own, like our plots, so that the page's layout never waits for it."""
    plot = LivePlot()
    plot.param.update(sizing_mode="stretch_width", height=figure.height or _HEIGHT)
    figure.sizing_mode = "stretch_both"
    if hasattr(figure, "toolbar"):  # a table has none
        figure.update(frame_width=None, frame_height=None)
        # A finger or the wheel on the plot scrolls the page.
        figure.toolbar.update(active_drag=None, active_scroll=None, logo=None)
    plot.skeleton = json.dumps(json_item(figure))
    return plot
