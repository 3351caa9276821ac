"""The workbench: controls, main plot, surface and sheet, all following one model."""

from functools import partial
from typing import Any

import panel as pn

from explorer.app.page.card import PlotCard, WordsCard, box
from explorer.app.page.component import View
from explorer.app.page.controls import Controls
from explorer.app.page.failures import in_turn
from explorer.app.page.loader import Loader
from explorer.app.page.model_chooser import ModelChooser
from explorer.app.page.overview import Overview
from explorer.app.page.readout import Readout
from explorer.app.page.session import served
from explorer.app.page.state import PageState
from explorer.app.page.stock_storage import StockStorage
from explorer.app.page.surface_card import SurfaceCard
from explorer.app.page.tabs import Tabs
from explorer.app.page.toolbar import Toolbar
from explorer.core.model import Model
from explorer.core.plots.registry import plots_for
from explorer.core.plots.surface import objective_line
from explorer.plotting.figure import Plots

_EMBEDDED_HEIGHT = 740


class Workbench:
    """`layout` is the page. With `whole_page` it may take over dropped files and Ctrl+Z."""

    def __init__(self, model: Model, whole_page: bool = False) -> None:
        self.state = state = PageState(model)
        state.selects = True
        self.loader = Loader(state, whole_page)
        self.overview = Overview(state, self.loader)
        if whole_page:
            self.loader.show_files = partial(self.show_overview, "data")
        self.tabs = Tabs(state, whole_page)
        self.toolbar = Toolbar(state, self.loader, whole_page, self.show_overview)
        self.overview.export = self.toolbar.on_export
        chooser = ModelChooser(state, self.loader, whole_page)
        state.report, state.choose = self.toolbar.report, chooser.choose
        self.controls, self.readout = Controls(state), Readout(state, self.tabs.on_tab)
        self.storage = [StockStorage(state)] if whole_page else []
        self.cards: list[View] = []
        self._plots = box(name="plots")
        self._built_for: Any = None
        side = box(self.controls, self.readout, name="side")
        self._desk = box(side, self._plots, self.tabs.layout, name="desk")
        self.layout = box(
            self.toolbar,
            self._desk,
            self.overview,
            self.loader,
            *self.storage,
            name="workbench",
        )
        state.views += [one.refresh for one in self.storage]
        state.show_in(self.refresh)

    def show_overview(self, section: str = "") -> None:
        """Put the stock's overview in the desk's place, at any `section`: a step, or "results"."""
        self.state.act(lambda: self.overview.show(section.lower().replace(" ", "-") or "stock"))

    def refresh(self) -> None:
        """Redraw every part that is on show."""
        if self.state.section and "away" not in self._desk.css_classes:
            self._desk.css_classes = [*self._desk.css_classes, "away"]
        parts = self.overview.refresh, self.toolbar.refresh, self.loader.refresh
        in_turn(*(parts if self.state.section else (self._refresh_desk, *parts)))

    def _refresh_desk(self) -> None:
        """With new cards and tabs, if the model needs others."""
        model = self.state.model
        plots = plots_for(model)
        shape = model.key, tuple(model.settings()), tuple(model.columns()), outline(plots)
        if rebuilt := self._built_for != shape:
            self._built_for = shape
            self.state.jobs.cancel("surface")
            side = (
                WordsCard(self.state, plots.overview, self.tabs.on_tab)
                if plots.overview
                else SurfaceCard(self.state, plots.surface)
                if not plots.side and len(model.estimable()) > 1
                else PlotCard(self.state, plots.side or objective_line)
            )
            self.cards = [PlotCard(self.state, plots.main), side]
            self.tabs.offer(plots)
        views = *self.cards, self.controls, self.readout, self.tabs
        in_turn(*(view.refresh for view in views), partial(self._arrange, rebuilt))

    def _arrange(self, rebuilt: bool) -> None:
        for area in (self._desk, self._plots):
            if area.css_classes[1:] != self.tabs.room:
                area.css_classes = [area.css_classes[0], *self.tabs.room]
        if rebuilt:
            self._plots.objects = [card.layout for card in self.cards]


def outline(plots: Plots) -> tuple[Any, ...]:
    """Equal for two sets of plots that the same cards can show."""
    draws = (plots.main, plots.side, *(draw for tab in plots.tabs.values() for draw in tab))
    return tuple((draw.func, draw.args) if isinstance(draw, partial) else draw for draw in draws)


def load_extension() -> None:
    """Inline, so that a notebook needs no network. It does nothing outside one."""
    if not served():
        pn.extension(inline=True)


def adopt_notebook(state: PageState) -> None:
    """Call once a view is drawn, so that a cell's output is complete from the start."""
    state.jobs.session.use_running_loop()
    # Under Run All, later cells change the model before the page is there, and Jupyter garbles
    # what is sent that early. The page catches up when it says that it is ready.
    state.listening = served()


def embed(model: Model) -> Any:
    """The workbench for a notebook cell, or for a user's own `panel serve` script."""
    load_extension()
    workbench = Workbench(model)
    adopt_notebook(workbench.state)
    # A cell, or a page that holds other things, has no height to stretch into.
    workbench.layout.param.update(sizing_mode="stretch_width", height=_EMBEDDED_HEIGHT)
    return workbench.layout
