"""What every lesson must have, and that each of its exercises marks properly."""

import re

import pytest

from explorer.teaching.course import lessons
from explorer.teaching.exercises import Choice, Number, Practice, Prediction, Task
from explorer.teaching.holoviews_figure import as_view

COURSE = [lesson for lesson in lessons() if lesson.day]
each_lesson = pytest.mark.parametrize("notebook", COURSE, ids=lambda one: one.name)


@each_lesson
def test_it_has_the_shape_of_a_lesson(notebook, lesson_names):
    exercises = lesson_names(notebook.name).lesson.exercises
    marked = [one for one in exercises.values() if not isinstance(one, Prediction)]
    assert list(exercises) == notebook.exercises  # what the course page counts
    assert len(marked) >= 3
    assert all(one.drawn(1).hints and one.drawn(1).worked for one in marked)
    assert notebook.question.endswith("?")
    if notebook.kind == "review":
        assert 10 <= notebook.minutes <= 20
        assert any(isinstance(one, Practice) for one in marked)
    else:
        assert 30 <= notebook.minutes <= 60
        assert len(marked) < len(exercises), "it has no prediction"
    last = "\n".join(cell.source for cell in notebook.steps[-1].cells)
    parts = [".progress()"] + ([] if notebook.kind == "review" else ["Key points", "Source"])
    assert [part for part in parts if part not in last] == []

    notes = notebook.notes.read_text(encoding="utf-8")
    assert all(f"## {part}" in notes for part in ("Timing", "Worked answers", "Common", "For disc"))
    assert all(f"`{key}`" in notes for key in exercises)


@each_lesson
def test_it_says_what_it_assumes(notebook):
    assert "This lesson assumes" in notebook.steps[0].cells[0].source


@each_lesson
def test_the_reader_does_something_every_150_words(notebook):
    words = 0
    for cell in (cell for step in notebook.steps[1:] for cell in step.cells):
        words = 0 if cell.is_code else words + len(re.findall(r"[A-Za-z]{2,}", cell.source))
        assert words <= 150, f"cell {cell.number}"


@each_lesson
def test_the_worked_answer_is_right_and_the_likely_mistakes_are_not(notebook, lesson_names):
    for key, exercise in lesson_names(notebook.name).lesson.exercises.items():
        if isinstance(exercise, Task):
            model = exercise.model.clone()
            assert not exercise.mark_model(model).correct, f"{key} is solved as it opens"
            assert exercise.mark_model(exercise.solved()).correct, key
            assert exercise.right_answer().strip("."), f"{key} has no solution to show"
            assert exercise.mistakes, key
            continue
        if isinstance(exercise, Practice):
            drawn = [exercise.drawn(seed) for seed in range(1, 101)]
            assert len({one.answer for one in drawn}) >= 5, f"{key} has too few answers"
            assert exercise.drawn(1) == drawn[0], f"{key} does not draw from its generator alone"
        else:
            drawn = [exercise]
        explained = [explained_mistakes(one, isinstance(exercise, Practice)) for one in drawn]
        # With some numbers, a mistake gives the right answer, and is left out.
        assert sum(map(bool, explained)) >= 0.8 * len(drawn), key


def explained_mistakes(exercise, by_chance):
    """How many wrong answers it explains. `by_chance`, two slips may give much the same number."""
    where = exercise.key, exercise.question
    assert exercise.mark(exercise.right_answer()).correct, where
    if isinstance(exercise, Number):
        wrong = {f"{value:.6e}": cause for value, cause in exercise.mistakes.items()}
    else:
        assert isinstance(exercise, Choice)
        wrong = {k: why for k, why in exercise.options.items() if k != exercise.answer}
    for answer, cause in wrong.items():
        mark = exercise.mark(answer)
        assert not mark.correct, where
        assert mark.message in (wrong.values() if by_chance else [cause]), where
        assert cause, where
    return len(wrong)


@each_lesson
def test_what_a_prediction_reveals_can_be_shown(notebook, lesson_names):
    reveals = lesson_names(notebook.name).lesson.exercises.values()
    views = [one.then() for one in reveals if isinstance(one, Prediction) and one.then]
    assert views or notebook.kind == "review"
    assert all(as_view(view).get_root().references() for view in views)
