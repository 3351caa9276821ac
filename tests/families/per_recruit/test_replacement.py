"""Fmed, Fhigh and the MBAL methods. The report prints no series, so these are stand-ins."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import least_squares

import explorer as fx
from explorer.families.per_recruit.equations import lognormal_slope
from explorer.families.per_recruit.replacement import METHODS, Replacement, judge
from explorer.families.recruitment.models import BevertonHolt, Ricker

STOCK = np.geomspace(20, 1000, 30)


@given(seed=st.integers(0, 10**6))
def test_half_the_points_lie_above_the_line_of_fmed_and_a_tenth_above_fhigh(seed):
    recruits = 900 * STOCK / (150 + STOCK) * np.random.default_rng(seed).lognormal(0, 0.4, 30)
    model = Replacement(pd.DataFrame({"ssb": STOCK, "recruits": recruits})).borrow()
    fishing = np.array([model.quantities["f_med"], model.quantities["f_high"]])
    phi = model.life_history.current_schedule().per_recruit(fishing)[1][0]
    assert fishing[0] <= fishing[1]
    assert (recruits > STOCK / phi[:, None]).sum(axis=1).tolist() == [15, 3]


def test_each_method_matches_its_closed_form():
    model = Replacement()
    found, (stock, recruits) = model.quantities, model.scatter()
    phi, holt, ricker = found["unfished_spawners_per_recruit"], BevertonHolt(), Ricker()
    holt.fit(), ricker.fit()
    assert found["bh50"] == pytest.approx(holt.b)
    assert ricker(found["rk50"]) == pytest.approx(ricker(1 / ricker.b) / 2)
    assert found["rk50"] * ricker.b == pytest.approx(0.231961, abs=5e-7)
    survival = np.percentile(recruits / stock, 90)
    assert found["serebryakov"] == pytest.approx(np.percentile(recruits, 90) / survival)
    assert found["serebryakov_mean"] == pytest.approx(recruits.mean() / survival)
    assert found["virgin_mean"] == pytest.approx(0.2 * phi * recruits.mean())
    for name, curve in (("virgin_beverton_holt", holt), ("virgin_ricker", ricker)):
        mean = np.exp(np.log(recruits / curve(stock)).var(ddof=1) / 2)
        assert mean * curve(5 * found[name]) * phi == pytest.approx(5 * found[name])


def test_each_mbal_scales_with_the_stock_and_fmed_ignores_the_units():
    model = Replacement()
    frame = model.data.frame
    other = Replacement(
        pd.DataFrame({"SSB (kt)": frame.ssb / 1000, "Recruits (thousands)": frame.recruits})
    ).borrow()
    for name in METHODS:
        assert 1000 * other.quantities[name] == pytest.approx(model.quantities[name], rel=1e-5)
    assert other.quantities["f_med"] == pytest.approx(model.quantities["f_med"], rel=1e-5)
    assert other.tables["mbal"].verdict.equals(model.tables["mbal"].verdict)
    assert "not both known" in " ".join(Replacement(frame).notes)


def test_the_slope_matches_scipy():
    stock, recruits = Replacement().scatter()
    fit = least_squares(
        lambda v: np.log(recruits / (1e4 * v[0] + v[1] * stock)), [1, 0.5], ftol=1e-14
    )
    assert lognormal_slope(stock, recruits) == pytest.approx(fit.x[1], rel=1e-4)
    assert lognormal_slope(STOCK, 3000 - 2 * STOCK) == pytest.approx(-2, rel=1e-4)


def test_the_verdicts_follow_the_report():
    slopes = [(2, 1), (2, -1), (1, 2), (-1, -2), (-1, 1), (np.nan, 1), (1, np.nan)]
    assert [judge(*pair) for pair in slopes] == [
        *("Sensible", "Sensible", "Too low", "Too cautious", "Meaningless"),
        *("Too few below", "Too few above"),
    ]


def test_a_curve_that_never_levels_off_is_not_trusted(shared):
    table = Replacement(fx.read(shared("field/north_sea_cod_SR.csv"))).tables["mbal"]
    assert table.verdict[:2].tolist() == ["Fit not credible"] * 2


def test_the_life_history_starts_at_the_age_of_the_recruits():
    cod = fx.dataset("icelandic-cod-recruits")
    model = Replacement(cod)
    assert (model.recruitment_age, model.life_history.ages[0], model.growth.l_inf) == (3, 3, 153.8)
    assert Replacement(cod, recruitment_age=2).first_age == 2
    assert "counted at age 3" in " ".join(Replacement(cod, first_age=1).notes)


def test_year_classes_that_cannot_replace_their_parents_are_named():
    model = Replacement(natural_mortality=1)
    assert model.quantities["f_med"] == 0
    assert "even with no fishing" in model.infeasible_reason()
