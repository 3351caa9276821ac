"""What every lesson must have, and that each of its exercises marks properly."""

import re

import pytest

from explorer.teaching.course import lessons
from explorer.teaching.exercises import Choice, Number, Prediction, Task

COURSE = [lesson for lesson in lessons() if lesson.day]
each_lesson = pytest.mark.parametrize("notebook", COURSE, ids=lambda one: one.name)


@each_lesson
def test_it_has_the_shape_of_a_lesson(notebook, lesson_names):
    exercises = lesson_names(notebook.name).lesson.exercises
    marked = [one for one in exercises.values() if not isinstance(one, Prediction)]
    assert list(exercises) == notebook.exercises  # what the course page counts
    assert 3 <= len(marked) < len(exercises)
    assert all(one.hints and one.worked for one in marked)
    assert notebook.question.endswith("?")
    assert 30 <= notebook.minutes <= 45
    last = "\n".join(cell.source for cell in notebook.steps[-1].cells)
    assert all(part in last for part in ("Key points", "Source", ".progress()"))

    notes = notebook.notes.read_text(encoding="utf-8")
    assert all(f"## {part}" in notes for part in ("Timing", "Worked answers", "Common", "For disc"))
    assert all(f"`{key}`" in notes for key in exercises)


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
        assert exercise.mark(exercise.right_answer()).correct, key
        if isinstance(exercise, Number):
            wrong = {f"{value:.6e}": cause for value, cause in exercise.mistakes.items()}
        else:
            assert isinstance(exercise, Choice)
            wrong = {k: why for k, why in exercise.options.items() if k != exercise.answer}
        assert wrong, key
        for answer, cause in wrong.items():
            mark = exercise.mark(answer)
            assert (mark.correct, mark.message) == (False, cause), key
            assert cause, key


@each_lesson
def test_what_a_prediction_reveals_can_be_shown(notebook, lesson_names):
    reveals = lesson_names(notebook.name).lesson.exercises.values()
    views = [one.then() for one in reveals if isinstance(one, Prediction) and one.then]
    assert views
    assert all(view.get_root().references() for view in views)
