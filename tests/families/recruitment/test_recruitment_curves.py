"""The stock-recruit curves: fits, equilibria, and the lag."""

import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import explorer as fx
from explorer import (
    BevertonHolt,
    BevertonHoltSteepness,
    Depensatory,
    HockeyStick,
    Ricker,
    Shepherd,
)
from explorer.core.model import Values
from explorer.families.recruitment.base import RecruitmentCurve

FORMS = RecruitmentCurve.forms()
every_form = pytest.mark.parametrize("form", FORMS, ids=[form.key for form in FORMS])
STOCK = np.geomspace(10, 1000, 30)


def failures(fit):
    return {check.name: check.message for check in fit.checks if not check.passed}


@pytest.mark.parametrize(("form", "name"), [(BevertonHolt, "beverton_holt"), (Ricker, "ricker")])
def test_herring_matches_mqmf(shared, form, name):
    folder = shared("peers/recruit_herring")
    expected = json.loads((folder / "expected.json").read_text())["values"][name]
    fit = form(fx.read(folder / "data.csv")).fit()
    for parameter in "ab":
        assert fit.parameters[parameter] == pytest.approx(expected[parameter], rel=1e-4)
    assert fit.quantities["sigma"] == pytest.approx(expected["sigma"], rel=1e-6)
    constant = expected["n"] / 2 * np.log(2 * np.pi)
    assert fit.quantities["nll"] + constant == pytest.approx(expected["nll"], abs=1e-5)


def test_north_sea_cod_course_file_never_levels_off(shared):
    table = fx.read(shared("field/north_sea_cod_SR.csv"))
    ricker, model = Ricker(table), BevertonHolt(table)
    assert round(ricker.fit().quantities["sse"], 4) == 28.5654
    assert (round(ricker.a, 4), round(ricker.b, 8)) == (5.5096, 0.00029661)
    fit = model.fit()
    assert round(fit.quantities["sse"], 4) == 28.5668
    assert int(model.b / model.column("ssb").max()) == 16
    assert "the curve never levels off" in failures(fit)["levels_off"]
    assert "depends_on_stock" not in failures(fit)


def test_northern_shelf_haddock_course_file_shows_no_dependence(shared):
    table = fx.read(shared("field/northern_shelf_haddock_SR.csv"))
    ricker, model = Ricker(table), BevertonHolt(table)
    assert round(ricker.fit().quantities["sse"], 3) == 98.919
    assert (round(ricker.a, 3), round(ricker.b, 7)) == (85.723, 0.0058076)
    fit = model.fit()
    assert (round(fit.quantities["sse"], 3), round(model.a)) == (97.534, 4694)
    assert "recruitment shows no dependence on the stock" in failures(fit)["depends_on_stock"]
    assert "levels_off" not in failures(fit)


@pytest.mark.parametrize(
    ("form", "truth"),
    [
        (BevertonHolt, {"a": 500, "b": 80}),
        (Ricker, {"a": 4, "b": 0.003}),
        (Shepherd, {"a": 4, "K": 200, "shape": 2.2}),
        (HockeyStick, {"a": 500, "b": 123}),
        (Depensatory, {"a": 500, "b": 80, "power": 2.5}),
    ],
)
def test_exact_data_give_back_the_parameters(form, truth):
    recruits = form.bare(**truth)(STOCK)
    fitted = form(pd.DataFrame({"ssb": STOCK, "recruits": recruits})).fit().parameters
    for found in (fitted, form.through(STOCK, recruits).parameters):
        assert {name: found[name] for name in truth} == pytest.approx(truth, rel=1e-5)


@every_form
def test_the_fit_does_not_depend_on_the_units(form):
    frame = form().data.frame
    other = frame.assign(ssb=frame.ssb * 3217.0, recruits=frame.recruits / 1e5)
    one, two = form(frame).borrow(), form(other).borrow()
    assert two.fit().quantities["sse"] == pytest.approx(one.fit().quantities["sse"], rel=1e-7)
    assert two.column("residual") == pytest.approx(one.column("residual"), abs=1e-4)


