"""What goes in an exercise's record, with the browser's part played by a list of events."""

import json

import pandas as pd
import pytest

import explorer as fx
from explorer.teaching.kit import SERVED_AS, Served
from explorer.teaching.progress import Outcome, read_record


class Learner:
    def __init__(self, layout, *events):
        self.view, self.clock = layout[0], 100
        self.send("restore", *events)

    @property
    def stored(self):
        return json.loads(self.view.live)["record"] or {"events": []}

    @property
    def record(self):
        return read_record(self.stored)

    def send(self, action, *events):
        getattr(self.view, f"on_{action}")({"events": [*self.stored["events"], *events]})
        self.view.refresh()

    def check(self, answer=""):
        self.clock += 1
        event = {"type": "waiting", "at": self.clock, "answer": answer, "seed": self.record.seed}
        self.send("check", event)
        return self.record.outcome

    def new_numbers(self, seed):
        self.clock += 1
        self.send("restore", {"type": "numbers", "at": self.clock, "seed": seed})


@pytest.fixture
def lesson():
    token = SERVED_AS.set(Served("mine", seed=None, in_app=True, once=False))
    yield (lesson := fx.lesson("mine"))
    SERVED_AS.reset(token)
    lesson.close_views()


def move(lesson, view=-1, **values):
    state = lesson._views[view].state
    state.act(lambda: state.change(lambda: state.model.set(**values)))


def raise_r(lesson, stock, **more):
    lesson.show(stock, "equations")
    task = lesson.task("t", "?", stock, done=lambda m: m.r > 0.35, solution={"r": 0.6}, **more)
    return Learner(task)


def double(random):
    n = int(random.integers(1, 1000))
    return {"question": f"Double {n}.", "answer": 2 * n, "within": 0.1, "mistakes": {n * n: "No."}}


def test_what_is_no_answer_and_what_follows_a_right_one_are_not_held_against_it(lesson):
    learner = Learner(lesson.number("n", "?", 5, hints=["Five."]))
    assert learner.check("five") == learner.check("") == Outcome.NOT_YET
    assert "Type a number first" in learner.view.html
    learner.check("5")
    learner.send("hint")
    learner.send("worked")
    assert learner.check("6") == Outcome.FIRST_TIME
    assert learner.record.first_answer == "5"


def test_only_the_first_of_two_predictions_made_while_the_server_was_away_counts(lesson):
    layout = lesson.predict("p", "?", {"a": "", "b": ""}, "a", then=lambda: "The view")
    waiting = [{"type": "waiting", "at": at, "answer": one} for at, one in ((5, "b"), (6, "a"))]
    learner = Learner(layout, *waiting)
    assert (learner.record.outcome, len(layout)) == (Outcome.WRONG_PREDICTION, 2)
    assert "✓" not in learner.view.html


@pytest.mark.parametrize("guess", ["a", "b"])
def test_the_words_about_an_outcome_are_hidden_until_it_is_predicted(lesson, guess):
    learner = Learner(lesson.predict("p", "?", {"a": "", "b": ""}, "a", after="It *falls*."))
    assert "falls" not in learner.view.html
    learner.check(guess)
    assert "It <em>falls</em>." in learner.view.html


def test_a_right_answer_stands_when_the_lesson_has_been_edited_since(lesson):
    learner = Learner(lesson.number("n", "?", 5), {"type": "right", "at": 9, "answer": "7"})
    assert learner.record.outcome == Outcome.FIRST_TIME
    assert "has changed since" in learner.view.html


def test_fresh_numbers_redeem_a_copied_answer_but_never_make_it_first_time(lesson):
    learner = Learner(lesson.practice("d", double))
    answers = [lesson.exercises["d"].drawn(seed).right_answer() for seed in (1, 2)]
    learner.new_numbers(1)
    learner.send("worked")
    assert learner.check(answers[0]) == Outcome.COPIED
    learner.new_numbers(2)
    assert learner.check(answers[0]) == Outcome.COPIED
    assert learner.check(answers[1]) == Outcome.WITH_HINTS


