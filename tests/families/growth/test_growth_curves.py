"""Length at age and weight at length."""

import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

import explorer as fx
from explorer.families.growth.models import Gompertz, Schnute, VonBertalanffy
from explorer.families.growth.weight import LengthWeight
from explorer.families.parts.sexes import sex_test

AGES = np.arange(1.0, 21)
every_form = pytest.mark.parametrize("form", [VonBertalanffy, Gompertz, Schnute])


def fish(count=400, whole=True):
    """L∞ 80, k 0.25 and t0 -0.5, with sd = 1 + 0.05 L."""
    random = np.random.default_rng(1)
    age = random.integers(1, 16, count) if whole else random.uniform(1, 15, count)
    mean = 80 * (1 - np.exp(-0.25 * (age + 0.5)))
    return pd.DataFrame({"age": age, "length": random.normal(mean, 1 + 0.05 * mean)})


@pytest.mark.parametrize("case", ["growth_lata", "growth_spot"])
def test_von_bertalanffy_matches_mqmf_and_nls(shared, case):
    folder = shared(f"peers/{case}")
    expected = json.loads((folder / "expected.json").read_text())["values"]
    fit = VonBertalanffy(fx.read(next(folder.glob("*.csv")))).fit()
    # The peers agree with each other to 1e-5, and suggest 1e-4.
    for ours, theirs in (("l_inf", "Linf"), ("k", "K"), ("t0", "t0")):
        assert fit.parameters[ours] == pytest.approx(expected[theirs], rel=1e-4)
    assert fit.quantities["sse"] == pytest.approx(expected["ssq"], rel=1e-9)
    constant = expected["n"] / 2 * np.log(2 * np.pi)
    assert fit.quantities["nll"] + constant == pytest.approx(expected["nll"], abs=1e-5)


@given(st.floats(10, 3000), st.floats(0.05, 0.8), st.floats(-3, 0.5))
def test_exact_lengths_give_back_their_curve(l_inf, k, t0):
    truth = VonBertalanffy.bare(l_inf=l_inf, k=k, t0=t0)
    found = VonBertalanffy(pd.DataFrame({"age": AGES, "length": truth(AGES)})).fit().parameters
    assert [found[name] for name in ("l_inf", "k", "t0")] == pytest.approx(
        [l_inf, k, t0], rel=1e-5, abs=1e-5
    )


@pytest.mark.parametrize(("form", "b"), [(VonBertalanffy, 1), (Gompertz, 0), (Gompertz, 1e-13)])
def test_schnute_contains_the_other_forms(form, b):
    other = form.bare(l_inf=80, k=0.3)
    same = Schnute.bare(l1=other(2), l2=other(9), age1=2, age2=9, a=0.3, b=b)
    assert same(AGES) == pytest.approx(other(AGES), rel=1e-11)
    assert Schnute(fish(), **same.parameters).quantities["l_inf"] == pytest.approx(80)


def test_schnute_with_no_slowing_is_a_line_or_an_exponential():
    line = Schnute.bare(l1=10, l2=40, age1=1, age2=3, a=0, b=1)
    assert line([0, 2, 5]) == pytest.approx([0, 25, 70])
    assert line.set(b=0)([0, 2, 5]) == pytest.approx([5, 20, 160])
    assert np.isnan(Schnute(fish(), a=0).quantities["l_inf"])


def test_schnutes_ages_do_not_change_its_best_fit():
    usual, other = Schnute(fish()).fit(), Schnute(fish(), age1=3, age2=8).fit()
    assert other.quantities["sse"] == pytest.approx(usual.quantities["sse"], rel=1e-9)


@every_form
def test_a_curve_can_be_made_to_resemble_another(form):
    lengths = Gompertz.bare(l_inf=60, k=0.3, inflection=-1)(AGES)
    assert form.through(AGES, lengths)(AGES) == pytest.approx(lengths, rel=0.02)


@every_form
def test_counts_fit_as_the_single_fish_that_they_stand_for(form):
    single = fish().round()
    counted = single.value_counts().reset_index()
    assert form(counted).fit().quantities == pytest.approx(form(single).fit().quantities, rel=1e-5)


@every_form
def test_the_unit_of_length_changes_nothing(form):
    cm, mm = form(fish()), form(fish().assign(length=lambda frame: 10 * frame.length))
    assert [c.passed for c in cm.fit().checks] == [c.passed for c in mm.fit().checks]
    assert mm(AGES) == pytest.approx(10 * cm(AGES), rel=1e-6)


