"""Each number and shape that the lesson, and its notes, claim."""

import runpy
from pathlib import Path

import numpy as np
import pytest

from explorer.families.lbspr.equations import optimum_length


@pytest.fixture
def names(lesson_names):
    return lesson_names("22-all-i-have-is-lengths")


def test_the_answers_in_the_notes(names):
    exercises = names.lesson.exercises
    assert {key: one.answer for key, one in exercises.items() if key != "by-eye"} == {
        "pressure": pytest.approx(1.5),
        "race": "It makes them rarer",
        "eggs": pytest.approx(634 / 1822),
        "status": "It is between the limit and the target",
        "larger-l-inf": "It falls by over a third",
        "smaller-l-inf": pytest.approx(0.60, abs=0.005),
        "dome": "Too low",
        "find-the-dome": "Measuring fish caught on hooks on the same reef",
        "year-class": "It falls, and then rises too far",
        "worst-year": pytest.approx(0.10, abs=0.005),
    }
    assert names.best == pytest.approx(0.85, abs=0.005)


def test_the_truths_are_those_of_the_simulation(names):
    made = runpy.run_path(str(Path(__file__).parents[2] / "datasets/simulate/reef_fish.py"))
    for model, gear, spr in ((names.stock, "HOOKS", 0.32), (names.net, "NET", 0.44)):
        stated = model.data.about.true_quantities["spr"]
        assert made["true_spr"](made[gear]) == pytest.approx(stated, abs=0.0005)
        assert round(stated, 2) == spr
        assert (model.l_inf, model.l50, model.l95) == (made["L_INF"], *made["MATURE"])
        assert model.m_over_k == pytest.approx(made["NATURAL_MORTALITY"] / made["K"])
    assert made["FISHING_MORTALITY"] / made["NATURAL_MORTALITY"] == pytest.approx(0.8)
    assert (made["NATURAL_MORTALITY"], made["K"]) == (0.3, 0.2)
    assert (made["STRONG_YEAR"], made["STRONG"]) == (2014, 6)


def test_fishing_takes_away_the_large_fish(names):
    lengths = names.stock.tables["lengths"]
    left = (lengths["fished"] / lengths["unfished"])[lengths["length"].between(24, 56)]
    assert left.is_monotonic_decreasing
    assert names.by_eye.clone().set(trial_f_over_m=0).quantities["spr"] == 1
    assert lengths["observed"].sum() == 600
    assert lengths.loc[lengths["length"] >= 60, "observed"].sum() > 0


def test_a_high_m_over_k_explains_the_sample_with_no_fishing(names):
    lines = [
        model.tables["lengths"]["fished"]
        for model in (names.stock, names.no_fishing.clone().set(m_over_k=3))
    ]
    assert np.abs(lines[0] - lines[1]).max() < 0.1 * lines[0].max()


def test_only_one_year_of_four_is_above_the_target(names):
    spr = names.by_year
    assert (list(spr.index), list(spr.index[spr > 0.4])) == ([2021, 2022, 2023, 2024], [2022])
    assert spr.agg(["min", "max"]).round(2).tolist() == [0.29, 0.44]


def test_a_wrong_l_inf_or_a_dome_changes_the_answer_and_not_the_fit(names):
    models = [names.stock.clone().set(l_inf=l_inf) for l_inf in (54, 60, 66)]
    fits = [model.fit() for model in (*models, names.net)]
    assert [round(fit.quantities["spr"], 2) for fit in fits] == [0.60, 0.32, 0.19, 0.20]
    assert all(fit.passed for fit in fits)
    lines = np.array([model.tables["lengths"]["fished"] for model in models])
    assert np.ptp(lines, axis=0).max() < 0.1 * lines.max()


def test_the_doubt_in_l_inf_is_far_larger_than_the_sampling_error(names):
    known = names.stock.clone().set(m_over_k_cv=0, l50_cv=0, steady_cv=0)
    wide, narrow = (np.ptp([*known.set(l_inf_cv=cv).fit().intervals["spr"]]) for cv in (0.1, 0))
    assert wide > 4 * narrow


def test_a_strong_year_class_misleads_both_ways_and_the_indicators_too(names):
    sheet = names.pulse.sheet.set_index("year")
    assert sheet["spr"].idxmin() == 2017
    assert sheet.loc[2021, "spr"] == pytest.approx(0.56, abs=0.005)
    assert sheet["spr"].max() == pytest.approx(0.56, abs=0.01)
    for name in ("share_mature", "share_very_large"):
        assert sheet.loc[2016:2017, name].max() < sheet.loc[2015, name] < sheet.loc[2021, name]


def test_what_counts_as_very_large_and_the_doubts_in_the_table(names):
    stock = names.stock
    assert (stock.l_inf_cv, stock.l50_cv, stock.m_over_k_cv) == (0.1, 0.1, 0.2)
    assert 1.1 * optimum_length(stock.l_inf, stock.m_over_k) == pytest.approx(44)
