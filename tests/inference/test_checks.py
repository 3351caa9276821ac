"""Each check must flag an unsound fit, and keep quiet about sound ones."""

from itertools import combinations

import numpy as np
import pytest

import explorer as fx
from explorer.inference import search
from explorer.inference.checks import check_fit, runs_probability
from explorer.inference.intervals import profile_intervals
from explorer.inference.likelihood import Likelihood, Series
from explorer.inference.problem import Axis, Problem, Space
from tests.helpers import assert_share, failed, message, schaefer_stock


@pytest.mark.slow
def test_sound_fits_seldom_raise_a_warning_and_intervals_hold_the_truth():
    known = {"process_sd": 0, "initial_depletion": 1}
    fits = [fx.Schaefer(schaefer_stock(seed=seed), **known).fit() for seed in range(500)]
    assert set().union(*map(failed, fits)) <= {"no_pattern"}
    assert sum(not fit.passed for fit in fits) <= 25  # the level of the runs test
    assert_share([fit.intervals["r"].low < 0.4 < fit.intervals["r"].high for fit in fits], 0.95)


def test_the_opening_example_passes():
    assert fx.Schaefer().fit().passed


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("sebastes-marinus-reconstructed", {"inside_bounds", "determined"}),
        ("icelandic-cod-numbers", {"inside_bounds", "determined"}),
        ("icelandic-haddock-numbers", {"inside_bounds", "determined", "initial_depletion"}),
        ("simulated-tuna", {"inside_bounds", "determined"}),
        ("gulf-of-maine-cod-reconstructed", {"determined"}),
        ("canadian-redfish-numbers", {"determined", "enough_points"}),
    ],
)
def test_the_reports_stocks_are_flagged(name, expected):
    assert failed(fx.Schaefer(fx.dataset(name)).fit()) == expected


def test_a_shift_in_catchability_is_a_pattern_but_alternation_is_not():
    shifted, zigzag = schaefer_stock(noise=0.02), schaefer_stock(noise=0)
    shifted.loc[8:15, "index"] *= 1.5
    zigzag["index"] *= np.tile([0.8, 1.25], 15)
    assert "in a row" in message(fx.Schaefer(shifted).fit(), "no_pattern")
    assert fx.Schaefer(zigzag).fit().passed


def test_a_very_short_second_index_is_named():
    data = schaefer_stock()
    data.loc[[3, 20], "survey"] = 5.0, 3.0
    assert "'survey'" in message(fx.Schaefer(data).fit(), "enough_points")


def test_the_runs_probability_matches_enumeration():
    orders = [np.where(np.isin(range(9), places), 1, -1) for places in combinations(range(9), 4)]
    runs = np.array([np.count_nonzero(np.diff(order)) for order in orders])
    expected = [(runs <= count).mean() for count in runs]
    assert [runs_probability(order) for order in orders] == pytest.approx(expected)


def checks_of(residuals):
    axis = Axis("a", "A", "a", "", 1.0, 1.0, (-3.0, 3.0), (-5.0, 5.0), log=False)
    likelihood = Likelihood((Series("y", np.arange(20.0)),))
    noise = np.tile([0.3, -0.3], 10)
    problem = Problem({"a": axis}, ("a",), lambda v: residuals(v["a"][:, None]) + noise, likelihood)
    optimum = search.search(Space(problem, ["a"]))
    return {check.name: check for check in check_fit(optimum, profile_intervals(optimum))}


def test_a_rival_optimum_is_reported():
    rival = checks_of(lambda a: np.hypot(a**2 - 4, 0.02 * (a - 2)))["single_optimum"]
    assert not rival.passed
    assert "a = -2" in rival.message
    assert checks_of(lambda a: a - 2)["single_optimum"].passed


def test_a_search_that_never_settles_is_reported():
    jitter = np.random.default_rng(0)
    assert not checks_of(lambda a: a + jitter.normal(0, 1, a.shape))["converged"].passed
