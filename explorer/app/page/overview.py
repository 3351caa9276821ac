"""The stock at a glance: its files, what they can feed, the results, and what was removed."""

from collections.abc import Callable, Container, Iterator
from dataclasses import dataclass
from typing import Any

from explorer.app.page import stock_section, updating
from explorer.app.page.component import Component, PageComponent, script
from explorer.app.page.loader import Loader
from explorer.app.page.markup import asset
from explorer.app.page.state import PageState
from explorer.core.catalogue import by_step, find, is_common
from explorer.core.model import Model
from explorer.core.questions import Step
from explorer.data.recognising.roles import counted
from explorer.inference.problem import Progress
from explorer.stock import headlines
from explorer.stock.analysis import Analysis, has_own_data, subject
from explorer.stock.biology import unfilled
from explorer.stock.data_files import DataFile
from explorer.stock.headlines import Headline
from explorer.stock.prospects import Holding, Prospect, Prospects
from explorer.stock.results import keyed
from explorer.stock.stock import LONGEST_NAME, Removed

_JOBS = "prospects", "headlines"


@dataclass(frozen=True)
class _Column:
    """The models of a `step` that are `shown`, and how many `more` it has than its usual few."""

    step: Step
    shown: list[type[Model]]
    more: int
    unfolded: bool