def test_a_mistake_that_happens_to_be_right_is_left_out(lesson):
    lesson.practice("d", lambda _: {"question": "?", "answer": 4, "mistakes": {4: "x", 2: "y"}})
    assert lesson.exercises["d"].drawn(1).mistakes == {2: "y"}


def test_an_authors_slips_are_named(lesson):
    with pytest.raises(fx.InputError, match=r"'n'.*Give `within`"):
        lesson.number("n", "?", 0)
    with pytest.raises(fx.InputError, match="dict with question and answer"):
        lesson.practice("d", lambda _: {"question": "?", "answer": 1, "hint": "h"})
    with pytest.raises(fx.InputError, match="go together"):
        raise_r(lesson, fx.Schaefer(), share="score")
    with pytest.raises(fx.InputError, match="not 'values'"):
        raise_r(lesson, fx.Schaefer(), share="values")


def test_checking_an_untouched_task_is_not_a_wrong_try(lesson):
    learner = raise_r(lesson, fx.Schaefer(r=0.2), share="score", score=lambda model: 10 * model.r)
    assert learner.check() == Outcome.NOT_YET
    assert "not changed anything" in learner.view.html
    move(lesson, r=0.5)
    assert (learner.check(), learner.record.score) == (Outcome.FIRST_TIME, 5)


@pytest.mark.parametrize(("r", "outcome"), [(0.5, Outcome.FIRST_TIME), (0.3, Outcome.NOT_YET)])
def test_a_task_checked_while_the_server_was_away_can_pass_but_not_fail(lesson, r, outcome):
    learner = raise_r(lesson, fx.Schaefer(r=0.2))
    learner.send("restore", {"type": "moved"}, {"type": "waiting", "at": 5})
    assert "check again" in learner.view.html
    lesson._restoring = lambda: True
    move(lesson, r=r)
    assert (learner.record.outcome, learner.record.wrong_answers) == (outcome, ())


def test_a_nudge_does_not_pass_a_task_that_came_solved(lesson):
    learner = raise_r(lesson, fx.Schaefer(r=0.7))
    move(lesson, r=0.71)
    assert learner.check() == Outcome.NOT_YET
    move(lesson, r=0.1)
    move(lesson, r=0.7)
    assert learner.check() == Outcome.FIRST_TIME


def test_in_a_notebook_code_does_a_task_and_an_earlier_view_does_not():
    lesson, stock = fx.lesson("mine"), fx.Schaefer(r=0.2)
    lesson.show(stock, "equations")
    learner = raise_r(lesson, stock)
    move(lesson, view=0, r=0.7)
    assert learner.check() == Outcome.NOT_YET
    other = fx.Schaefer(r=0.2)
    learner = raise_r(lesson, other)
    other.r = 0.7
    assert learner.check() == Outcome.FIRST_TIME
    lesson.close_views()


def test_the_optimisers_values_are_no_fit_by_eye(lesson):
    learner = raise_r(lesson, stock := fx.Schaefer(r=0.2), share="fit")
    state = lesson._views[-1].state
    state.act(lambda: state.change(lambda: setattr(state, "fit", stock.fit())))
    assert (learner.check(), learner.record.values) == (Outcome.NOT_YET, {})
    assert "for your eye" in learner.view.html
    move(lesson, r=0.4)
    assert (learner.check(), learner.record.values) == (Outcome.WITH_HINTS, {"r": 0.4})


@pytest.mark.parametrize("how", ["opened", "set", "edited"])
def test_nothing_that_rests_on_a_learners_own_data_is_recorded(lesson, how):
    learner = raise_r(lesson, stock := fx.Schaefer(r=0.2), share="score", score=lambda m: m.K)
    state, years = lesson._views[-1].state, range(2000, 2012)
    own = fx.Schaefer(pd.DataFrame({"year": years, "catch": 77.0, "index": range(20, 8, -1)}))
    if how == "opened":
        state.act(lambda: state.open(own))
    else:
        data = own.data if how == "set" else stock.data.edited({(2, "catch"): "77"})
        state.act(lambda: state.change(lambda: setattr(stock, "data", data)))
    move(lesson, r=0.777)
    assert learner.check() == Outcome.FIRST_TIME
    assert (learner.record.first_answer, learner.record.score) == ("", None)
    assert "777" not in learner.view.live