@every_form
@given(seed=st.integers(0, 10**6), scale=st.floats(-6, 9), trend=st.floats(-2, 2))
def test_the_start_is_always_inside_the_bounds(form, seed, scale, trend):
    random = np.random.default_rng(seed)
    stock = random.lognormal(size=8)
    recruits = stock**trend * random.lognormal(size=8)
    model = form(pd.DataFrame({"ssb": stock * 10**scale, "recruits": recruits})).borrow()
    assert model.infeasible_reason() is None
    for axis in model.axes().values():
        assert axis.limits[0] <= axis.value <= axis.limits[1], axis.name


def test_the_hockey_stick_finds_the_best_of_its_many_optima():
    for seed in range(8):
        recruits = np.minimum(STOCK, 150) * np.random.default_rng(seed).lognormal(0, 0.7, 30)
        model = HockeyStick(pd.DataFrame({"ssb": STOCK, "recruits": recruits}))
        misses = np.log(recruits / np.minimum(STOCK, np.geomspace(10, 1000, 20_000)[:, None]))
        assert model.fit().quantities["sse"] <= 30 * misses.var(axis=1).min() + 1e-6


@every_form
@given(shift=st.floats(-0.9, 0.9))
def test_the_equilibrium_is_stable_and_ends_where_survival_says(form, shift):
    curve = form.bare()
    last = curve.estimable().popitem()[0] if form is not BevertonHoltSteepness else "steepness"
    curve.set(**{last: curve.value(last) * np.exp(shift / (3 if last == "steepness" else 1))})
    p, phi = Values(curve), np.geomspace(0.02, 50, 40)
    stock = curve.equilibrium(phi, p)[0]
    alive = stock > 0
    assert (alive == (phi * curve.best_survival(p)[0] > 1)).all()
    stock, phi = stock[alive], phi[alive]
    assert curve(stock) * phi == pytest.approx(stock, rel=1e-9)
    assert (curve(1.01 * stock) * phi < 1.01 * stock).all()
    if 0 < (slope := curve.slope(p).item()) < np.inf and form is not Shepherd:
        assert curve(1e-9) / 1e-9 == pytest.approx(slope, rel=1e-6)


def test_steepness_is_the_recruitment_at_a_fifth_of_the_unfished_stock():
    curve = BevertonHoltSteepness.bare(steepness=0.6, unfished_recruits=50, spawners_per_recruit=3)
    assert curve([30, 150]) == pytest.approx([30, 50])
    assert BevertonHoltSteepness().fit().quantities["sse"] == pytest.approx(
        BevertonHolt().fit().quantities["sse"]
    )


def by_year(year="year", recruits="recruits"):
    """Out of order, and with 2003 missing."""
    years = np.array([2004, 2000, 2001, 2002, 2005, 2006, 2007])
    return pd.DataFrame({year: years, "ssb": years - 1990.0, recruits: 10.0 * (years - 1992)})


def test_the_lag_joins_on_the_year():
    model = Ricker(by_year(), recruitment_age=2)
    stock, recruits = model.scatter()
    assert stock.tolist() == [10, 12, 14, 15]
    assert recruits.tolist() == [100, 120, 140, 150]
    assert "2 years later, which gives 4 pairs" in " ".join(model.notes)
    assert {rival.recruitment_age for rival in model.rivals()} == {2}


def test_the_default_lag_comes_from_the_dataset_or_the_header():
    assert Ricker(by_year()).recruitment_age == 0
    assert Ricker(by_year(recruits="Recruits (age 2)")).recruitment_age == 2
    assert Ricker(by_year("Year class", "Recruits (age 2)")).recruitment_age == 0
    assert Ricker(fx.dataset("icelandic-cod-recruits")).recruitment_age == 3
    assert Ricker(fx.dataset("icelandic-cod-recruits"), recruitment_age=1).recruitment_age == 1


def test_a_lag_without_years_is_not_used_and_one_too_long_is_refused():
    model = Ricker(by_year().drop(columns="year"), recruitment_age=2)
    assert "the lag is not used" in " ".join(model.notes)
    with pytest.raises(fx.InputError, match="two or more"):
        Ricker(by_year(), recruitment_age=20)
