"""The bar along the top: which model, which data, and what to do with them."""

from collections.abc import Callable
from functools import partial
from typing import Any

import param

from explorer.app.page import exports
from explorer.app.page.component import Component, PageComponent, script
from explorer.app.page.help import STOCK_HELP, model_help
from explorer.app.page.loader import Loader
from explorer.app.page.markup import asset, render
from explorer.app.page.state import PageState
from explorer.core.catalogue import (
    CATALOGUE,
    by_little_data,
    by_step,
    common_by_step,
    datasets_for,
    find,
    others_by_step,
)
from explorer.core.estimable import EstimableModel
from explorer.core.model import Model
from explorer.core.questions import Step
from explorer.data import Data, InputError, dataset
from explorer.inference.problem import Progress
from explorer.sheet.workbook.model import Workbook
from explorer.stock import link, tables
from explorer.stock.analysis import Analysis, has_own_data, subject
from explorer.stock.script import script as python_script
from explorer.stock.script import stock_script
from explorer.stock.stock import Stock
from explorer.studies.catch_options.study import CatchOptions
from explorer.studies.projection.present import has_present

Message = dict[str, Any]

# By their sections, the steps that are a tab of any model that follows a stock's size.
_STEP_TABS = {
    Step.REFERENCE_POINTS.section: Step.REFERENCE_POINTS.value,
    Step.ADVICE.section: CatchOptions.title,
}


class Toolbar(PageComponent):
    """Also shows the progress of slow work, and why an action was refused."""

    overlays = param.String()  # the menu and the dialogs, which never change

    _esm = script("pictures.js", "downloads.js", "progress_bar.js", "toolbar.js")
    _stylesheets = [*Component._stylesheets, asset("toolbar.css")]

    def __init__(
        self,
        state: PageState,
        loader: Loader,
        whole_page: bool,
        show_overview: Callable[[str], None],
    ) -> None:
        super().__init__(state, overlays=render("downloads", longest=link.LONGEST))
        self._loader, self._whole_page = loader, whole_page
        self._show_overview = show_overview
        self._shown: object = None

    def refresh(self) -> None:
        state, model, job = self._state, self._state.model, self._state.jobs.in_progress
        stock, job = state.stock, None if job is self._loader.job else job
        shown = {
            "stock": stock,
            "contents": (stock.name, *stock.files, *stock.analyses, len(stock.removed)),
            "section": state.section,
            "present": state.section or _step(state),
            "model": model,
            "data": model.data,
            "can_undo": bool(state.undos),
            "can_redo": bool(state.redos),
            "message": state.message,
            "restoring": state.jobs.busy_with("restore"),
            "job": job and job.status,
            "done": job and job.fraction,
        }
        if shown == self._shown:
            return
        self._shown = shown
        formulas = tables.may_have_formulas(model)
        self.draw(
            "toolbar",
            {"wholePage": self._whole_page, "done": shown["done"], "formulas": formulas},
            groups=_model_menu(stock),
            datasets=datasets_for(type(model)),
            own=list(_own_data(stock, model)),
            steps=Step if self._whole_page and stock.is_own else (),
            fittable=isinstance(model, EstimableModel),
            whole_page=self._whole_page,
            help=STOCK_HELP if state.section else model_help(model),
            **shown,
        )

    def on_model(self, value: str) -> None:
        """Open the model whose key is `value`, on the stock's data if it can use them."""
        self._shown = None  # the menu must go back if the choice is refused
        self._state.choose(find(value))

    def on_dataset(self, value: str) -> None:
        """Open the data `value`: "own:TITLE" or "example:NAME"."""
        self._shown = None
        state, (whose, _, name) = self._state, value.partition(":")
        data = _own_data(state.stock, state.model).get(name) if whose == "own" else dataset(name)
        if data is None:
            raise InputError("Those data are no longer in this stock.")
        state.revealed, kind = False, type(state.model)
        replaced = _replaced(state.stock) if whose == "own" else []
        left = (one.model for one in (*state.stock.of_kind(kind), *replaced))
        same = (one for one in left if one.key == kind.key and one.data)
        state.open(next((one for one in same if one.data.about == data.about), None) or kind(data))

    def on_overview(self, name: str = "") -> None:
        """Show the stock's overview, at the section called `name` if there is one.

        A step that the stock's model on show has a tab for leads there.
        """
        state, tab = self._state, _STEP_TABS.get(name)
        of_stock = has_own_data(state.model) or not state.stock.has_own_data
        if tab and (of_stock or isinstance(state.model, Workbook)) and has_present(state.model):
            state.analysis.tab, state.section = tab, ""
        else:
            self._show_overview(name)

    def on_ready(self) -> None:
        """Note that a notebook's page is there to be updated."""
        self._state.listening = True

    def on_share(self) -> None:
        """Make a link to what is on show."""
        self._deliver("share", "Making the link", _link(self._state))

    def on_export(self, name: str) -> None:
        """Make the export `name`: a file's suffix, "stock" or "python"."""
        state = self._state
        make = _python(state) if name == "python" else _file(state, name)
        self._deliver(f"export {name}", "Exporting", make)

    def _deliver(self, job: str, label: str, make: Callable[[Progress], Message]) -> None:
        self._state.require_typed()

        def receive(message: Message) -> None:
            self._state.message = message.pop("remark", "") or self._state.message
            self.post(message)

        self._state.jobs.start(job, label, lambda progress: [make(progress)], receive)

    def on_load(self) -> None:
        """Open the dialog for loading data."""
        self._loader.show()

    def on_fit(self) -> None:
        """Start a fit."""
        self._state.start_fit()

    def on_undo(self) -> None:
        """Take back the last change."""
        self._state.undo()

    def on_redo(self) -> None:
        """Make again the change that was last undone."""
        self._state.redo()

    def on_reset(self) -> None:
        """Put every parameter back to its starting value."""
        self._state.reset()

    def on_cancel(self) -> None:
        """Stop all of the page's background work."""
        self._state.jobs.cancel()

    def on_dismiss(self) -> None:
        """Take down the message."""
        self._state.message = ""


