"""Cards: a plot with its title and legend, or words in its place."""

from collections.abc import Callable, Collection
from dataclasses import replace
from typing import Any

import numpy as np
import panel as pn

from explorer.app.page.component import Component, PageComponent
from explorer.app.page.live_plot import LivePlot
from explorer.app.page.markup import asset
from explorer.app.page.state import PageState
from explorer.core.model import Model
from explorer.core.plots.overlay import with_bands
from explorer.core.plots.registry import awaiting_biology, drawn, is_same, plots_for
from explorer.data import InputError
from explorer.plotting.figure import MODEL, Draw, Figure, Layer, Scene, Words, kept_colour
from explorer.studies.what_if.scenarios import keep, same_data


def box(*children: Any, name: str, rules: str = "layout.css", **params: Any) -> Any:
    """A container of `children`, laid out by the class `name` in the style sheet `rules`."""
    params = {"sizing_mode": "stretch_both", "margin": 0, **params}
    return pn.Column(*children, css_classes=[name], stylesheets=[asset(rules)], **params)


class Card:
    """Shows whatever figure it is given, under a heading that may hold controls."""

    def __init__(
        self,
        state: PageState,
        heading: Component | None = None,
        on_tap: Callable[[float, float], None] | None = None,
    ) -> None:
        self.state, self.plot = state, LivePlot(state.act, on_tap)
        self.heading = heading or Component()
        self._words: Any = None
        self.layout = box(self.heading, self.plot, name="card")

    def show(self, figure: Figure, template: str = "heading", **values: Any) -> None:
        """Draw `figure`, under a heading made from `template` and `values`."""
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
        if self.plot.visible != bool(figure.layers):
            self.plot.visible = bool(figure.layers)
        if figure.layers:
            self.plot.show(figure, self.state.epoch)

    def close(self) -> None:
        """A card has no work of its own to stop."""


class Heading(PageComponent):
    """A plot's title and legend, with the main plot's Keep button."""

    _stylesheets = [*Component._stylesheets, asset("what_if.css")]

    def on_keep(self) -> None:
        """Keep the model as it stands, as a scenario."""
        self._state.require_typed()
        keep(self._state.kept, self._state.model)


class PlotCard(Card):
    """One of a family's plots, following the page, with a faint line for each kept scenario.

    Layers whose legend is in `hide` are left off.
    """

    def __init__(self, state: PageState, draw: Draw, hide: Collection[str] = ()) -> None:
        super().__init__(state, Heading(state), self._tapped if state.selects else None)
        self._draw, self._hide = draw, set(hide)
        self._main = is_same(draw, plots_for(state.model).main)
        self._drawn_for: Any = None
        self._spread: Any = None
        self._compared: Any = None
        self._awaited: Any = None
        self._kept: list[Layer] = []

    def refresh(self) -> None:
        """Draw the plot again if anything that it shows has changed."""
        state, model, kept = self.state, self.state.model, self.state.kept
        # Each report of a background job refreshes the page, and most leave the plots as they are.
        scene = model, model.signature(), state.revealed, state.epoch, dict(kept)
        if scene == self._drawn_for and state.spread is self._spread and not self._awaited:
            return
        figure = drawn(self._draw, Scene(model, state.revealed, on_event_loop=True))
        # Reference points that are equal share a line, as in "Bpa = MSY Btrigger".
        shown = [one for one in figure.layers if not self._hide >= set(one.label.split(" = "))]
        figure = replace(figure, layers=shown)
        awaited = (model, model.signature()) if figure.slow_work else None
        if figure.slow_work and awaited != self._awaited:
            self.state.work_on_copy(figure.slow_work)
        self._awaited = awaited
        compared = list(kept.items()), type(model), model.data, figure.x_label, figure.y_label
        if compared != self._compared:
            self._compared = compared
            self._kept = [
                _faint(curves, name, position)
                for position, (name, other) in enumerate(kept.items())
                if figure.curves() and (curves := self._curves_of(other, figure))
            ]
        if self._kept:
            figure = replace(figure, layers=[*figure.layers, *self._kept])
        self.show(with_bands(figure, state.spread), keeps=self._main)
        self._drawn_for, self._spread = scene, state.spread

    def _tapped(self, x: float, y: float) -> None:
        """A tap on a point of the data leaves it out, or puts it back."""
        if cells := self.plot.cells_at(x, y):
            self.state.toggle_points(cells)

    def _curves_of(self, other: Model, figure: Figure) -> list[Layer]:
        """What another model draws in this plot, if that can fairly be set beside the figure."""
        model, plots = self.state.model, plots_for(other)
        twins = (draw for draw in plots.draws() if is_same(draw, self._draw))
        if (draw := plots.main if self._main else next(twins, None)) is None:
            return []
        try:
            theirs = drawn(draw, Scene(other))
        except InputError:
            return []
        if (theirs.x_label, theirs.y_label) != (figure.x_label, figure.y_label):
            return []
        # A workbook's data are in its cells, so only the points that it plots can vouch for them.
        shared = same_data(model, other) and (model.data or type(model) is type(other))
        shared = shared or (model.data and other.data and model.data.whole is other.data.whole)
        return theirs.curves() if shared or _points(theirs) == _points(figure) else []


def _points(figure: Figure) -> set[tuple[float, float]]:
    """The observations that a figure shows."""
    return {
        (x, y)
        for layer in figure.layers
        if layer.kind == "points" and layer.colour != MODEL
        for x, y in zip(np.ravel(layer.x).tolist(), np.ravel(layer.y).tolist(), strict=True)
        if np.isfinite(x + y)
    }


def _faint(curves: list[Layer], name: str, position: int) -> Layer:
    """A scenario's curves as one line with gaps, so that it has one entry in the legend."""
    x, y = (np.concatenate([np.append(getattr(c, side), np.nan) for c in curves]) for side in "xy")
    framed = all(curve.framed for curve in curves)
    return Layer("line", x, y, kept_colour(position), name, size=1.6, alpha=0.6, framed=framed)


class WordsView(PageComponent):
    """The text of a `WordsCard`."""

    def __init__(
        self, state: PageState, words: Words, open_tab: Callable[[str], None] | None
    ) -> None:
        own = [asset(words.stylesheet)] if words.stylesheet else []
        super().__init__(state, sizing_mode="stretch_both", stylesheets=own)
        self._open_tab = open_tab

    def on_tab(self, name: str) -> None:
        """Open the tab called `name`."""
        if self._open_tab:
            self._open_tab(name)


class WordsCard:
    """A family's `words`, following the model. Given `open_tab`, they may link to the tabs."""

    def __init__(
        self, state: PageState, words: Words, open_tab: Callable[[str], None] | None = None
    ) -> None:
        self._state, self._words, self._linked = state, words, open_tab is not None
        self._text = WordsView(state, words, open_tab)
        self.layout = box(self._text, name="card")

    def refresh(self) -> None:
        """Fill the template from the model as it now is."""
        model = self._state.model
        if model.lacks_biology(self._words.name):
            self._text.draw("heading", figure=awaiting_biology(model))
            return
        values = self._words.values(Scene(model, self._state.revealed))
        self._text.draw(self._words.template, linked=self._linked, **values)

    def close(self) -> None:
        """Words have no work to stop."""
