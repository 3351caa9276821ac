"""The lower half of the workbench. Only the open tab exists, so only it is computed."""

from collections.abc import Callable
from functools import partial
from typing import Any

from explorer.views.bench import Bench
from explorer.views.card import PlotCard, box
from explorer.views.component import Piece
from explorer.views.figure import Plots
from explorer.views.grid import Grid
from explorer.views.readout import AboutData, Equations, Results


class Tabs(Piece):
    """The strip of tabs. `layout` holds it above the open tab."""

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self._body = box(name="tab-body")
        self._layout = box(self, self._body, name="tabs")
        self._makers: dict[str, list[Callable[[], Any]]] = {}
        self._wanted, self._open = "", ""
        self._views: list[Any] = []

    @property
    def layout(self) -> Any:
        return self._layout

    def offer(self, plots: Plots) -> None:
        """Lay out the tabs for another model, staying on the same one if it has it."""
        bench, model = self._bench, self._bench.model
        makers: dict[str, list[Callable[[], Any]]] = {
            name.replace("_", " ").capitalize(): [partial(Grid, bench, name)]
            for name in model.columns()
            if not any(name in tab for tab in plots.tabs.values())
        }
        makers |= {
            title: [partial(PlotCard if callable(item) else Grid, bench, item) for item in tab]
            for title, tab in plots.tabs.items()
        }
        for title, piece, wanted in (
            ("Checks", Results, hasattr(model, "estimated")),
            ("Equations", Equations, True),
            ("About the data", AboutData, model.data is not None),
        ):
            if wanted:
                makers[title] = [partial(piece, bench, sizing_mode="stretch_both")]
        if makers.keys() != self._makers.keys():
            self._wanted = plots.first_tab
        self._makers, self._open = makers, ""

    def on_tab(self, name: str) -> None:
        if name in self._makers:
            self._wanted = name

    def refresh(self) -> None:
        if changed := self._open != self._wanted:
            self._open = self._wanted
            self._views = [make() for make in self._makers[self._open]]
            self.draw("tabs", titles=list(self._makers), open=self._open)
        for view in self._views:
            view.refresh()
        if changed:
            self._body.objects = [getattr(view, "layout", view) for view in self._views]
