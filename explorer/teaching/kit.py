"""What a lesson is written with. Each method gives something to end a notebook cell with."""

from collections.abc import Callable, Mapping, Sequence
from contextvars import ContextVar
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any, TypeVar

import panel as pn

from explorer.app.page.state import PageState
from explorer.app.page.workbench import load_extension
from explorer.core.estimable import EstimableModel
from explorer.core.model import Model
from explorer.core.settable import is_own
from explorer.sheet.workbook.model import Workbook
from explorer.stock import scenario
from explorer.teaching.course_file import name_for_seed, read_course_file
from explorer.teaching.exercise_view import ExerciseView, ProgressButtons
from explorer.teaching.exercises import Choice, Exercise, Number, Practice, Prediction, Task
from explorer.teaching.lesson_view import LessonView, require_lines
from explorer.teaching.task_work import TaskWork


@dataclass(frozen=True)
class Served:
    """What a lesson's page tells the kit while it runs some of a notebook."""

    name: str  # that progress is kept under
    seed: int | None  # the teacher's
    in_app: bool
    once: bool  # whether these statements are not run again when their step is reopened


SERVED_AS: ContextVar[Served | None] = ContextVar("served_as", default=None)

Then = Callable[[], Any] | None


M = TypeVar("M", bound=EstimableModel)


