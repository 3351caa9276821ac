"""Each number and shape that the lesson, and its notes, claim."""

import numpy as np
import pytest

from explorer.advice.rules import HockeyStick


@pytest.fixture
def names(lesson_names):
    return lesson_names("14-risk-and-advice")


def test_the_answers_in_the_notes(names):
    assert {key: one.answer for key, one in names.lesson.exercises.items()} == {
        "under-msy": "The stock collapses",
        "edge": pytest.approx(814, abs=1),
        "count-risk": pytest.approx(40),
        "rule-catch": pytest.approx(127, abs=0.5),
        "safe-catch": "About 1 in 4",
        "even-chance": pytest.approx(250, abs=5),
        "best-option": "Rule, up to 0.19",
        "bad-runs": "Over five times as high",
        "left-out": "Error in future assessments",
    }


def test_the_stock_of_2010(names):
    assert names.now["year"] == 2010
    assert names.fit.quantities["depletion"] < 1 / 3
    assert names.fit.quantities["msy"] == pytest.approx(980, abs=5)
    assert names.years["catch"].iloc[-1] == pytest.approx(200, abs=10)
    assert names.years["survey"].iloc[-1] > names.years["survey"].iloc[-3]


def test_the_edge_parts_rebuilding_from_collapse(names):
    edge = names.now["production"]
    advice = names.stock.project(
        catch=700, others=[edge - 5, edge + 5, 900], years=60, **names.certain
    )
    ends = advice.decisions["depletion"].iloc[1:5]
    assert list(ends > 0.5) == [True, True, False, False]
    assert ends.iloc[2:].max() < 0.01


def test_both_sources_matter_and_few_runs_come_back(names):
    assert names.risk == pytest.approx(0.25, abs=0.03)
    calm = names.stock.project(catch=700, recruitment="none", **names.refits)
    assert calm.risk == pytest.approx(0.12, abs=0.02)
    assert 0.4 < names.stock.project(catch=700).risk < 0.55
    advice = names.stock.project(catch=700, **names.refits)
    row = advice.decisions.loc[advice.option]
    assert row["depletion"] > 0.5
    assert row["final_risk"] > 0.9 * row["risk"]


def test_the_profiles_agree(names):
    profiles = names.stock.project(policy="unchanged", profiles="all", years=1).profiles
    for posterior in ("State-space posterior", "Posterior"):  # both have process error
        assert np.median(profiles.pop(posterior)) == pytest.approx(names.even, rel=0.03)
    assert [np.median(one) for one in profiles.values()] == pytest.approx(
        [names.even] * 2, rel=0.02
    )


def test_the_decision_table(names):
    rule, steady = names.table.loc["Rule, up to 0.19"], names.table.loc["Catch 500 t"]
    assert rule["risk"] == pytest.approx(0.03, abs=0.01)
    assert names.stock.project(**names.compared, **names.refits, advice_error=0).risk < 0.01
    assert rule["yearly_yield"] == pytest.approx(810, abs=10)
    assert rule["yearly_change"] > 3 * steady["yearly_change"]
    assert steady["risk"] == names.fresh == pytest.approx(0.02, abs=0.005)
    assert names.table.loc["Harvest rate 0.19", "risk"] > 0.05
    assert names.table.loc["Rule, up to 0.1", "risk"] < 0.05


def test_the_rule_in_the_picture_is_the_one_that_is_projected(names):
    rule = HockeyStick(0.19, trigger=4000, limit=1000)
    assert rule.target(100 * np.array(names.sizes)) == pytest.approx(names.harvest)
    assert rule.target(np.array([2500, 2000])) == pytest.approx([0.095, names.eased])
