"""An exercise on the page. The browser keeps the learner's record, and sends it on arrival."""

from typing import Any

import panel as pn

from explorer.app.page.component import Component, script
from explorer.app.page.markup import asset
from explorer.data import InputError
from explorer.teaching.exercises import Choice, Exercise, Mark, Number, Prediction, Task
from explorer.teaching.prose import inline, to_html

_KINDS = {Prediction: "Predict", Choice: "Question", Number: "Question", Task: "Task"}
_LONGEST_ANSWER = 500

STYLES = [asset("theme.css"), asset("prose.css"), asset("lesson.css")]


class ExerciseView(Component):
    """`layout` is the exercise, followed by what a prediction reveals once it is made."""

    _esm = script("progress.js", "exercise.js")
    _stylesheets = STYLES

    def __init__(self, lesson: str, exercise: Exercise) -> None:
        super().__init__()
        self._lesson, self._exercise = lesson, exercise
        self._then = exercise.then if isinstance(exercise, Prediction) else None
        self._answer, self._hints, self._shown, self._refusal = "", 0, False, ""
        self._mark: Mark | None = None
        self._changed = False  # so that an untouched page never overwrites a record
        self._layout = pn.Column(self, sizing_mode="stretch_width", margin=0)
        self.refresh()

    @property
    def layout(self) -> Any:
        return self._layout

    def refresh(self) -> None:
        exercise, mark = self._exercise, self._mark
        predicted = isinstance(exercise, Prediction) and mark is not None
        done = predicted or bool(mark and mark.correct)
        record = {"answer": self._answer, "done": done, "hints": self._hints, "shown": self._shown}
        options = exercise.options if isinstance(exercise, Choice) else {}
        self.draw(
            "exercise",
            {
                "lesson": self._lesson,
                "key": exercise.key,
                "record": record if self._changed else None,
            },
            kind=_KINDS[type(exercise)],
            question=to_html(exercise.question),
            options=[(one, inline(one)) for one in options],
            unit=exercise.unit if isinstance(exercise, Number) else None,
            answer=self._answer,
            complaint=self._refusal,
            mark=mark,
            feedback=to_html(mark.message) if mark else "",
            done=done,
            hints=[to_html(hint) for hint in exercise.hints[: self._hints]],
            more_hints=self._hints < len(exercise.hints),
            solved=(inline(exercise.right_answer()), to_html(exercise.explanation()))
            if done or self._shown
            else None,
        )
        if done and self._then:
            then, self._then = self._then, None
            self._layout.append(then())

    def on_check(self, value: str = "") -> None:
        """Mark the answer `value`. A prediction is marked only once."""
        exercise, self._refusal = self._exercise, ""
        if isinstance(exercise, Prediction) and self._mark:
            return
        self._answer = str(value)[:_LONGEST_ANSWER]
        try:
            self._mark, self._changed = exercise.mark(self._answer), True
        except InputError as error:
            self._mark, self._refusal = None, str(error)
        if isinstance(exercise, Task):
            self._answer = exercise.describe(exercise.current().parameters)

    def on_hint(self, value: str = "") -> None:
        """Show one more hint."""
        self._hints, self._changed = min(self._hints + 1, len(self._exercise.hints)), True

    def on_worked(self, value: str = "") -> None:
        """Show the worked answer."""
        self._shown = self._changed = True

    def on_restore(self, record: Any) -> None:
        """The record may have come from a file, so nothing in it is taken on trust."""
        if not isinstance(record, dict):
            return
        hints, exercise = record.get("hints"), self._exercise
        self._hints = max(0, min(hints, len(exercise.hints))) if type(hints) is int else 0
        self._shown = record.get("shown") is True
        self._answer = str(record.get("answer") or "")[:_LONGEST_ANSWER]
        if isinstance(exercise, Task):
            self._mark = Mark(True) if record.get("done") is True else None
        elif self._answer:
            try:
                self._mark = exercise.mark(self._answer)
            except InputError:
                self._answer = ""  # the lesson has been edited since


class ProgressButtons(Component):
    """Saving progress to a file, and loading it. The browser does both by itself."""

    _esm = script("progress.js") + "\nexport const render = (view) => mount(view, wireProgress)"
    _stylesheets = STYLES

    def __init__(self) -> None:
        super().__init__()
        self.draw("progress")
