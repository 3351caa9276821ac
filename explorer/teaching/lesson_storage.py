"""Keeps what a learner has done to a lesson's models in their browser tab, and brings it back.

A model that a cell names may be shown in several steps, so it is kept once, under that name. One
that belongs to a single view, such as a sheet with an edited formula, is kept under the view's.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import count
from typing import Any

import param

from explorer.app.page.browser_storage import BrowserStorage
from explorer.app.page.component import Component, script
from explorer.app.page.jobs import Jobs
from explorer.app.page.markup import asset
from explorer.app.page.receipts import receipts
from explorer.app.page.state import PageState
from explorer.app.page.studies.state import StudyState
from explorer.core.model import Model
from explorer.data import InputError
from explorer.sheet.workbook.model import Workbook
from explorer.stock import strict, tab
from explorer.stock.scenario import MOST_KEPT, Scenario
from explorer.stock.studies import StudyRecord
from explorer.teaching.course import Cell
from explorer.teaching.kit import Lesson
from explorer.teaching.revisions import first_titles, moved, step_titles
from explorer.teaching.runner import Runner

VERSION = 2  # of what the tab stores


@dataclass
class _View:
    state: PageState
    start: Model
    untouched: Any  # the signature that `start` had
    live: bool = False  # whether what was kept for it has been put back


class LessonStorage(Component):
    """Finds the learner's work among the models of the lesson that `runner` runs."""

    outline = param.String()
    fresh = param.String("{}")

    _esm = script("this_browser.js", "browser_storage.js", "lesson_storage.js")
    _stylesheets = [asset("theme.css"), asset("toolbar.css")]

    def __init__(self, runner: Runner) -> None:
        super().__init__()
        self._runner, self._storage = runner, BrowserStorage(self, Jobs(self._change))
        self._named: dict[str, Model] = {}
        self._untouched: dict[str, Any] = {}  # each named model's signature, as the cells left it
        self._views: dict[str, _View] = {}  # of the open step
        self._work: dict[str, Model] = {}  # all that is kept, by the name of a model or a view
        self._waiting: set[str] = set()  # named models that the browser holds a later state of
        self._marks: set[str] = set()  # "fitted VIEW", "revealed VIEW" and "revised VIEW"
        self._studies: dict[str, list[StudyRecord]] = {}  # of the views of steps that were left
        self._step, self._turning, self._resumed, self._message = 0, False, False, ""
        runner.after_cell = self._note_models
        self.refresh()

    def turn_to(self, step: int) -> None:
        """Call before a step's cells run: what they do to a model is not the learner's work."""
        self._collect()
        self._studies |= {name: view.state.analysis.studies for name, view in self._views.items()}
        self._step, self._turning, self._views = step, True, {}

    def turned(self) -> None:
        """Call after a step's cells have run, to put the learner's work back in its views."""
        self._untouched = {name: model.signature() for name, model in self._named.items()}
        self._put_back()

    def refresh(self) -> None:
        if self._resumed and not (self._turning or self._storage.restoring):
            self._collect()
            self._write()
        self.draw("lesson_storage", self._runner.notebook.name, message=self._message)

    def on_supply(self, keys: list[str]) -> None:
        """Send the attachments with these `keys`, for the tab to keep."""
        self._storage.supply(keys)

    def on_dismiss(self) -> None:
        """Take down the message."""
        self._message = ""

    def on_resume(self, outline: str = "", packed: Any = None) -> None:
        """Bring back the `outline` and `packed` attachments of the tab."""

        def read() -> tuple[dict[str, Model], list[str]]:
            notebook, fields = self._runner.notebook, ("tab", "marks", "needs")
            held = strict.record(strict.parse(outline), "the copy", *fields, version=1, steps=None)
            if held["version"] not in range(1, VERSION + 1):
                raise InputError("They were stored by a newer Fishery Explorer.")
            steps = first_titles(notebook) if held["version"] == 1 else held["steps"]
            titles = strict.items(steps, "the steps", strict.text)
            marks = strict.items(held["marks"], "the marks", strict.text)
            work = tab.restore(held["tab"], packed).work.kept if held["tab"] else {}
            if held["version"] == 1 or titles != step_titles(notebook):
                marks = [*marks, *(f"revised {name}" for name in work if name.startswith("step "))]
            return (
                {moved(name, titles, notebook): model for name, model in work.items()},
                [moved(mark, titles, notebook) for mark in marks],
            )

        def receive(found: tuple[dict[str, Model], list[str]]) -> None:
            self._work, self._waiting, self._marks = found[0], set(found[0]), set(found[1])
            for view in self._views.values():
                view.live = False
            self._put_back()

        self._resumed = True
        if outline and isinstance(outline, str):
            self._storage.restore(read, receive, "Your sliders and sheets could not be restored.")

    def _change(self, change: Callable[[], None]) -> None:
        def attempt() -> None:
            try:
                change()
            except InputError as error:
                self._message = str(error)

        self._act(attempt)

    def _note_models(self, cell: Cell) -> None:
        for name, one in self._runner.names.items():
            if isinstance(one, Lesson):
                one._on_show, one._restoring = self._note_view, lambda: self._turning
            elif isinstance(one, Model) and not self._is_named(one):
                self._named[f"cell {cell.number} {name}"] = one

    def _is_named(self, model: Model) -> bool:
        return any(model is one for one in self._named.values())

    def _note_view(self, state: PageState, pieces: Sequence[str]) -> None:
        """A prediction's view may come in any order, so views are told apart by what they show."""
        stem = f"step {self._step + 1} {state.model.key} {' '.join(pieces)}"[:70]
        name = next(name for n in count(1) if (name := f"{stem} {n}") not in self._views)
        self._views[name] = _View(state, state.model, state.model.signature())
        state.views.append(self.refresh)
        if not self._turning:
            self._put_back()

    def _collect(self) -> None:
        for name, signature in self._untouched.items():
            if name not in self._waiting and self._named[name].signature() != signature:
                self._work[name] = self._named[name]
        for name, view in self._views.items():
            if not view.live:
                continue
            state, model = view.state, view.state.model
            changed = not self._is_named(model) and model.signature() != view.untouched
            if model is not view.start or changed:
                self._work[name] = model
            else:
                self._work.pop(name, None)
            for mark, holds in (("fitted", state.stored_as_fitted), ("revealed", state.revealed)):
                (self._marks.add if holds else self._marks.discard)(f"{mark} {name}")

    def _write(self) -> None:
        work = dict([pair for pair in self._work.items() if _can_be_saved(pair[1])][-MOST_KEPT:])
        marks, packer = sorted(self._marks), self._storage.packer

        def outline() -> str:
            first = next(iter(work.values()), None)
            models = packer.outline(tab.Tab(Scenario(first, work))) if first else None
            layout = {"version": VERSION, "steps": step_titles(self._runner.notebook)}
            held = {"tab": models, "marks": marks, "needs": list(packer.needed)}
            return strict.compact(layout | held | receipts().enclosed())

        if work or marks or self.outline:
            contents = [(k, one, one.signature(), one.sheet_looks) for k, one in work.items()]
            self._storage.store((contents, marks), outline)

    def _put_back(self) -> None:
        self._turning = True
        try:
            for name in self._waiting & self._named.keys():
                self._waiting.remove(name)
                saved, self._work[name] = self._work[name], self._named[name]
                self._copy(saved, self._named[name])
            for name, view in self._views.items():
                if not view.live:
                    view.live = True
                    self._inherit(name)
                    self._reopen(name, view)
        finally:
            self._turning = False
        self.refresh()

    def _inherit(self, name: str) -> None:
        """In a revised lesson, give the view `name` the work of one that had other pieces."""
        self._marks.discard(f"revised {name}")
        if name in self._work:
            return
        for old in sorted(self._work.keys() - self._views.keys()):
            alike = old.split()[:3] == name.split()[:3]  # in step and model
            if alike and f"revised {old}" in self._marks:
                self._marks.remove(f"revised {old}")
                self._work[name] = self._work.pop(old)
                return

    def _copy(self, saved: Model, model: Model) -> None:
        """In place, since exercises and other views hold the model itself, and its parts."""
        if saved.key != model.key or saved.declared().keys() != model.declared().keys():
            return  # the lesson has been edited since
        parts = model.parts()
        same = {name for name, part in saved.parts().items() if type(part) is type(parts.get(name))}
        values = {name: value for name, value in saved.state().items() if name not in same}
        if isinstance(model, Workbook) and values.keys() != model.state().keys():
            return
        state = next((v.state for v in self._views.values() if v.state.model is model), None)
        if state is None:
            model.restore(values)
        else:
            state.act(lambda: state.change(lambda: model.restore(values)))

    def _reopen(self, name: str, view: _View) -> None:
        state, saved = view.state, self._work.get(name)
        revealed, fitted = f"revealed {name}" in self._marks, f"fitted {name}" in self._marks

        def reopen() -> None:
            state.revealed = state.revealed or revealed
            if saved is not None:
                state.open(saved)

        if saved is not None or revealed:
            state.act(reopen)
        if studies := self._studies.pop(name, None):
            state.act(lambda: StudyState.bring_back(state, studies))
        if fitted:
            state.recover_fit()


def _can_be_saved(model: Model) -> bool:
    """A curve with no data cannot."""
    return model.schema is None or model.data is not None
