"""The cohort, and catch curves."""

import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import explorer as fx
from explorer.equations.mortality import baranov
from explorer.families.mortality.catch_curve import CatchCurve
from explorer.families.mortality.cohort import Cohort
from tests.helpers import failed

AGES = np.arange(1, 9)


def steady():
    return pd.DataFrame({"age": AGES, "catch": 5000 * np.exp(-0.4 * AGES)})


def test_baranov_has_its_closed_form_and_is_safe_with_no_deaths():
    catch = baranov(1000, np.array([0.3, 0.3, 0, 0]), np.array([0.2, 0, 0.2, 0]))
    assert catch == pytest.approx([600 * (1 - np.exp(-0.5)), 1000 * (1 - np.exp(-0.3)), 0, 0])


@given(st.floats(0, 3), st.floats(0, 3), st.integers(0, 20))
def test_every_fish_is_caught_dies_or_survives(natural, fishing, first):
    model = Cohort(natural_mortality=natural, fishing_mortality=fishing, first_capture=first)
    fates = [model.quantities[name] for name in ("catch", "deaths", "survivors")]
    assert sum(fates) == pytest.approx(1000)
    assert not model.sheet.catch[:first].any()


def test_the_catch_curve_of_a_cohort_gives_back_its_z():
    fit = CatchCurve(Cohort().sheet[["age", "catch"]]).fit()
    assert (fit.parameters["first_age"], fit.parameters["z"]) == pytest.approx((3, 0.5))


def test_the_catch_curve_matches_fsa(shared):
    folder = shared("peers/catch_curve_brook_trout")
    expected = json.loads((folder / "expected.json").read_text())["values"]
    model = CatchCurve(
        fx.read(next(folder.glob("*.csv"))), first_age=2, last_age=6, method="regression"
    )
    names = ["regression", "weighted_regression"]
    names += [f"chapman_robson_{variant}" for variant in ("original", "hoenig", "smith")]
    for name, row in zip(names, model.tables["estimates"].itertuples(), strict=True):
        theirs = expected[name]  # closed forms, given to ten figures
        assert (row.z, row.se) == pytest.approx((theirs["Z"], theirs["Z_se"]), rel=1e-8)
        if "Z_ci95" in theirs:
            assert [row.low, row.high] == pytest.approx(theirs["Z_ci95"], rel=1e-8)
    model.fit()
    line = expected["regression"]
    assert (model.z, model.intercept) == pytest.approx((line["Z"], line["intercept"]), rel=1e-4)


def test_a_plus_group_and_a_zero_are_left_out_with_notes():
    frame = steady().astype({"age": str})
    frame.loc[4, "catch"], frame.loc[7] = 0, ["8+", 9000]
    fit = CatchCurve(frame).fit()
    assert fit.parameters["z"] == pytest.approx(0.4)
    assert "plus group, from age 8" in " ".join(fit.notes)
    assert "leave out age 5" in " ".join(fit.notes)


def test_a_year_sees_a_trend_in_recruitment_and_a_cohort_does_not():
    frame = pd.DataFrame({"year": range(2000, 2012)}).merge(steady(), how="cross")
    frame["catch"] *= np.exp(0.1 * (frame.year - frame.age - 2000))
    model = CatchCurve(frame)
    for sample, z in (("all", 0.5), ("year-2005", 0.5), ("cohort-2001", 0.4), ("cohort-1995", 0.4)):
        assert model.set(sample=sample).fit().parameters["z"] == pytest.approx(z)
    assert model.first_age == 5


def test_pooling_stops_at_the_youngest_plus_group():
    early = steady().assign(year=2000, plus=lambda frame: (frame.age == 6) * 1)[:6]
    model = CatchCurve(pd.concat([early, steady().assign(year=2001, plus=0)]))
    assert model.last_age == 5


def test_too_few_ages_are_explained():
    model = CatchCurve(steady(), first_age=6, last_age=3)
    assert "Fewer than two ages" in model.infeasible_reason()
    with pytest.raises(fx.InputError, match="fewer than two ages"):
        model.fit()


def test_a_rising_catch_is_flagged():
    rising = steady().assign(catch=lambda frame: 1e6 / frame.catch)
    assert "falls" in failed(CatchCurve(rising, first_age=1).fit())
