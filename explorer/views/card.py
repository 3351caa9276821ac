"""A plot with its title and legend."""

from collections.abc import Callable
from typing import Any

import panel as pn

from explorer.views.bench import Bench
from explorer.views.component import Piece
from explorer.views.figure import Draw, Figure, Scene
from explorer.views.live_plot import LivePlot
from explorer.views.markup import asset


def box(*children: Any, name: str, **params: Any) -> Any:
    """A container that the rules for `name` in layout.css lay out."""
    params = {"sizing_mode": "stretch_both", "margin": 0, **params}
    return pn.Column(*children, css_classes=[name], stylesheets=[asset("layout.css")], **params)


class Card:
    """Shows whatever figure it is given, under a heading that may hold controls."""

    def __init__(
        self,
        bench: Bench,
        heading: Piece | None = None,
        on_tap: Callable[[float, float], None] | None = None,
    ) -> None:
        self.bench, self.plot = bench, LivePlot(on_tap)
        self.heading = heading or Piece(bench)
        self._words: Any = None
        self.layout = box(self.heading, self.plot.pane, name="card")

    def show(self, figure: Figure, template: str = "heading", **values: Any) -> None:
        words = (
            figure.title,
            figure.note,
            figure.placeholder,
            [(one.label, one.style) for one in figure.layers],
            values,
        )
        if words != self._words:
            self._words = words
            self.heading.draw(template, figure=figure, **values)
        if self.plot.pane.visible != bool(figure.layers):
            self.plot.pane.visible = bool(figure.layers)
        if figure.layers:
            self.plot.show(figure, self.bench.epoch)


class PlotCard(Card):
    """One of a family's plots, following the bench."""

    def __init__(self, bench: Bench, draw: Draw) -> None:
        super().__init__(bench)
        self._draw = draw

    def refresh(self) -> None:
        self.show(self._draw(Scene(self.bench.model, self.bench.revealed)))
