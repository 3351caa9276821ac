"""Each number and shape that the lesson, and its notes, claim."""

import numpy as np
import pytest
from scipy.optimize import brentq

import explorer as fx


@pytest.fixture
def names(lesson_names):
    return lesson_names("02-maturity-and-selectivity")


def at_ten_kilograms(model):
    """The F that lands 10 kg a recruit, and the SPR that it leaves."""

    def found(fishing):
        return model.set(fishing_mortality=fishing).quantities

    fishing = brentq(lambda f: found(f)["yield_per_recruit"] - 10, 0.01, 0.2, xtol=1e-5)
    return fishing, found(fishing)["spr"]


def immature_share(names, selectivity):
    catch = names.at_sea * selectivity(names.ages)
    return 1 - catch @ names.plan.maturity(names.ages) / catch.sum()


def test_the_answers_in_the_notes(names):
    answers = {key: getattr(one, "answer", None) for key, one in names.lesson.exercises.items()}
    assert answers["ratio"] == pytest.approx(0.46, abs=0.005)
    assert (answers["most-exposed"], answers["spr"]) == (10, 30)
    assert answers["immature"] == "More than 80"
    assert answers["two-fleets"].startswith("Newfoundland and Gulf")


def test_the_ogive_is_that_of_the_paper(names):
    assert len(names.females.data.frame) == 300
    assert (names.ogive["x50"], names.ogive["x95"]) == pytest.approx((13, 15.6), abs=0.05)
    printed = 1 / (1 + np.exp(13.57 - 1.042 * names.ages))
    assert names.plan.maturity(names.ages) == pytest.approx(printed, abs=0.01)


def test_the_catch_peaks_before_selectivity_and_both_before_maturity(names):
    sheet = names.ledger.sheet.set_index("age")
    assert (sheet["catch"].idxmax(), sheet["ratio"].idxmax()) == (8, 10)
    assert sheet["selectivity"].to_numpy() == pytest.approx(sheet["ratio"] / 2, abs=0.01)
    assert names.dome.clone().fit().parameters["peak"] == pytest.approx(10.1, abs=0.05)
    assert names.gulf(15) > 0.3


def test_most_of_the_catch_is_immature(names):
    assert names.immature == pytest.approx(0.87, abs=0.005)
    early = names.fleet.clone().set(maturity_x50=8.3)
    assert early.quantities["immature_catch"] == pytest.approx(0.5, abs=0.03)
    assert immature_share(names, names.basin) > 0.99
    exposed = names.gulf(names.ages)
    assert 0.6 < 1 - exposed @ names.plan.maturity(names.ages) / exposed.sum() < names.immature


def test_the_order_of_the_fleets_depends_on_what_is_held_equal(names):
    for found, expected in [(names.inshore, (57, 10)), (names.offshore, (41, 17))]:
        assert (found["spr"], found["yield_per_recruit"]) == pytest.approx(expected, abs=0.5)
    assert names.gulf(names.ages).sum() > names.basin(names.ages).sum()
    assert [(fleet(names.ages) > 0.5).sum() for fleet in (names.gulf, names.basin)] == [9, 5]
    assert names.plan.maturity(10) < 0.05
    fishing, spr = at_ten_kilograms(names.porbeagle(names.gulf))
    assert fishing == pytest.approx(0.05, abs=0.005)
    assert spr == pytest.approx(66, abs=0.5)


@pytest.mark.parametrize("peak", [2, 6, 10.1, 14, 17.99])
def test_no_early_peak_meets_both_aims(names, peak):
    assert at_ten_kilograms(names.plan.clone().set(**{"selectivity.peak": peak}))[1] < 75


def test_a_blind_survey_hides_the_dome(names):
    assert names.flat.sheet["ratio"][9:].to_numpy() == pytest.approx(2, abs=0.15)
    ogive = names.flat.clone()
    ogive.fit()
    assert ogive(20) > 0.99
    assert names.gulf(20) < 0.02
    dome = fx.DomeSelectivity(data=names.blind)
    dome.fit()
    assert dome(20) > 0.9
