"""What a learner has done to a task's model, and what of it may go in their record."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from explorer.app.page.state import PageState
from explorer.data import Data, InputError
from explorer.teaching.exercises import Mark, Task
from explorer.teaching.lesson_view import LessonView

_UNTOUCHED = "You have not changed anything yet. Work on the model first, and then check it."
_LEFT_SOLVED = (
    "The model was already like this when you came to the task, so it is not yet your answer. "
    "Move a control well away, find your own way back, and check again."
)
_FITTED = (
    "These values are Fit's, and this task is for your eye. Press Undo to go back to your own, "
    "or Start again, and then check."
)


class TaskWork:
    """Follows the `views` of a task's model. A change made while `restoring` is nobody's work.

    `events` gains "moved" when the learner changes the model, and "fit" if they press Fit in a task
    that is to be done by eye. `on_event` is then called.
    """

    def __init__(
        self, task: Task, views: Sequence[LessonView], in_app: bool, restoring: Callable[[], bool]
    ) -> None:
        self.events: list[str] = []
        self.on_event: Callable[[], None] = lambda: None
        self._task, self._in_app, self._restoring = task, in_app, restoring
        self._data, self._given = task.model.data, task.model.signature()
        self._own: list[PageState] = []
        self._last_change: dict[PageState, Any] = {}
        for view in reversed(views):
            self.follow(view)

    def follow(self, view: LessonView) -> None:
        """The app shows one step. A notebook shows all, so there only the nearest view counts."""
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
        by_code = not self._in_app and task.model.signature() != self._given
        if not (moved_before or by_code or "moved" in self.events):
            raise InputError(_LEFT_SOLVED if mark.correct else _UNTOUCHED)
        return mark

    def facts(self) -> dict[str, Any]:
        """The fields of the record's event. There are none if they might rest on a learner's data.

        Those may have been loaded, typed into a sheet, or read by a cell of the learner's notebook.
        """
        task, model, data = self._task, self._task.current(), self._data
        from_cell = not self._in_app and data is not None and data.about.kind == "own"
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
        if self._restoring() or state not in self._own:
            if changed:
                self._given = self._task.model.signature()
            return
        for what, happened in (
            ("moved", changed),
            ("fit", self._task.share == "fit" and state.fit),
        ):
            if happened and what not in self.events:
                self.events.append(what)
                self.on_event()


def _same_numbers(data: Data | None, given: Data | None) -> bool:
    """Data that come back after a reload are equal to those given, but are another object."""
    if data is None or given is None or data is given:
        return data is given
    ours, theirs = (one.whole.parts or {"": one.whole} for one in (data, given))
    return ours.keys() == theirs.keys() and all(ours[k].frame.equals(theirs[k].frame) for k in ours)