class Lesson:
    """Progress is kept in the learner's browser under `name` and each exercise's key."""

    def __init__(self, name: str) -> None:
        self._served = served = SERVED_AS.get()
        self._in_app = bool(served and served.in_app)
        self.name = served.name if served else name
        self._given_name = name
        self.exercises: dict[str, Exercise] = {}
        self._views: list[LessonView] = []
        self._lasting: list[LessonView | TaskWork] = []  # those that will not be made again
        self._on_show: Callable[[PageState, Sequence[str]], None] = lambda state, pieces: None
        self._tasks: dict[str, TaskWork] = {}
        self._restoring: Callable[[], bool] = lambda: False  # stored work is being put back
        load_extension()

    def show(
        self,
        model: Model,
        *pieces: str,
        controls: Sequence[str] | None = None,
        quantities: Sequence[str] | None = None,
        buttons: Sequence[str] = (),
        settings: Mapping[str, Any] | None = None,
        equations: Sequence[str] | None = None,
        by_eye: bool = False,
        fields: Sequence[str] | None = None,
        hide: Sequence[str] = (),
    ) -> Any:
        """`pieces` of the workbench for `model`: "main" if none is named. A wrong name lists them.

        `controls` and `quantities` default to all of the model's. `buttons` may hold "fit", "free"
        (the ticks that say what is fitted), "reveal" (the truth) and "load" (the learner's data).
        `settings` fill in the form of a piece that is a study, such as "uncertainty".
        `fields` are the settings that a form shows. Its others go under "More settings".
        `equations` choose the rows of the piece "equations", each by some words of its label.
        `by_eye` keeps the best fit off the surface until the learner presses Fit.
        `hide` leaves lines off the plots, each named as in the legend.
        """
        # Lines come and go as a learner moves things, and that is no fault of the lesson.
        if hide and all(view.is_untouched for view in self._views):
            require_lines(hide, model)
        view = LessonView(
            model,
            pieces or ("main",),
            controls,
            quantities,
            buttons,
            self._in_app,
            settings or {},
            equations,
            by_eye,
            fields,
            hide,
        )
        self._views.append(view)
        self._note_if_lasting(view)
        for work in self._tasks.values():
            work.follow(view)
        self._on_show(view.state, pieces)
        return view.layout

    def predict(
        self,
        key: str,
        question: str,
        options: Mapping[str, str],
        answer: str,
        then: Then = None,
        *,
        after: str = "",
    ) -> Any:
        """One committed guess. Only afterwards is `then` called, and what it gives shown.

        `key`, `question`, `options` and `answer` are as for `choice`. `after` is Markdown that
        introduces the outcome, and is hidden with it.
        """
        return self._ask(
            Prediction(
                key=key, question=question, options=options, answer=answer, then=then, after=after
            )
        )

    def choice(
        self,
        key: str,
        question: str,
        options: Mapping[str, str],
        answer: str,
        *,
        hints: Sequence[str] = (),
        worked: str = "",
    ) -> Any:
        """A `question` with one right `answer` among `options`, recorded under `key`.

        `options` maps each option to the explanation for a learner who picks it. `hints` are shown
        one at a time, and `worked` with the answer. The question and these are Markdown.
        """
        return self._ask(
            Choice(
                key=key,
                question=question,
                options=options,
                answer=answer,
                hints=hints,
                worked=worked,
            )
        )

    def number(
        self,
        key: str,
        question: str,
        answer: float,
        *,
        within: float | None = None,
        unit: str = "",
        mistakes: Mapping[float, str] | None = None,
        hints: Sequence[str] = (),
        worked: str = "",
    ) -> Any:
        """A `question` that is right if `within` this much of `answer`: by default, 3% of it.

        `unit` stands beside the box. `mistakes` maps likely wrong numbers to their causes. `key`,
        `hints` and `worked` are as for `choice`.
        """
        return self._ask(
            Number.of(
                answer,
                within,
                mistakes,
                key=key,
                question=question,
                unit=unit,
                hints=hints,
                worked=worked,
            )
        )

    def practice(self, key: str, ask: Callable[[Any], Mapping[str, Any]]) -> Any:
        """A number question under `key`, with each learner's own numbers, and more on request.

        `ask` gets a `numpy.random.Generator`, and returns a dict of `number`'s other arguments.
        """
        return self._ask(Practice(key=key, ask=ask))

    def task(
        self,
        key: str,
        question: str,
        model: Model,
        *,
        done: Callable[[Any], bool],
        solution: Mapping[str, Any] | Workbook,
        mistakes: Sequence[tuple[Callable[[Any], bool], str]] = (),
        hints: Sequence[str] = (),
        worked: str = "",
        share: str | None = None,
        score: Callable[[Any], float] | None = None,
    ) -> Any:
        """Marked by `done(model)`. Each of `mistakes` is a test of the model, and its explanation.

        The model marked is the one now in the view that was shown with `model`, so a learner's
        formulas count. `solution` holds values that do it, or is the finished workbook.
        `key`, `question`, `hints` and `worked` are as for `choice`. A class's projector shows the
        values of a task whose `share` is "fit", or its `score(model)` if `share` is "score".
        """
        task = Task(
            key=key,
            question=question,
            model=model,
            shown=lambda: self._now_showing(model),
            done=done,
            solution=solution,
            mistakes=mistakes,
            hints=hints,
            worked=worked,
            share=share,
            score=score,
        )
        self._tasks[key] = TaskWork(task, self._views, self._in_app, lambda: self._restoring())
        self._note_if_lasting(self._tasks[key])
        return self._ask(task, self._tasks[key])

    def fitted(self, model: M) -> M:
        """A copy of `model` at its best fit. A room of learners shares that of a built-in one."""
        if any(is_own(type(one)) for one in (model, *model.parts().values())):
            twin = model.clone()  # a scenario holds no code, so two alike may differ in their fits
            twin.fit()
            return twin
        return model.clone().set(**dict(_best_values(scenario.dumps(model))))

    def seed(self, default: int) -> int:
        """The seed in the teacher's course.toml or, if they have set none, the `default`."""
        chosen = (self._served or read_course_file(Path.cwd())).seed
        if self._served is None:  # a page has done this already
            self.name = name_for_seed(self._given_name, chosen)
        return default if chosen is None else chosen

    def progress(self) -> Any:
        """Buttons that save the learner's progress to a file, and load it."""
        return pn.Column(ProgressButtons(), sizing_mode="stretch_width", margin=0)

    def close_views(self) -> None:
        """Stop the views of the step that is being left from following their models."""
        self._tasks = {key: work for key, work in self._tasks.items() if work in self._lasting}
        for view in self._views:
            if view not in self._lasting:
                view.state.close()
        self._views = [view for view in self._views if view in self._lasting]

    def _note_if_lasting(self, made: LessonView | TaskWork) -> None:
        if (served := SERVED_AS.get()) and served.once:
            self._lasting.append(made)

    def _now_showing(self, model: Model) -> Model:
        """Of several views that began with a model, the latest in which it has been replaced."""
        shown = (one.state.model for one in reversed(self._views) if one.began_with(model))
        return next((one for one in shown if one is not model), model)

    def _ask(self, exercise: Exercise, work: TaskWork | None = None) -> Any:
        self.exercises[exercise.key] = exercise
        return ExerciseView(self.name, exercise, work).layout


@lru_cache(maxsize=64)
def _best_values(saved: str) -> tuple[tuple[str, Any], ...]:
    """The estimates for a `saved` scenario, found once for all of the learners who need them."""
    model = scenario.loads(saved).model
    assert isinstance(model, EstimableModel)
    fit = model.best_fit()
    return tuple(fit.estimates.items())
