"""What a lesson's tab keeps, given to a new page as a browser would after a restart."""

import json
from pathlib import Path

import pytest

import explorer as fx
from explorer.stock import tab
from explorer.teaching.course import Cell, Notebook, Step, lessons
from explorer.teaching.lesson_page import LessonPage

STEPS = (
    "import explorer as fx\nlesson = fx.lesson('kept')\nstock = fx.Schaefer()\nlesson.show(stock)",
    "lesson.show(stock, 'equations')",
    "other = fx.Fox()\nother.r = 0.11\nlesson.show(fx.Fox(), 'equations')",
)


def opened(step, before=None):
    steps = tuple(Step("", (Cell(n, True, source),)) for n, source in enumerate(STEPS, start=1))
    page = LessonPage(Notebook(Path(), "kept", "Kept", steps), step, None)
    held = {}
    if before:
        packed = {key: tab.pack(one) for key, one in before.storage._storage.packer.needed.items()}
        held = {"outline": before.storage.outline, "packed": packed}
    page.storage.on_resume(**held)
    assert page._runner.failures == []
    return page


def state(page):
    return page._runner.names["lesson"]._views[-1].state


def move(page, **values):
    state(page).act(lambda: state(page).model.set(**values))


def test_only_the_learners_changes_are_kept():
    page = opened(0)
    page.go(2)
    assert page.storage.outline == ""


def test_a_model_of_several_steps_comes_back_as_it_was_last_left():
    page = opened(0)
    move(page, r=0.21)
    page.go(1)
    move(page, r=0.33)
    again = opened(2, page)
    assert again._runner.names["stock"].r == 0.33
    again.go(0)
    assert state(again).model is again._runner.names["stock"]
    assert state(again).model.r == 0.33


def test_a_step_not_yet_reopened_survives_a_second_restart():
    page = opened(2)
    move(page, r=0.27)
    state(page).act(lambda: setattr(state(page), "revealed", True))
    third = opened(0, opened(0, page))
    third.go(2)
    assert (state(third).model.r, state(third).revealed) == (0.27, True)


def test_a_view_keeps_the_model_that_took_its_place_and_its_fit():
    page = opened(1)
    state(page).act(lambda: state(page).open(fx.Fox(fx.dataset("pacific-ocean-perch"))))
    state(page).act(state(page).start_fit)
    again = opened(1, page)
    assert state(again).model.parameters == state(page).model.parameters
    assert (state(again).model.key, state(again).at_fit) == ("fox", True)


def test_a_damaged_copy_is_reported_and_keeping_goes_on():
    page = opened(1)
    page.storage.on_resume(outline="[1]", packed={})
    assert "could not be restored" in page.storage.html
    move(page, r=0.21)
    assert "0.21" in json.loads(page.storage.outline)["tab"]


def resumed(notebook, held):
    page = LessonPage(notebook, 0, None)
    page.storage.on_resume(**held)
    return page


def views_in_turn(page):
    for step in range(len(page.notebook.steps)):
        page.go(step)
        for view in page.storage._views.values():
            yield page.notebook.steps[step].title, view.state.model


@pytest.mark.parametrize("version", [1, 2])
def test_a_stored_tab_finds_its_work_in_todays_lesson(version):
    """In each, L∞ was moved to 123, and five made-up fish were loaded in the last view."""
    sample = json.loads(Path(__file__).with_name(f"lesson-tab-{version}.json").read_text())
    page = resumed(next(one for one in lessons() if one.name == "01-growth"), sample)
    shown = list(views_in_turn(page))
    assert "could not be restored" not in page.storage.html
    assert page._runner.names["toy"].l_inf == 123
    assert [title for title, model in shown if len(model.data.frame) == 5] == [shown[-1][0]]


def notebook(*steps):
    made = (Step(title, (Cell(n, True, code),)) for n, (title, code) in enumerate(steps, 1))
    return Notebook(Path(), "kept", "Kept", tuple(made))


def stored(page):
    packed = {key: tab.pack(one) for key, one in page.storage._storage.packer.needed.items()}
    return {"outline": page.storage.outline, "packed": packed}


@pytest.mark.parametrize("reloads", [0, 1])
def test_work_follows_its_step_and_its_model_when_a_teacher_revises_the_lesson(reloads):
    page = resumed(notebook(("A", STEPS[0]), ("B", STEPS[2])), {})
    move(page, r=0.21)
    page.go(1)
    move(page, r=0.27)
    steps = ("New", "pass"), ("A", STEPS[0]), ("B", STEPS[2].replace("equations", "main"))
    for _ in range(1 + reloads):
        page = resumed(notebook(*steps), stored(page))
    assert [(title, model.r) for title, model in views_in_turn(page)] == [("A", 0.21), ("B", 0.27)]


@pytest.mark.parametrize(("titles", "found"), [("AC", [0.27]), ("ADC", [0.21, 0.27])])
def test_a_removed_steps_work_displaces_none_and_a_renamed_one_keeps_its_own(titles, found):
    def lesson(titles):
        return notebook(("A", STEPS[0]), *((title, STEPS[2]) for title in titles[1:]))

    page = resumed(lesson("ABC"), {})
    for step, r in ((2, 0.27), (1, 0.21)):
        page.go(step)
        move(page, r=r)
    again = resumed(lesson(titles), stored(page))
    assert [model.r for _, model in views_in_turn(again)][1:] == found
