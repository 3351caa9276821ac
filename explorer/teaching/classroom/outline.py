"""What a lesson asks, which only running it can tell. A worker does that, so no slider waits."""

import logging
from collections.abc import Iterator, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial

from explorer.core.estimable import EstimableModel
from explorer.core.plots.registry import plots_for
from explorer.core.plots.shaded_surface import compute_surface, opening_axes
from explorer.inference.problem import Progress, unwatched
from explorer.plotting.figure import Figure
from explorer.teaching.course import Notebook, Step
from explorer.teaching.exercises import Choice, Exercise, Prediction, Task
from explorer.teaching.kit import Lesson
from explorer.teaching.runner import Runner
from explorer.workers.pool import Pool


@dataclass(frozen=True)
class Question:
    """An exercise as plain values. `text`, `options` and `answer` are Markdown.

    `projected` is "prediction", "fit", "score" or empty. A fit has a `surface` over the parameters
    named in `axes` (its layers are the shades, the contour and the best fit), and names its `data`.
    """

    text: str
    step: int  # from 1
    projected: str = ""
    options: tuple[str, ...] = ()
    answer: str = ""
    surface: Figure | None = None
    axes: tuple[str, ...] = ()
    data: str = ""


Outline = Mapping[str, Question]


def outline_of(notebook: Notebook) -> Outline:
    """Each exercise of `notebook` by its key. Those in cells that fail are left out."""
    # With a step for each cell, the views in the cells that ask nothing are never made.
    cells = [(n, cell) for n, step in enumerate(notebook.steps, 1) for cell in step.cells]
    steps = tuple(Step("", (cell,)) for _, cell in cells)
    runner, found = Runner(replace(notebook, steps=steps)), {}
    for place, (number, _) in enumerate(cells):
        if replace(notebook, steps=(steps[place],)).exercises:
            runner.outputs(place)
        for lesson in (one for one in runner.names.values() if isinstance(one, Lesson)):
            for key, exercise in lesson.exercises.items():
                if key not in found:
                    found[key] = _question(exercise, number)
    return found


def _question(exercise: Exercise, step: int) -> Question:
    plain = Question(exercise.question, step)
    if isinstance(exercise, Choice):
        projected = "prediction" if isinstance(exercise, Prediction) else ""
        options = tuple(exercise.options)
        return replace(plain, projected=projected, options=options, answer=exercise.answer)
    if isinstance(exercise, Task) and exercise.share == "score":
        return replace(plain, projected="score")
    if isinstance(exercise, Task) and len(exercise.shared_names) > 1:
        model = exercise.model
        if isinstance(model, EstimableModel):
            surface, axes = _surface(model, exercise)
            data = model.data.about.title if model.data else ""
            return replace(plain, projected="fit", surface=surface, axes=axes, data=data)
    return plain


def _surface(start: EstimableModel, task: Task) -> tuple[Figure, tuple[str, ...]]:
    """The one that the lesson's view opens on. Any third parameter is at the task's solution."""
    names, close = opening_axes(start, plots_for(start).surface)
    if not set(names) <= set(task.shared_names):
        names = list(task.shared_names[:2])
    solved = task.solved().parameters
    model = start.clone().set(**{n: solved[n] for n in task.shared_names if n not in names})
    x, y = (model.axes()[name] for name in names)
    *_, shaded = compute_surface(model, names, (x.span, y.span), close, unwatched)
    figure = shaded.figure(model, names, "")
    image, contour, _, star = figure.layers
    return replace(figure, layers=[image, contour, star]), tuple(names)


def _work(notebook: Notebook, _: Progress) -> Iterator[Outline]:
    yield outline_of(notebook)


class Outlines:
    """Each lesson's outline, made when it is first wanted and again when its notebook changes."""

    def __init__(self) -> None:
        self._pool = Pool([__name__], keep=0, niceness=(10,))
        self._thread = ThreadPoolExecutor(1)
        self._made: dict[str, tuple[Notebook, Future[Outline]]] = {}

    def get(self, notebook: Notebook) -> Outline | None:
        """That of `notebook`, or None while it is being made."""
        if notebook.name not in self._made or self._made[notebook.name][0] != notebook:
            self._made[notebook.name] = notebook, self._thread.submit(self._make, notebook)
        future = self._made[notebook.name][1]
        return future.result() if future.done() else None

    def _make(self, notebook: Notebook) -> Outline:
        try:
            [outline] = self._pool.run(partial(_work, notebook))
        except Exception:
            logging.getLogger(__name__).exception("%s could not be run", notebook.file.name)
            return {}
        return dict(outline)
