"""The lower half of the workbench. Only the open tab exists, so only it is computed."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from explorer.app.page.card import PlotCard, WordsCard, box
from explorer.app.page.catch_options.tab import CatchOptionsTab
from explorer.app.page.component import PageComponent, View, script
from explorer.app.page.help import tab_help
from explorer.app.page.paper import PaperView
from explorer.app.page.readout import AboutData, Equations, Results
from explorer.app.page.reference_points import ReferencePointsTab
from explorer.app.page.sheet.grid import Grid
from explorer.app.page.sheet.spreadsheet import Spreadsheet
from explorer.app.page.state import PageState
from explorer.app.page.studies.tab import StudyTab
from explorer.app.page.what_if.tab import Scenarios, WhatIf
from explorer.core.estimable import EstimableModel
from explorer.core.questions import Step
from explorer.plotting.figure import Draw, Plots, Words
from explorer.published.registry import live_cases
from explorer.sheet.layout.builder import sheet_title
from explorer.sheet.workbook.model import Workbook
from explorer.studies.catch_options.study import CatchOptions
from explorer.studies.projection.present import has_present
from explorer.studies.tabs import studies_for

_SHEET = "Sheet"
FormTab = (
    StudyTab | ReferencePointsTab | CatchOptionsTab
)  # a form beside its results: it needs room
_MOST_NEEDED = (
    "Checks",
    "Uncertainty",
    "Catch options",
    "Advice",
    "Residuals",
    "Scenarios",
    "Retrospective",
)
_IN_ROW = 7  # tabs. The rest are under More, unless there would be only one.

_TRIM = 20  # pixels of a card that its padding and the scroll bar take

_LEAST_PLOT = 310  # pixels that a table leaves to each plot beside it


class Tabs(PageComponent):
    """The strip of tabs. `layout` holds it above the open tab, which each analysis remembers.

    Only a `whole_page` links to the manual, which a notebook's server does not have.
    """

    _esm = script("tabs.js")

    def __init__(self, state: PageState, whole_page: bool = False) -> None:
        super().__init__(state)
        self._whole_page = whole_page
        self._help: dict[str, str] = {}  # each tab's address in the manual
        self.tall = False  # whether the tabs have taken the plots' room
        self._body = box(name="tab-body")
        self._layout = box(self, self._body, name="tabs")
        self._sheet = Spreadsheet(state)
        self._makers: dict[str, list[Callable[[], View]]] = {}
        self._row: set[str] = set()  # the tabs that are never under More
        self._wanted, self._open = "", ""
        self._views: list[View] = []
        self._drawn: Any = None

    @property
    def layout(self) -> Any:
        return self._layout

    @property
    def room(self) -> list[str]:
        """The style classes that share the height between the plots and the tabs."""
        roomy = any(isinstance(view, FormTab) for view in self._views)
        return ["tall"] if self.tall else ["roomy"] if roomy else []

    def offer(self, plots: Plots) -> None:
        """Lay out the tabs for another model: sheet and fit, checks, uncertainty, advice, notes.

        Unless its analysis was left on another, the same tab stays open if the model has it.
        """
        state, model = self._state, self._state.model
        held = {item for tab in plots.tabs.values() for item in tab}
        tables = [] if isinstance(model, Workbook) else list(model.columns())[1:]
        makers: dict[str, list[Callable[[], View]]] = {_SHEET: [lambda: self._sheet]}
        makers |= {sheet_title(n): [partial(Grid, state, n)] for n in tables if n not in held}
        makers |= {title: self._makers_of(tab) for title, tab in plots.tabs.items()}
        if isinstance(model, EstimableModel):
            makers["Checks"] = [partial(Results, state, sizing_mode="stretch_both")]
        if has_present(model):
            makers[Step.REFERENCE_POINTS.value] = [partial(ReferencePointsTab, state)]
        for title, offers in (studies := studies_for(model)).items():
            if title == Step.ADVICE:  # the next two years come before the long run
                makers[CatchOptions.title] = [partial(CatchOptionsTab, state)]
            makers[title] = [partial(StudyTab, state, title, offers)]
        makers |= {"What if": [partial(WhatIf, state)], "Scenarios": [partial(Scenarios, state)]}
        for title, component, wanted in (
            ("Paper", PaperView, bool(live_cases(model))),
            ("Equations", Equations, bool(model.equations or model.source)),
            ("About the data" if model.data else "Notes", AboutData, True),
        ):
            if wanted:
                makers[title] = [partial(component, state, sizing_mode="stretch_both")]
        if self._wanted not in makers or (
            self._wanted == _SHEET and makers.keys() != self._makers.keys()
        ):
            self._wanted = plots.first_tab
        self._makers = makers
        own = list(plots.tabs)
        if self._whole_page:
            self._help = {title: tab_help(title, model, own) for title in makers}
        ranked = _SHEET, plots.first_tab, *own[:1], *_MOST_NEEDED, *studies, *own, *makers
        row = [title for title in dict.fromkeys(ranked) if title in makers]
        self._row = set(row[:_IN_ROW] if len(row) > _IN_ROW + 1 else row)
        self._drawn = None
        if self._open != _SHEET:  # the sheet stays, so that an edit keeps its place and the focus
            self._open = ""

    def _makers_of(self, tab: tuple[Draw | Words | str, ...]) -> list[Callable[[], View]]:
        state, tables = self._state, [item for item in tab if isinstance(item, str)]
        makers: list[Callable[[], View]] = [
            partial(WordsCard, state, one)
            if isinstance(one, Words)
            else partial(PlotCard, state, one)
            for one in tab
            if not isinstance(one, str)
        ]
        return [*makers, partial(TableCard, state, tables, len(makers))] if tables else makers

    def on_tab(self, name: str) -> None:
        """Open the tab called `name`, if there is one."""
        if name in self._makers:
            self._state.analysis.tab = name

    def unstored(self) -> list[dict[str, Any]]:
        return [{"action": "tab", "name": self._open}]

    def on_tall(self) -> None:
        """Give the tabs the plots' room, or give it back."""
        self.tall = not self.tall

    def refresh(self) -> None:
        analysis = self._state.analysis
        if analysis.tab in self._makers:
            self._wanted = analysis.tab
        analysis.tab = self._wanted
        if changed := self._open != self._wanted:
            self._open = self._wanted
            for view in self._views:
                view.close()
            self._views = [make() for make in self._makers[self._open]]
        if self._drawn != (
            strip := {"titles": list(self._makers), "open": self._open, "tall": self.tall}
        ):
            self._drawn = strip
            self.draw("tabs", row=self._row, help=self._help.get(self._open), **strip)
        for view in self._views:
            view.refresh()
        if changed:
            self._body.objects = [view.layout for view in self._views]


