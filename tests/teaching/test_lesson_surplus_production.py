"""Each number and shape that the lesson, and its notes, claim."""

import numpy as np
import pytest

import explorer as fx
from tests.helpers import failed


@pytest.fixture
def names(lesson_names):
    return lesson_names("04-surplus-production")


def test_the_answers_in_the_notes(names):
    answers = {key: getattr(one, "answer", None) for key, one in names.lesson.exercises.items()}
    assert answers["small-and-quick"] == "Neither"
    assert names.slow.quantities["msy"] == pytest.approx(1000)
    assert answers["next-year"] == pytest.approx(3760)
    assert answers["log-residual"] == pytest.approx(-0.29, abs=0.005)
    assert answers["one-way"] == "More than ten times as wide"
    assert answers["redfish"] == pytest.approx(3.9, abs=0.05)
    assert answers["equilibrium"] == "Over ten times as much"


def test_the_worked_examples(names):
    assert fx.Schaefer(r=0.4, K=12_000, initial_depletion=0.75).sheet["production"][0] == 900
    model = fx.Schaefer(r=0.4, K=12_000).sheet.head(8)
    assert list(names.ledger["C2:C9"]) == pytest.approx(list(model["biomass"]))
    assert list(names.ledger["D2:D9"]) == pytest.approx(list(model["production"]))
    sheet, found = names.compared.sheet.dropna(), names.compared.quantities
    residuals = np.log(sheet["survey"] / (found["q"] * sheet["biomass"]))
    assert list(sheet["residual"]) == pytest.approx(list(residuals))
    assert found["sse"] == pytest.approx((residuals**2).sum())


def test_the_last_hint_leads_to_a_fit_by_eye(names):
    task = names.lesson.exercises["by-eye"]
    assert task.mark_model(names.stock.clone().set(r=0.4, K=10_000)).correct


def test_only_k_moves_the_hump_sideways(names):
    peak = names.toy.quantities["b_msy"]
    assert peak == names.toy.K / 2 == names.toy.clone().set(r=0.6).quantities["b_msy"]


def test_thirty_years_fix_r_and_the_truth_is_inside_the_contour(names):
    fit = names.best.clone().fit()
    ends, truth = fit.textbook_intervals["r"], fx.Schaefer(r=0.4, K=10_000)
    assert [*fit.intervals["r"]] == pytest.approx((0.25, 0.6), abs=0.015)
    assert (ends.low, ends.high) == pytest.approx((0.35, 0.43), abs=0.006)
    assert truth.quantities["nll"] - names.best.quantities["nll"] < 2.996
    assert fx.Schaefer(
        r=names.best.parameters["r"], K=0.95 * names.best.parameters["K"]
    ).infeasible_reason()
    sheet = truth.sheet.set_index("year")
    assert sheet["biomass"].idxmin() == 2007


def test_fourteen_years_are_a_one_way_trip_that_fits_as_closely(names):
    early = names.early.clone()
    fit = early.fit()
    assert early.data.frame["year"].max() == 2004
    assert (np.diff(early.sheet["biomass"][:14]) < 0).all()
    assert "determined" in failed(fit)
    assert fit.quantities["sigma"] < names.best.quantities["sigma"]
    assert [*fit.textbook_intervals["r"]] == pytest.approx((0.024, 2), abs=0.005)


def test_a_slow_stock_and_a_quick_one_fall_alike(names):
    slow, quick = names.rivals
    assert slow.K > 2 * quick.K
    lines = [rival.sheet["predicted"][:14].to_numpy() for rival in names.rivals]
    assert lines[0] == pytest.approx(lines[1], rel=0.1)


def test_redfish_and_perch(names):
    survey = names.redfish.data.frame.set_index("year")["survey"]
    assert survey[1994] < survey[1985] / 2
    assert max(names.low["depletion"], names.high["depletion"]) < 0.2
    assert names.found["dynamic_msy"] == pytest.approx(2100, abs=10)
    assert names.found["msy"] == pytest.approx(74_000, abs=500)
    assert names.found["msy"] > 3 * names.perch.data.frame["catch"].max()
