"""The headline intervals of the curves, on simulated samples that break the fits' assumptions."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, special

import explorer as fx


def width(ends):
    return ends.high - ends.low


def holds(fit, name, truth):
    return fit.intervals[name].low <= truth <= fit.intervals[name].high


def mean_length(age, l_inf=70, k=0.3, t0=-0.4):
    return l_inf * -np.expm1(-k * (age - t0))


def aged(random, fish, z, oldest=40):
    ages = np.arange(1, oldest + 1)
    return random.choice(ages, fish, p=special.softmax(-z * ages))


def test_growth_keeps_least_squares_and_reaches_as_far_as_whites_sandwich():
    random = np.random.default_rng(1)
    age = aged(random, 3000, 0.35, 14)
    length = mean_length(age) * (1 + 0.1 * random.normal(size=len(age)))
    fit = fx.VonBertalanffy(pd.DataFrame({"age": age, "length": length})).fit()
    found = optimize.least_squares(lambda b: mean_length(age, *b) - length, [70, 0.3, -0.4])
    sandwich = 2 * 1.96 * np.linalg.norm(np.linalg.pinv(found.jac)[0] * found.fun)
    assert fit.parameters["l_inf"] == pytest.approx(found.x[0], rel=1e-5)
    assert width(fit.textbook_intervals["l_inf"]) < 0.8 * sandwich
    assert 0.95 * sandwich < width(fit.intervals["l_inf"]) < 1.5 * sandwich


def test_ten_hauls_are_ten_samples():
    random = np.random.default_rng(2)
    haul, age = np.repeat(np.arange(10), 200), aged(random, 2000, 0.2, 14)
    shift = 0.05 * random.normal(size=10)
    length = mean_length(age) * (1 + shift[haul] + 0.05 * random.normal(size=2000))
    frame = pd.DataFrame({"haul": [f"H{n}" for n in haul], "age": age, "length": length})
    model = fx.VonBertalanffy(frame)
    between = 2 * 2.262 * 70 * shift.std(ddof=1) / np.sqrt(10)
    assert width(model.fit().intervals["l_inf"]) == pytest.approx(between, rel=0.25)
    assert list(model.sheet["haul"]) == list(frame["haul"])


def test_fish_from_hauls_that_are_not_named_reach_as_far_as_their_estimates_scatter():
    random = np.random.default_rng(5)
    length = random.normal(45, 8, 2000)
    hauls = np.repeat(random.normal(0, 0.5, (500, 100)), 20, axis=1)
    samples = random.random(hauls.shape) < special.expit(np.log(19) * (length - 45) / 9 + hauls)
    design, odds = np.column_stack([np.ones(2000), length - 45]), np.zeros((500, 2))
    for _ in range(12):  # Newton's method for each sample's logistic regression
        chance = special.expit(odds @ design.T)
        information = np.einsum("sf,fi,fj->sij", chance * (1 - chance), design, design)
        odds += np.linalg.solve(information, ((samples - chance) @ design)[..., None])[..., 0]
    scatter = 2 * 1.96 * np.std(odds[:, 0] / odds[:, 1])
    frame = pd.DataFrame({"length": length, "mature": samples[0].astype(int)})
    fit = fx.LogisticMaturity(frame).fit()
    assert width(fit.textbook_intervals["x50"]) < 0.85 * scatter
    assert 0.95 * scatter < width(fit.intervals["x50"]) < 1.5 * scatter


def test_a_lopsided_ogive_has_its_upper_end_within_the_interval():
    length = np.arange(20.0, 71)
    mature = 40 * -np.expm1(-np.log(2) * np.exp((length - 45) / 6))
    fit = fx.LogisticMaturity(
        pd.DataFrame({"length": length, "mature": mature.round(), "total": 40})
    ).fit()
    x95 = 45 + 6 * np.log(np.log(20) / np.log(2))
    assert fit.textbook_intervals["x95"].low > x95
    assert holds(fit, "x95", x95)


def counts(random, fish, z):
    catch = np.bincount(aged(random, fish, z))[1:]
    return pd.DataFrame({"age": 1 + np.arange(len(catch)), "catch": catch})


@pytest.mark.slow
def test_counts_of_aged_fish_give_an_unbiased_z():
    random = np.random.default_rng(3)
    fits = [fx.CatchCurve(counts(random, 150, 0.35)).fit() for _ in range(50)]
    # The standard error of this mean is 0.005. A regression gives about 0.27.
    assert np.mean([fit.parameters["z"] for fit in fits]) == pytest.approx(0.35, abs=0.015)
    assert sum(holds(fit, "z", 0.35) for fit in fits) >= 45


@pytest.mark.parametrize("factor", [1, 850, 1 / 300])
def test_a_sample_that_runs_out_gives_chapman_and_robsons_z_however_it_is_raised(factor):
    frame = counts(np.random.default_rng(4), 300, 0.5)
    past_the_peak = frame.age[frame.catch.idxmax()] + 1
    expected = fx.CatchCurve(frame, first_age=past_the_peak).quantities["z_chapman_robson"]
    fit = fx.CatchCurve(frame.assign(catch=frame.catch * factor)).fit()
    assert fit.parameters["z"] == pytest.approx(expected, rel=0.01)


def test_a_table_that_was_cut_short_is_not_taken_to_have_no_older_fish():
    age = np.arange(1, 7)
    frame = pd.DataFrame({"age": age, "catch": (900 * np.exp(-0.3 * age)).round()})
    assert fx.CatchCurve(frame).fit().parameters["z"] == pytest.approx(0.3, abs=0.002)


def test_counts_can_be_bootstrapped():
    model = fx.CatchCurve(counts(np.random.default_rng(5), 300, 0.5))
    ends, drawn = model.fit().textbook_intervals["z"], model.bootstrap(200).intervals["z"]
    assert 0.8 * width(ends) < width(drawn) < 2 * width(ends)


def test_runs_of_good_years_widen_recruitment_as_theory_says():
    random, errors = np.random.default_rng(6), [0.0]
    for shock in random.normal(0, 0.3, 199):
        errors.append(0.6 * errors[-1] + shock)
    stock = {"year": np.arange(1800, 2000), "ssb": random.uniform(50, 100, 200)}
    fit = fx.ConstantRecruitment(pd.DataFrame(stock | {"recruits": 1e3 * np.exp(errors)})).fit()
    ratio = width(fit.intervals["a"]) / width(fit.textbook_intervals["a"])
    assert ratio == pytest.approx(np.sqrt(1.6 / 0.4), rel=0.25)
