"""What a learner has done to a task's model, and what of it may go in their record."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from explorer.app.page.session import served
from explorer.app.page.state import PageState
from explorer.core.model import Model
from explorer.data import Data, InputError
from explorer.teaching.exercises import Mark, Task
from explorer.teaching.lesson_view import LessonView

_UNTOUCHED = "You have not changed anything yet. Work on the model first, and then check it."
_LEFT_SOLVED = (
    "The model already met this task when you came to it, so this is not yet your answer. "
    "Change it until it no longer does, find your own way back, and check again."
)
_FITTED = (
    "These values are Fit's, and this task is for your eye. Press Undo to go back to your own, "
    "or Start again, and then check."
)


class TaskWork:
    """Follows the `views` of a task's model. A change made while `restoring` is nobody's work.

    `events` gains "moved" when the learner changes the model from or to a state that is unsolved,
    and "fit" if they press Fit in a task that is to be done by eye. `on_event` is then called.
    """

    def __init__(
        self, task: Task, views: Sequence[LessonView], in_app: bool, restoring: Callable[[], bool]
    ) -> None:
        self.events: list[str] = []
        self.on_event: Callable[[], None] = lambda: None
        self.on_restored: Callable[[], None] = lambda: None  # stored work has been put back
        self._task, self._in_app, self._restoring = task, in_app, restoring
        self._in_jupyter = not (in_app or served())  # where a learner can also run code
        self._data, self._given = task.model.data, task.model.clone()
        self._own: list[PageState] = []
        self._last_change: dict[PageState, Any] = {}
        for view in reversed(views):
            self.follow(view)

    def follow(self, view: LessonView) -> None:
        """The app shows one step. A notebook shows all, so there only the nearest view counts."""
        if not self._in_app:  # what later cells have done is not the learner's work
            self._given = self._task.model.clone()
        if view.began_with(self._task.model):
            state = view.state
            if self._in_app or not self._own:
                self._own.append(state)
            self._last_change[state] = state.undos[-1] if state.undos else None
            state.views.append(partial(self._notice, state))

    def mark(self, moved_before: bool) -> Mark:
        """Raises InputError unless the model is the learner's work, now or `moved_before`."""
        task = self._task
        if task.share == "fit" and any(state.stored_as_fitted for state in self._own):
            raise InputError(_FITTED)
        mark = task.mark()
        by_code = self._in_jupyter and task.model.signature() != self._given.signature()
        if not (moved_before or "moved" in self.events or (by_code and self._was_unsolved())):
            raise InputError(_LEFT_SOLVED if mark.correct else _UNTOUCHED)
        return mark

    def facts(self) -> dict[str, Any]:
        """The fields of the record's event. There are none if they might rest on a learner's data.

        Those may have been loaded, typed into a sheet, or read by a cell of the learner's notebook.
        """
        task, model, data = self._task, self._task.current(), self._data
        from_cell = self._in_jupyter and data is not None and data.about.kind == "own"
        if from_cell or model is not task.model or not _same_numbers(model.data, data):
            return {}
        values, score = model.parameters, float(task.score(model)) if task.score else math.nan
        return {
            "answer": task.describe(values),
            "values": {name: float(values[name]) for name in task.shared_names if name in values},
            "score": score if math.isfinite(score) else None,
        }

    def _notice(self, state: PageState) -> None:
        """Only a change that is made in a view can be undone there."""
        last = state.undos[-1] if state.undos else None
        changed, self._last_change[state] = last is not self._last_change[state], last
        by_learner = state in self._own and not self._restoring()
        if changed and self._restoring():
            self.on_restored()
        if changed and "moved" not in self.events:
            if not by_learner:
                self._given = self._task.current().clone()
            elif self._was_unsolved():
                self._add("moved")
        if by_learner and self._task.share == "fit" and state.fit and "fit" not in self.events:
            self._add("fit")

    def _add(self, event: str) -> None:
        self.events.append(event)
        self.on_event()

    def _was_unsolved(self) -> bool:
        """Whether the model fails the task now, or did as it was given."""
        return not (self._solves(self._task.current()) and self._solves(self._given))

    def _solves(self, model: Model) -> bool:
        try:
            return self._task.done(model)
        except (InputError, LookupError, AttributeError, TypeError):  # a sheet may lack anything
            return False


def _same_numbers(data: Data | None, given: Data | None) -> bool:
    """Data that come back after a reload are equal to those given, but are another object."""
    if data is None or given is None or data is given:
        return data is given
    ours, theirs = (one.whole.parts or {"": one.whole} for one in (data, given))
    return ours.keys() == theirs.keys() and all(ours[k].frame.equals(theirs[k].frame) for k in ours)