def test_centimetres_against_millimetres_are_pointed_out():
    mm = fish().assign(length=lambda frame: 10 * frame.length)
    (check,) = VonBertalanffy(mm, l_inf=100).run_checks()
    assert "factor of ten. Are the lengths in millimetres" in check.message
    assert "lengths in centimetres" in VonBertalanffy(fish(), l_inf=800).infeasible_reason()
    assert "factor of ten" in Schnute(mm, l1=25, l2=78).infeasible_reason()
    assert VonBertalanffy(mm, k=0.005).infeasible_reason() is None


@pytest.mark.parametrize("bend", [0, 0.05])
def test_lengths_that_never_level_off_are_fitted_and_flagged(bend):
    age = AGES.repeat(5)
    length = 10 + 4 * age + bend * age**2 + np.random.default_rng(2).normal(0, 2, len(age))
    model = VonBertalanffy(pd.DataFrame({"age": age, "length": length}))
    fit = model.fit()
    assert any("L∞ is not determined" in c.message for c in fit.checks if not c.passed)
    assert np.corrcoef(model(age), length)[0, 1] > 0.98
    assert model.infeasible_reason() is None


@pytest.mark.parametrize("whole", [True, False])
def test_the_spread_of_100_000_fish_is_recovered(whole):
    model = VonBertalanffy(fish(100_000, whole))
    # About four standard errors, which are near 0.04 and 0.0006.
    assert model.quantities["sd_intercept"] == pytest.approx(1, abs=0.16)
    assert model.quantities["sd_slope"] == pytest.approx(0.05, abs=0.0025)


def test_a_slider_move_does_not_gather_the_fish_again():
    model = VonBertalanffy(fish(5000))
    pooled, spread = model.pooled(), model.spread()
    model.k = 0.3
    assert model.pooled() is pooled
    assert model.spread() is spread
    assert len(pooled.x) == 15


def test_one_fish_at_each_age_has_no_spread():
    model = VonBertalanffy(fish().groupby("age", as_index=False).mean())
    assert np.isnan(model.quantities["sd_slope"])


def test_the_test_of_the_sexes_matches_separate_fits_by_scipy():
    frame = VonBertalanffy().sheet[["age", "length", "sex"]]
    frame.loc[::7, "sex"] = ""  # these must be in none of the three fits

    def sse(rows):
        def residuals(p):
            return rows.length - p[0] * (1 - np.exp(-p[1] * (rows.age - p[2])))

        return 2 * optimize.least_squares(residuals, [300, 0.06, -5], ftol=1e-14, xtol=1e-14).cost

    known = frame[frame.sex != ""]
    statistic = len(known) * np.log(sse(known) / sum(sse(rows) for _, rows in known.groupby("sex")))
    row = VonBertalanffy(frame).tables["by_sex"].iloc[-1]
    assert row.fish == len(known)
    assert row.chi_square == pytest.approx(statistic, rel=1e-6)
    assert row.p_value == pytest.approx(stats.chi2.sf(statistic, 3), rel=1e-4, abs=0)


@pytest.mark.parametrize(("sex", "l_inf"), [("female", 309.8), ("male", 257.7)])
def test_each_sex_of_porbeagle_covers_its_truth(sex, l_inf):
    interval = VonBertalanffy(sex=sex).fit().intervals["l_inf"]
    assert interval.low < l_inf < interval.high


def test_sex_is_offered_only_where_the_data_have_it():
    with pytest.raises(fx.InputError, match="must be 'all'"):
        VonBertalanffy(fish(), sex="female")
    assert sex_test(VonBertalanffy(fish())) is None


def test_length_and_weight_is_a_regression_of_logarithms():
    model = LengthWeight()
    line = stats.linregress(np.log(model.sheet.length), np.log(model.sheet.weight))
    fit = model.fit()
    assert (model.a, model.b) == pytest.approx((np.exp(line.intercept), line.slope), rel=1e-5)
    assert fit.intervals["b"].low < 2.713 < fit.intervals["b"].high
    in_mm_and_g = LengthWeight(model.sheet[["length", "weight"]] * [10, 1000]).fit()
    assert in_mm_and_g.parameters["b"] == pytest.approx(model.b, rel=1e-6)
