"""Each number and shape that the lesson, and its notes, claim."""

import numpy as np
import pytest


@pytest.fixture
def names(lesson_names):
    return lesson_names("17-when-the-catches-mislead")


def test_the_answers_in_the_notes(names):
    answers = {key: getattr(one, "answer", None) for key, one in names.lesson.exercises.items()}
    assert answers["half-hidden"] == "It falls"
    assert answers["factor"] == pytest.approx(1.43, abs=0.005)
    assert (names.before, names.after) == (3999, 2226)
    assert answers["one-year-class"] == pytest.approx(0.39, abs=0.005)
    assert answers["wrong-m"] == "Yes"
    assert answers["too-hopeful"] == "Surveys that improve each year"


def test_missing_catch_lowers_the_stock_and_f_but_not_the_truth(names):
    assert 1 - names.shrunk == pytest.approx(0.39, abs=0.005)
    pair = names.honest, names.halved
    found = [one.quantities["mean_f"] for one in pair]
    true = names.halved.truth().summary()["mean_f"][0, -1]
    assert [*found, true] == pytest.approx([0.38, 0.31, 0.39], abs=0.005)
    assert np.array_equal(*(one.truth().numbers for one in pair))


def test_all_three_faults_raise_relative_q(names):
    assert names.honest.verdicts()["relative_q"].state == "quiet"
    for fault in ({"unreported": 0.5}, {"q_step": 2}, {"hidden_mortality": 0.3}):
        verdict = names.honest.clone().set(**fault).verdicts()["relative_q"]
        assert verdict.state == "alarm"
        assert verdict.brief.startswith("Up")


def test_the_factor_is_near_the_truth_and_clear_only_when_pooled(names):
    yearly, pooled = names.sea.factors(), names.sea.clone().set(method="single").factors()
    assert names.sea.quantities["factor"] == pytest.approx(1.44, abs=0.006)
    assert len(yearly) == 10
    assert (yearly["low"] < 1).sum() > 5
    assert (pooled["low"] > 1).all()
    true = names.sea.truth().catch[0, -10:].sum()
    assert names.sea.corrected_catch()[-10:].sum() == pytest.approx(true, rel=0.05)


def test_a_better_survey_gives_the_factors_of_hidden_catch(names):
    better, hidden = (names.framed.clone().set(**s) for s in ({"q_step": 2}, {"unreported": 0.5}))
    assert better.column("factor") == pytest.approx(hidden.column("factor"))


def test_the_penalty_flattens_f_and_raises_the_sse(names):
    free, held = (names.haddock.clone().set(penalty=penalty) for penalty in (0, 10))
    assert np.ptp(free.column("mean_f")) > 1 > 0.1 > np.ptp(held.column("mean_f"))
    assert free.quantities["sse"] < names.haddock.quantities["sse"] < held.quantities["sse"]


def test_f_and_fmed_fall_together(names):
    runs = names.guessed.quantities, names.doubted
    found = [one[name] for name in ("recent_f", "f_med") for one in runs]
    assert found == pytest.approx([0.65, 0.55, 0.51, 0.40], abs=0.005)


def test_what_each_fault_does_to_the_surveys_alone(names):
    clean = names.alone.quantities
    hidden_catch, drifting, hidden_deaths = (f - clean["recent_f"] for f in names.seen.values())
    assert hidden_catch == 0
    assert drifting == pytest.approx(-0.1, abs=0.02)
    assert hidden_deaths > 0.25
    assert names.alone.clone().set(drift=0.1).quantities["ssb"] > 2 * clean["ssb"]


def test_the_haddock_do_not_replace_themselves(names):
    assert names.guessed.quantities["replacement"] < 1
    assert names.doubted["replacement"] < 1
    heights = [height for _, height in names.followed]
    assert heights[:2] == [names.before, names.after]
    assert heights == sorted(heights, reverse=True)


def test_hidden_catches_make_a_false_peak_in_f_just_before_them(names):
    honest, halved = (one.sheet.set_index("year")["mean_f"] for one in (names.honest, names.halved))
    assert halved.idxmax() == 2010
    assert halved.max() > 1.3 * honest.max()


def test_the_recent_f_is_the_average_of_the_last_three_years_seen(names):
    seen = names.guessed.summary_series()["mean_f"].values[0, :-1]
    assert names.guessed.quantities["recent_f"] == pytest.approx(seen[-3:].mean())