class Overview(PageComponent):
    """It takes the desk's place while the page's state has a `section`."""

    visible: bool

    _esm = script("overview.js")
    _stylesheets = [*Component._stylesheets, asset("overview.css")]

    def __init__(self, state: PageState, loader: Loader) -> None:
        super().__init__(state, sizing_mode="stretch_both", visible=False)
        self._loader = loader
        self.export: Callable[[str], None] = lambda name: None  # the toolbar makes the files
        self._visits = 0  # goes up when the browser should scroll to the section
        self._unfolded: set[str] = set()  # the steps whose other models are listed too
        self._files: Any = None  # what `_looking` is into
        self._looking: Prospects | None = None
        self._holdings: dict[DataFile, Holding] = {}
        self._prospects: dict[str, Prospect] = {}  # by a model's key
        self._worked_out: dict[str, tuple[Any, Headline]] = {}  # by an analysis's key
        self._asked: dict[str, Any] = {}  # what each job was last started for

    def show(self, section: str) -> None:
        """Come into view, at a `section`."""
        self._state.section, self._visits = section, self._visits + 1
        self._asked.clear()

    def refresh(self) -> None:
        state, stock = self._state, self._state.stock
        if self.visible != bool(state.section):
            self.visible = bool(state.section)
            state.jobs.cancel(*_JOBS)
            self._asked.clear()
        if not state.section:
            self.update(context="[]")
            return
        columns = [self._column(step, kinds) for step, kinds in by_step().items()]
        analyses = self._analyses()
        own = {one.model.key: one for one in stock.analyses if _is_own(one)}
        self._look_into([kind for one in columns for kind in one.shown if kind.key not in own])
        self.draw(
            "overview",
            {"section": state.section, "visit": self._visits},
            stock=stock,
            longest=LONGEST_NAME,
            counted=counted,
            back=state.model if state.analysis.has_work or not stock.has_own_data else None,
            holdings=self._holdings,
            columns=columns,
            prospects=self._prospects,
            own=own,
            analyses=analyses,
            headlines=self._headlines(analyses),
            subject=subject,
            borrows=_borrows,
            standing=stock_section.described(state),
            removed=[_described(one, stock.files) for one in stock.removed],
        )

    def _column(self, step: Step, kinds: list[type[Model]]) -> _Column:
        opened = {one.model.key for one in self._state.stock.analyses if _is_own(one)}
        usual = [kind for kind in kinds if is_common(kind) or kind.key in opened]
        unfolded = step in self._unfolded
        return _Column(step, kinds if unfolded else usual, len(kinds) - len(usual), unfolded)

    def _analyses(self) -> list[Analysis]:
        """Those with any work, in the order from data to advice."""
        return list(keyed(one for one in self._state.stock.analyses if one.has_work).values())

    def _look_into(self, kinds: list[type[Model]]) -> None:
        """Find, off the event loop, what the files hold and the prospects of these `kinds`."""
        stock = self._state.stock
        files = tuple(stock.files.values()), tuple(stock.readings)
        if self._looking is None or self._files != files:
            self._files, self._looking = files, Prospects(stock.feeder)
        looking, entries = self._looking, stock.biology.entries(stock.analyses)
        sources = {kind: stock.with_data_for(kind) for kind in kinds}
        if not self._is_new("prospects", (looking, sources, [one.key for one in entries])):
            return
        copies = {kind: source and source.clone() for kind, source in sources.items()}

        def work(progress: Progress) -> Iterator[tuple[Any, dict[str, Prospect]]]:
            holdings, found = looking.holdings, {}
            yield holdings, {}
            for place, (kind, source) in enumerate(copies.items()):
                progress(place / len(copies))
                found[kind.key] = looking.of(kind, source, entries)
            yield holdings, found

        def receive(found: tuple[Any, dict[str, Prospect]]) -> None:
            self._holdings, self._prospects = found[0], found[1] or self._prospects

        self._state.jobs.start("prospects", "Looking into the files", work, receive)

    def _headlines(self, analyses: list[Analysis]) -> dict[str, Headline | None]:
        """By key, that of each analysis, or None while it is worked out off the event loop."""
        found = {one.key: headlines.at_hand(one) for one in analyses}
        wanted = {a.key: (a.model, a.model.signature()) for a in analyses if not found[a.key]}
        known = self._worked_out = {
            k: v for k, v in self._worked_out.items() if v[0] == wanted.get(k)
        }
        if self._is_new("headlines", wanted) and wanted.keys() - known.keys():
            copies = {key: model.clone() for key, (model, _) in wanted.items() if key not in known}

            def work(progress: Progress) -> Iterator[tuple[str, Headline]]:
                for place, (key, model) in enumerate(copies.items()):
                    progress(place / len(copies))
                    if slow_work := model.slow_work():
                        slow_work(model, progress)
                    yield key, headlines.worked_out(model)

            def receive(one: tuple[str, Headline]) -> None:
                self._worked_out[one[0]] = wanted[one[0]], one[1]

            self._state.jobs.start("headlines", "Calculating", work, receive, in_worker=True)
        return found | {key: headline for key, (_, headline) in known.items()}

    def _is_new(self, job: str, question: Any) -> bool:
        """Whether a `job` has yet to be put this `question`. One that was cancelled has been."""
        new = self._asked.get(job) != question
        self._asked[job] = question
        return new

    def _analysis(self, key: str) -> Analysis | None:
        return next((one for one in self._state.stock.analyses if one.key == key), None)

    def on_name(self, value: str) -> None:
        """Call the stock `value`."""
        self._state.stock.rename(value)

    def unstored(self) -> list[dict[str, Any]]:
        return [{"action": "section", "name": self._state.section}] if self._state.section else []

    def on_section(self, name: str) -> None:
        """Go to the section called `name`."""
        self.show(name)

    def on_back(self) -> None:
        """Go back to the model that was on show."""
        self._state.section = ""

    def on_load(self) -> None:
        """Open the dialog for loading data."""
        self._loader.show()

    def on_export(self, name: str) -> None:
        """Make the export `name`, as the toolbar's menu does."""
        self.export(name)

    def on_preview(self, name: str) -> None:
        """Show how the file called `name` is read."""
        if file := self._state.stock.files.get(name):
            self._loader.preview(file)

    def on_more(self, name: str) -> None:
        """List all the models of the step called `name`, or just its usual few."""
        self._unfolded ^= {name}

    def on_choose(self, name: str) -> None:
        """Open the model whose key is `name`."""
        self._state.choose(find(name))

    def on_open(self, name: str) -> None:
        """Open the analysis whose key is `name`."""
        if analysis := self._analysis(name):
            self._state.open(analysis.model, as_saved=True)

    def on_scenario(self, name: str) -> None:
        """Open a copy of the kept scenario called `name`."""
        if model := self._state.kept.get(name):
            self._state.open(model.clone(), as_saved=True)

    def on_fit_trait(self, name: str) -> None:
        """Open a curve of the trait `name` on the stock's data."""
        stock_section.fit(self._state, name)

    def on_use_entry(self, name: str) -> None:
        """Make the curve or the value whose key is `name` the stock's."""
        stock_section.use(self._state, name)

    def on_update_all(self) -> None:
        """Bring every analysis up to date."""
        updating.start(self._state)

    def on_remove_file(self, name: str) -> None:
        """Remove the file called `name`. What was read from it stays."""
        if file := self._state.stock.files.get(name):
            self._state.stock.remove(file)

    def on_remove(self, name: str) -> None:
        """Remove the analysis whose key is `name`."""
        if analysis := self._analysis(name):
            self._state.stock.remove(analysis)
            self._state.follow_stock()

    def on_bring_back(self, name: str) -> None:
        """Bring back what is at position `name` among all that was removed."""
        stock = self._state.stock
        if 0 <= int(name) < len(stock.removed):
            stock.bring_back(stock.removed[int(name)])
            self._state.follow_stock()


def _is_own(analysis: Analysis) -> bool:
    model = analysis.model
    return analysis.has_work and (has_own_data(model) if model.data else not _borrows(model))


def _borrows(model: Model) -> bool:
    """Whether a `model` that takes no data still has some of the example's biology."""
    return model.data is None and bool(unfilled(model))


def _described(one: Removed, files: Container[str]) -> tuple[str, str]:
    """The name of `one` thing that was removed, and what it is beside the stock's `files`."""
    if isinstance(one, DataFile):
        what = "Another version of this file," if one.name in files else "File of"
        return one.name, f"{what} {counted(len(one.content), 'byte')}"
    if not isinstance(one, Analysis):
        return one.name, f"Scenario of {one.model.title}"
    about = one.model.data.about if one.model.data else None
    label = f" ({about.kind})" if about and about.kind != "own" else ""
    data = f" of {about.title}{label}" if about else ""
    return one.model.title, f"{'Fitted analysis' if one.fit else 'Analysis'}{data}"
