"""Each number and shape that the lesson, and its notes, claim."""

import numpy as np
import pytest

from tests.helpers import failed


@pytest.fixture
def names(lesson_names):
    return lesson_names("12-recruits-and-survivors")


def test_the_answers_in_the_notes(names):
    answers = {key: getattr(one, "answer", None) for key, one in names.lesson.exercises.items()}
    assert (answers["larger-q"], answers["weight"]) == ("It rises", "Pass nearer the points")
    assert answers["next-year"] == pytest.approx(5.30, abs=0.005)
    assert answers["doubled-m"] == pytest.approx(2.2, abs=0.05)
    assert (round(names.fitted.q, 3), round(names.best.quantities["sse"], 2)) == (0.157, 1.20)
    assert [round(one["last_biomass"]) for one in (names.low, names.high)] == [302, 657]
    assert names.fitted.likelihood().points == 12


def test_a_larger_q_is_fewer_fish_and_the_wrong_q_forecasts_the_wrong_way(names):
    small, large = (names.fitted.clone().set(q=q) for q in (0.03, 0.4))
    assert (large.column("survivors") < small.column("survivors")).all()
    assert (
        np.nanmean(small.column("forecast_error")) < 0 < np.nanmean(large.column("forecast_error"))
    )
    assert 6 < 1 / names.fitted.q < 6.5


def test_a_low_weight_moves_the_blame_to_the_process_and_lowers_the_sse(names):
    models = names.loose, names.fitted, names.strict
    assert (np.diff([np.nansum(one.column("process_residual") ** 2) for one in models]) < 0).all()
    assert (np.diff([one.quantities["sse"] for one in models]) > 0).all()


def test_the_fall_run_is_far_below_the_spring_band(names):
    assert (round(names.spring_biomass), round(names.fall_biomass, 1)) == (22, 3.6)
    assert names.fitted.bootstrap(500).intervals["last_biomass"].low > 2 * names.fall_biomass
    spring, fall = (one.column("full_weight")[-1] for one in (names.fitted, names.fall))
    assert spring / fall == pytest.approx(2, abs=0.05)
    assert round(0.59 * names.spring_biomass + 0.41 * names.fall_biomass) == 14


def test_the_icelandic_data_cannot_choose_m(names):
    assert abs(names.low["nll"] - names.high["nll"]) < 0.5
    assert "determined" in failed(names.iceland.clone().free("natural_mortality").fit())


def test_the_spring_survey_fell_short_five_years_running(names):
    assert list(failed(names.best)) == ["no_pattern"]
    assert (names.fitted.sheet.set_index("year").loc[1983:1987, "forecast_error"] < 0).all()


def test_the_worked_examples(names):
    assert list(names.account.values()) == pytest.approx([10, 9.05, 5.05, 4.57], abs=0.005)
    index = np.linspace(2, 3, 1001)
    sse = np.log(3 / index) ** 2 + names.cod.process_weight * np.log(index / 2) ** 2
    assert (index[sse.argmin()], names.between) == pytest.approx((2.17, 2.17), abs=0.002)


def test_the_assumptions_about_recruits_that_the_box_lists(names):
    said = "recruit index weight = 1; recruit catchability = 1; partial recruitment = 0.5"
    assert said in names.iceland.assumed_in_words()
