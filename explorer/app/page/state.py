"""What one page is working on: the model, its history and its fit. Components only show this."""

import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping, MutableSequence
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

import panel as pn

from explorer.app.page.failures import in_turn, reported
from explorer.app.page.jobs import Jobs
from explorer.core.estimable import EstimableModel
from explorer.core.fit_basis import fit_basis
from explorer.core.model import Model, SlowWork
from explorer.core.plots.overlay import Overlay
from explorer.core.provenance import waiting
from explorer.core.results import Fit
from explorer.data import InputError
from explorer.data.medium import shown_in
from explorer.data.schemas.selection import Point
from explorer.inference.problem import MANY, Axis, Progress
from explorer.stock import biology, shared_points, updating
from explorer.stock.analysis import Analysis
from explorer.stock.fitted import fit_at, fit_from
from explorer.stock.stock import Stock

_UNDO_STEPS = 200

T = TypeVar("T")
Snapshot = tuple[Model, dict[str, Any], Any]


class PageState:
    """The state of a page. Every change goes through `act`, which then redraws once."""

    def __init__(self, model: Model) -> None:
        self.jobs = Jobs(self.act)
        self.views: list[Callable[[], None]] = []
        self.report: Callable[[str], None] = lambda words: None  # shows a failure on the page
        # Opens a kind of model, on the stock's data where the page can load any.
        self.choose: Callable[[type[Model]], None] = lambda kind: self.open(kind())
        self.message = ""  # why the last action was refused
        self.revealed = False
        self.moved = False  # whether the last action was a gesture, such as a slider's move
        self.selects = False  # whether a click may leave out a point, and the years be chosen
        self.notes: dict[str, Any] = {}  # what components remember while their tabs are closed
        self.new_rows: Any = None  # typed into the sheet, and not yet whole enough to be data
        self.stock = Stock()
        self.section = ""  # of the stock's overview, while that is on show and not the model
        self.listening = True  # whether the page can yet be told of changes made from code
        self.best: Fit | None = None  # found unasked, to compare the sliders with
        self.spread: Overlay | None = None  # the uncertainty that a study has put on the plots
        self.epoch = 0  # goes up when plots should choose their axes afresh
        self.undos: deque[Snapshot] = deque(maxlen=_UNDO_STEPS)
        self.redos: list[Snapshot] = []
        self._gesture: Any = None
        self._refused = ""  # why what was last typed was not taken
        self._pending: deque[Callable[[], None]] | None = None
        self._turn = threading.RLock()  # Jupyter runs cells and hears the page on separate threads
        self._actor: int | None = None  # the thread that is making a change
        self._problem: Any = None
        self._subject: Any = None
        self._cells: tuple[Model, Any] | None = None  # a model and its whole data, as last seen
        self._dropped: tuple[Analysis, Fit] | None = None  # by the last Reset
        self._recovering: tuple[Model, Any] | None = None  # a model and its signature
        self._unwatch: Callable[[], None] = lambda: None
        self._watch(model)
        if (document := self.jobs.session.document) is not None:
            document.on_session_destroyed(lambda _context: self.close())

    @property
    def analysis(self) -> Analysis:
        """That of the model on show."""
        return self.stock.current

    @property
    def kept(self) -> dict[str, Model]:
        """The stock's named scenarios: copies that never change."""
        return self.stock.kept

    @property
    def fit(self) -> Fit | None:
        """The fit that was asked for, so that its path and checks are shown, while it holds."""
        return self.analysis.current_fit

    @fit.setter
    def fit(self, fit: Fit | None) -> None:
        self._keep_fit(self.analysis, fit)

    def _keep_fit(self, analysis: Analysis, fit: Fit | None) -> None:
        analysis.fit = fit
        if analysis in self.stock.analyses and self.stock.biology.note_fit(fit):
            biology.supply_waiting(self.stock.biology, self.stock.analyses)

    @property
    def _fit_job(self) -> str:
        """Each analysis has its own, which goes on while another is on show."""
        return f"fit {self.analysis.key}"

    def outruns(self, job: str) -> bool:
        """Whether a drag has moved on before this `job` ended, so the next had better wait."""
        return self.moved and self.jobs.busy_with(job)

    def show_in(self, view: Callable[[], None]) -> None:
        """Draw a view now, and after every change."""
        self.act(lambda: self.views.append(view))

    def act(self, change: Callable[[], None]) -> None:
        """Make a change, then redraw in one held update.

        A refusal becomes a message. Any other error is reported on the page, once all that can be
        redrawn has been.
        """
        with self._turn, shown_in("page"):
            if self._pending is None:
                self._carry_out(change)
            else:
                self._pending.append(change)

    def _carry_out(self, change: Callable[[], None]) -> None:
        self._pending, self._actor = deque([change]), threading.get_ident()
        document = self.jobs.session.document
        try:
            with reported(self.report), pn.io.hold(document) if document else nullcontext():
                self._work_through(self._pending)
        finally:
            self._pending = self._actor = None
            self.jobs.redrawn = time.monotonic()

    def _work_through(self, pending: deque[Callable[[], None]]) -> None:
        if pending:
            in_turn(
                partial(self._attempt, pending.popleft()),
                self._follow_model,
                lambda: in_turn(*self.views),
                partial(self._work_through, pending),
            )

    def _attempt(self, change: Callable[[], None]) -> None:
        self.moved = False
        try:
            change()
        except InputError as error:
            self.message = str(error)

    def change(self, change: Callable[[], Any], gesture: Any = None) -> None:
        """Make an undoable change. The changes of one gesture, such as a drag, undo together."""
        before, was_waiting = self._snapshot(), bool(self.model.missing)
        analyses, removed = [*self.stock.analyses], [*self.stock.removed]
        try:
            change()
            if was_waiting and self.model is before[0] and not self.model.missing:
                biology.guess_again(self.model)  # the last guess had the example's biology
            if slow_work := self.model.slow_work():
                self._change_later(slow_work, before, gesture)
                return
            self.model.columns()  # data that this model cannot use are refused here
        except Exception:
            self.stock.analyses, self.stock.removed = analyses, removed
            self._restore(before)
            raise
        self.message, self.moved = "", gesture is not None
        if self.model is before[0] and self.stock.biology.note_change(self.analysis, before[1]):
            self.moved = False  # there is more to store than the analysis on show
        if self._snapshot() != before and (gesture is None or gesture != self._gesture):
            self.undos.append(before)
            self.redos.clear()
            self._gesture = gesture

    @contextmanager
    def typing(self) -> Iterator[None]:
        """Take in what was typed. If it is refused, so is the next `require_typed`."""
        try:
            yield
        except InputError as error:
            self._refused = str(error)
            raise

    def require_typed(self) -> None:
        """Stop a button that would act on an old value, while the new one's refusal is on show."""
        refused, self._refused = self._refused, ""
        if refused and refused == self.message:
            raise InputError(f"{refused} Nothing was done.")

    def _change_later(self, slow_work: SlowWork, before: Snapshot, gesture: Any) -> None:
        """Take the change back, and make it again once a copy has done its slow work."""
        after, copy = self._snapshot(), self.model.clone()
        self._restore(before)

        def again(_: Any) -> None:
            after[0].adopt_cache(copy)
            if self._snapshot() == before:  # else a later change has overtaken it
                self.change(lambda: self._restore(after), gesture)

        def work(progress: Progress) -> list[Model]:
            slow_work(copy, progress)
            return [copy]

        self.jobs.start("prepare", "Calculating", work, again)

    def work_on_copy(self, slow_work: SlowWork) -> None:
        """Have a copy do what a view waits for, and take over what it has cached."""
        model, copy = self.model, self.model.clone()
        self.jobs.start(
            slow_work.__name__,
            "Drawing",
            lambda progress: [slow_work(copy, progress)],
            lambda _: model.adopt_cache(copy),
        )

    def open(self, model: Model, revises: bool = False, as_saved: bool = False) -> None:
        """Show `model` in place of the present one, undoably. See `Stock.open` for `revises`.

        It is given what it lacks of the stock's biology, unless it is to open `as_saved`.
        """

        def show() -> None:
            stock = self.stock
            before = [one for one in (*stock.analyses, *stock.removed) if isinstance(one, Analysis)]
            self._watch(model, revises)
            if is_new := self.analysis not in before:
                biology.recognise(stock.biology, before, self.analysis)
                updating.inherit(self.analysis, before)
            if not as_saved:
                biology.supply(stock.biology, stock.analyses, self.analysis, is_new)
            elif not is_new:
                biology.supply_waiting(stock.biology, stock.analyses)

        self.change(show)
        self.section = ""

    def follow_stock(self) -> None:
        """Take up the stock's current analysis, after one has been removed or brought back."""
        self._watch(self.stock.current.model)

    def renew(self, old: Analysis, new: Analysis, other_sexes: Iterable[Fit]) -> None:
        """Put a `new` analysis in the place of an `old` one: see `updating.apply`."""
        shown = old is self.analysis
        updating.apply(self.stock, old, new, other_sexes)
        if shown:
            self.change(lambda: self._watch(new.model))

    def open_stock(self, stock: Stock) -> None:
        """Work on another `stock`, which has an analysis, and start the undo history afresh."""
        self.stock = stock
        self.section = "data" if stock.files and not stock.current.has_work else ""
        self.follow_stock()
        self.undos.clear()
        self.redos.clear()

    def prepare(self, label: str, make: Callable[[], T], then: Callable[[T], None]) -> None:
        """Make something off the event loop, as a user's workbook must be, and then use it."""
        self.jobs.start("prepare", label, lambda _progress: [make()], then)

    def toggle_points(self, cells: Iterable[Point]) -> None:
        """Leave out the values in these `cells` of the data, or put them back if any is out."""
        data = self.model.data
        points, out = {data.point(*cell) for cell in cells}, data.selection.left_out
        gone = out - points if out & points else out | points
        self.change(lambda: self.model.leave_out_only(gone))

    def reset(self) -> None:
        """Put every parameter back to its starting value, and drop the fit."""

        def start_again() -> None:
            self.model.reset()
            biology.supply(self.stock.biology, self.stock.analyses, self.analysis, is_new=True)

        fit = self.analysis.fit
        self.change(start_again)
        self._dropped = (self.analysis, fit) if fit else self._dropped
        self.fit, self._subject = None, None

    def undo(self) -> None:
        """Take back the last change."""
        self._step(self.undos, self.redos)

    def redo(self) -> None:
        """Make again the change that was last undone."""
        self._step(self.redos, self.undos)

    def start_fit(self) -> None:
        """Fit a copy in the background, and then move the sliders to its estimates."""
        self.require_typed()
        model = self.model
        if not isinstance(model, EstimableModel):
            return
        if model.missing:
            self.message = f"{waiting(model)} Type the values in, or borrow the example's."
            return
        frozen, analysis = model.clone(), self.analysis
        analysis.untouched = None
        shown: dict[str, Any] = {}

        def receive(fit: Fit) -> None:
            """The estimates may come first, and the sliders may be moved before the verdict."""
            if analysis.model is not model or fit_basis(model) != fit_basis(frozen):
                return
            values = fit.estimates
            if values != shown and shown.items() <= model.parameters.items():
                if model is self.model:
                    self.change(lambda: model.move_to(values))
                    self.epoch += 1
                else:
                    model.move_to(values)
                shown.update(values)
            if model is self.model:
                self.best = fit
            if fit.checks:
                self._keep_fit(analysis, fit)

        def work(progress: Progress) -> Iterator[Fit]:
            yield (first := frozen.quick_fit(progress))
            if not first.checks:
                yield frozen.best_fit(progress)

        self.jobs.start(self._fit_job, "Fitting", work, receive, in_worker=True)

    def recover_fit(self, estimates: Mapping[str, float] | None = None) -> None:
        """Bring back the checks of a model that was stored at its best fit.

        Given the `estimates` of that fit, the model may have been moved from them since.
        """
        self._recovering, analysis = (self.model, self.model.signature()), self.analysis

        def receive(fit: Fit | None) -> None:
            self._recovering = None
            if fit:
                self._keep_fit(analysis, fit)
                self.best = self.fit or self.best

        def start() -> None:
            frozen, find = self.model.clone(), fit_at if estimates is None else fit_from
            if estimates:
                frozen.move_to(estimates)
            self.jobs.start(
                self._fit_job,
                "Checking the fit",
                lambda progress: [find(frozen, progress)],
                receive,
                in_worker=True,
            )

        self.act(start)  # once the page has followed the new model

    @property
    def stored_as_fitted(self) -> bool:
        """Whether the model is at its fit, or will be once `recover_fit` has finished."""
        return self.at_fit or self._recovering == (self.model, self.model.signature())

    @property
    def at_fit(self) -> bool:
        """Whether the free parameters are still where the last fit put them."""
        return self.analysis.at_fit

    @property
    def truth(self) -> dict[str, float]:
        """The true parameters, once revealed, if this is the model that made the data."""
        about = self.model.data.about if self.revealed and self.model.data else None
        return dict(about.truth) if about and about.model == self.model.key else {}

    def label(self, name: str) -> str:
        """The parameter `name` in words, with its symbol."""
        axis = self.axes[name]
        return axis.label if axis.symbol == axis.label else f"{axis.label} {axis.symbol}"

    def span(self, name: str) -> tuple[float, float]:
        """A slider's range. It stretches to take in a typed or fitted value, until undone."""
        value, axis = getattr(self.model.owner(name), name.rpartition(".")[2]), self.axes[name]
        low, high = self._spans.get(name, axis.span)
        if axis.log and value == 0:  # which no log scale reaches
            value = low
        self._spans[name] = min(low, value), max(high, value)
        return self._spans[name]

    def close(self) -> None:
        """Stop all work, and stop following the model."""
        self.jobs.cancel()
        self._unwatch()
        self.views.clear()

    def _snapshot(self) -> Snapshot:
        return self.model, self.model.state(), self.new_rows

    def _restore(self, snapshot: Snapshot) -> None:
        self._watch(snapshot[0], revises=True)
        self.model.restore(snapshot[1])
        self.new_rows = snapshot[2]

    def _step(
        self, source: MutableSequence[Snapshot], destination: MutableSequence[Snapshot]
    ) -> None:
        if source:
            destination.append(self._snapshot())
            self._restore(source.pop())
            self._take_back_fit()
            self.message, self.section, self._gesture = "", "", None
            if any(span != self.axes[name].span for name, span in self._spans.items()):
                self._subject = None  # a slip of the keys must not leave a slider stretched

    def _take_back_fit(self) -> None:
        """Once the values that a Reset dropped are back, so is their fit."""
        analysis, fit = self._dropped or (None, None)
        if analysis is self.analysis and not analysis.fit and replace(analysis, fit=fit).at_fit:
            analysis.fit = fit

    def _watch(self, model: Model, revises: bool = False) -> None:
        self._unwatch()
        self.model: Model = model
        self.stock.open(model, revises)
        self._unwatch = model.on_change(self._changed_elsewhere)

    def _changed_elsewhere(self) -> None:
        if self.listening and self._actor != threading.get_ident():
            self.jobs.post(lambda: None)

    def _follow_model(self) -> None:
        """Drop whatever the model's latest change has made stale."""
        model = self.model
        shared_points.share(model, self.stock.analyses)
        before, self._cells = self._cells, (model, model.data and model.data.whole)
        if before and before[0] is model and before[1] is not self._cells[1]:
            updating.note_edit(self.stock, self.analysis, before[1])
        if self._subject != (subject := (model, model.data, model.choices(), not model.missing)):
            self._subject, self.epoch = subject, self.epoch + 1
            self.axes: dict[str, Axis] = model.axes()
            self._spans: dict[str, tuple[float, float]] = {}
        if self._problem != (problem := (model, fit_basis(model))):
            changed = self._problem and self._problem[0] is model
            at_rest = self.outruns("best")
            self.jobs.cancel("best", *([self._fit_job] if changed else []))
            self._problem, self.best = problem, self.fit
            quick = isinstance(model, EstimableModel) and not model.slow_fit
            if quick and not (self.best or model.missing) and 0 < len(model.unknowns) <= MANY:
                self._find_best(at_rest)

    def _find_best(self, at_rest: bool) -> None:
        frozen = self.model.clone()

        def work(progress: Progress) -> Iterator[Fit]:
            try:
                yield frozen.quick_fit(progress)
            except InputError:
                return  # nobody asked: pressing Fit will explain

        receive = partial(setattr, self, "best")
        label = "Finding the best fit"
        self.jobs.start("best", label, work, receive, lazy=True, in_worker=True, at_rest=at_rest)