class TableCard(PageComponent):
    """The names of the tables. `layout` holds them above the chosen one."""

    def __init__(self, state: PageState, tables: Sequence[str], beside: int = 0) -> None:
        super().__init__(state)
        self._titles = {name: sheet_title(name) for name in tables}
        self._chosen = tables[0]
        self._grid = Grid(state, self._chosen)
        self._layout = box(self, self._grid, name="card")
        self._beside, self._sized = beside, False

    @property
    def layout(self) -> Any:
        return self._layout

    def unstored(self) -> list[dict[str, Any]]:
        return [{"action": "table", "name": self._chosen}]

    def on_table(self, name: str) -> None:
        """Show the table called `name`."""
        if name in self._titles and name != self._chosen:
            self._chosen, self._grid = name, Grid(self._state, name)
            self._sized = False

    def refresh(self) -> None:
        self.draw("table_heading", titles=self._titles, chosen=self._chosen)
        self._grid.refresh()
        if self._beside and not self._sized and self._grid.span:
            self._sized = True  # once, so that nothing shifts while a slider moves
            most = f"100% - {self._beside * _LEAST_PLOT}px"
            self._layout.styles = {"--needs": f"min({self._grid.span + _TRIM}px, {most})"}
        if self._layout[1] is not self._grid:
            self._layout[1] = self._grid
