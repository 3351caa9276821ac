"""Keeps what a learner has done to a lesson's models in their browser tab, and brings it back.

A model that a cell names may be shown in several steps, so it is kept once, under that name. One
that belongs to a single view, such as a sheet with an edited formula, is kept under the view's.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import count
from typing import Any

import panel as pn
import param

from explorer.app.page.browser_storage import find_fit, supply
from explorer.app.page.component import Component, script
from explorer.app.page.failures import reported
from explorer.app.page.jobs import Jobs
from explorer.app.page.markup import asset
from explorer.app.page.state import PageState
from explorer.core.catalogue import CATALOGUE
from explorer.core.model import Model
from explorer.data import InputError
from explorer.sheet.workbook.model import Workbook
from explorer.stock import strict, tab
from explorer.stock.scenario import MOST_KEPT, Scenario
from explorer.teaching.course import Cell
from explorer.teaching.kit import Lesson
from explorer.teaching.runner import Runner


@dataclass
class _View:
    state: PageState
    start: Model
    untouched: Any  # the signature that `start` had
    live: bool = False  # whether what was kept for it has been put back
    refitting: Any = None


class LessonStorage(Component):
    outline = param.String()
    fresh = param.String("{}")

    _esm = script("browser_storage.js", "lesson_storage.js")
    _stylesheets = [asset("theme.css"), asset("toolbar.css")]

    def __init__(self, runner: Runner) -> None:
        super().__init__(None)
        self._runner, self._jobs, self._packer = runner, Jobs(self._act), tab.Packer()
        self._named: dict[str, Model] = {}
        self._untouched: dict[str, Any] = {}  # each named model's signature, as the cells left it
        self._views: dict[str, _View] = {}  # of the open step
        self._work: dict[str, Model] = {}  # all that is kept, by the name of a model or a view
        self._waiting: set[str] = set()  # named models that the browser holds a later state of
        self._marks: set[str] = set()  # "fitted VIEW" and "revealed VIEW"
        self._step, self._turning, self._settled, self._message = 0, False, False, ""
        self._seen: Any = None
        runner.after_cell = self._look_over
        self.refresh()

    def turn_to(self, step: int) -> None:
        """Call before a step's cells run: what they do to a model is not the learner's work."""
        self._collect()
        self._step, self._turning, self._views = step, True, {}

    def turned(self) -> None:
        self._untouched = {name: model.signature() for name, model in self._named.items()}
        self._put_back()

    def refresh(self) -> None:
        if self._settled and not self._turning:
            self._collect()
            self._write()
        self.draw("lesson_storage", self._runner.notebook.name, message=self._message)

    def on_supply(self, keys: list[str]) -> None:
        supply(self._jobs, self._packer, keys, self._send_msg)

    def on_dismiss(self) -> None:
        self._message = ""

    def on_resume(self, outline: str = "", packed: Any = None, fragment: str = "") -> None:
        def read(_progress: Any) -> Iterator[tuple[dict[str, Model], list[str]]]:
            try:
                held = strict.record(strict.parse(outline), "the copy", "tab", "marks", "needs")
                marks = strict.items(held["marks"], "the marks", strict.text)
                yield tab.restore(held["tab"], packed).work.kept if held["tab"] else {}, marks
            except InputError as error:
                self._settled = True
                raise InputError(
                    f"Your sliders and sheets could not be restored. {error}"
                ) from None

        def receive(found: tuple[dict[str, Model], list[str]]) -> None:
            self._work, self._waiting, self._marks = found[0], set(found[0]), set(found[1])
            for view in self._views.values():
                view.live = False
            self._settled = True
            self._put_back()

        if outline and isinstance(outline, str):
            self._jobs.start("restore", "Restoring your work", read, receive)
        else:
            self._settled = True

    def _act(self, change: Callable[[], None]) -> None:
        with reported(self.report), pn.io.hold():
            try:
                change()
            except InputError as error:
                self._message = str(error)
            self.refresh()

    def _look_over(self, cell: Cell) -> None:
        for name, one in self._runner.names.items():
            if isinstance(one, Lesson):
                one._on_show = self._adopt
            elif isinstance(one, Model) and not self._is_named(one):
                self._named[f"cell {cell.number} {name}"] = one

    def _is_named(self, model: Model) -> bool:
        return any(model is one for one in self._named.values())

    def _adopt(self, state: PageState, pieces: Sequence[str]) -> None:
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
            moved = not self._is_named(model) and model.signature() != view.untouched
            if model is not view.start or moved:
                self._work[name] = model
            else:
                self._work.pop(name, None)
            fitted = state.at_fit or view.refitting == (model, model.signature())
            for mark, holds in (("fitted", fitted), ("revealed", state.revealed)):
                (self._marks.add if holds else self._marks.discard)(f"{mark} {name}")

    def _write(self) -> None:
        work = dict([pair for pair in self._work.items() if _can_be_saved(pair[1])][-MOST_KEPT:])
        seen = [(name, one, one.signature()) for name, one in work.items()], sorted(self._marks)
        if seen == self._seen or not (work or self._marks or self._seen):
            return
        self._seen, outline = seen, None
        if work:
            outline = self._packer.outline(tab.Tab(Scenario(next(iter(work.values())), work)))
        held = {"tab": outline, "marks": seen[1], "needs": list(self._packer.needed)}
        self.param.update(fresh=self._packer.fresh, outline=strict.compact(held))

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
                    self._reopen(name, view)
        finally:
            self._turning = False
        self.refresh()

    def _copy(self, saved: Model, model: Model) -> None:
        """In place, since exercises and other views hold the model itself, and its parts."""
        if saved.key != model.key:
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
        if fitted:
            view.refitting = state.model, state.model.signature()
            state.act(lambda: find_fit(state, lambda: setattr(view, "refitting", None)))


def _can_be_saved(model: Model) -> bool:
    """A teacher's own class cannot, nor can a curve with no data."""
    known = isinstance(model, Workbook) or CATALOGUE.get(model.key) is type(model)
    return known and (model.schema is None or model.data is not None)