def _step(state: PageState) -> str:
    """The section of the step that the model on show, or its open tab, belongs to."""
    tabs = _STEP_TABS.items() if has_present(state.model) else ()
    opened = (section for section, tab in tabs if tab == state.analysis.tab)
    return next(opened, Step(state.model.workflow_step).section)


def _replaced(stock: Stock) -> list[Analysis]:
    """The removed analyses, latest first, of data of which the stock still has a version."""
    subjects = {subject(one.model) for one in stock.analyses}
    gone = (one for one in reversed(stock.removed) if isinstance(one, Analysis))
    return [one for one in gone if one.model.data and subject(one.model) in subjects]


def _own_data(stock: Stock, model: Model) -> dict[str, Data]:
    """By title, the data of the stock's analyses that suit `model` and are not plain examples."""
    every = (one.model.data for one in (*reversed(_replaced(stock)), *stock.analyses))
    suited = (data for data in every if data and data.schema is model.schema)
    return dict(sorted({d.about.title: d for d in suited if not d.whole.about.name}.items()))


def _model_menu(stock: Stock) -> list[tuple[str, list[type[Model]]]]:
    """Every model once, under headings: opened, common, made for little data, and the rest."""
    every = {**CATALOGUE, **{one.model.key: type(one.model) for one in stock.analyses}}
    keys = {one.model.key for one in stock.analyses if stock.is_own or len(stock.analyses) > 1}
    opened = by_step(kind for key, kind in every.items() if key in keys)
    rest = [kind for key, kind in every.items() if key not in keys]
    more = [kind for kind in rest if not kind.little_data]
    groups = [
        ("Opened on this stock", [kind for kinds in opened.values() for kind in kinds]),
        *common_by_step(rest).items(),
        *by_little_data(rest).items(),
        *((f"More · {heading}", kinds) for heading, kinds in others_by_step(more).items()),
    ]
    return [(heading, kinds) for heading, kinds in groups if kinds]


def _file(state: PageState, kind: str) -> Callable[[Progress], Message]:
    stock, whole = state.stock.copy(), kind == "stock"
    model, suffix = stock.current.model, ".json" if whole else exports.extension(f"name{kind}")
    of_model = suffix in (".csv", ".json") or not (stock.name or stock.analyses[1:])
    name = exports.file_stem(model if of_model else stock) + suffix

    def make(progress: Progress) -> Message:
        content = exports.of_stock(suffix, stock, progress, as_scenario=not whole)
        file = exports.download(exports.stock_file_name(stock) if whole else name, content)
        return {"kind": "file", "remark": exports.remark(suffix, model), **file}

    return make


def _python(state: PageState) -> Callable[[Progress], Message]:
    stock = state.stock.copy()

    def make(_progress: Progress) -> Message:
        model, whole = stock.current.model, len(stock.analyses) > 1
        file = exports.stock_file_name(stock) if whole else f"{exports.file_stem(model)}.json"
        lines = stock_script(stock, file) if stock.has_results else python_script(model, file)
        needs = ("stock" if whole else ".json") if lines.needs_file else ""
        return {"kind": "python", "code": lines.code, "needsFile": needs}

    return make


def _link(state: PageState) -> Callable[[Progress], Message]:
    model, kept = state.model.clone(), dict(state.kept)
    encode = partial(link.encode, model, kept, link.View.of(state.analysis, state.revealed))
    return lambda _: {"kind": "link", "model": model.key, "fragment": encode()}
