"""The tests of a curve's shape, and steepness from the life history."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import binom

from explorer.families.recruitment.equations import median_split_counts, median_split_test
from explorer.families.recruitment.models import BevertonHolt, Depensatory, Shepherd
from explorer.families.recruitment.steepness import Steepness


def simulated(curve, seed, noise=0.4):
    stock = np.geomspace(10, 1000, 50)
    recruits = curve(stock) * np.random.default_rng(seed).lognormal(0, noise, 50)
    model = BevertonHolt(pd.DataFrame({"ssb": stock, "recruits": recruits}))
    return {column.name: column.values for column in model.tests()}


def test_the_median_year_counts_as_low():
    assert median_split_counts(np.arange(5.0), np.arange(5.0)) == (0, 2, 3, 0)
    assert median_split_counts(np.arange(4.0), -np.arange(4.0)) == (2, 0, 0, 2)


def test_the_tests_find_what_is_there():
    assert simulated(Shepherd.bare(a=5, K=200, shape=3), 1)["verdict"][0] == "Yes: a dome"
    verdicts = simulated(Depensatory.bare(a=500, b=60, power=3), 1)["verdict"]
    assert verdicts[1:] == ["Yes: S-shaped", "R rises with S"]
    assert simulated(BevertonHolt.bare(), 1, noise=0)["verdict"][:2] == ["No evidence"] * 2


@pytest.mark.slow
def test_false_alarms_are_about_one_in_twenty():
    runs = 300
    alarms = sum(simulated(BevertonHolt.bare(), seed)["p_value"][:2] < 0.05 for seed in range(runs))
    assert (alarms <= binom.ppf(0.99, runs, 0.05)).all()
    pairs = np.random.default_rng(0).lognormal(size=(2000, 2, 40))
    assert (
        np.mean([median_split_test(*median_split_counts(*pair))[1] < 0.05 for pair in pairs])
        <= 0.05
    )


def test_a_life_that_cannot_replace_itself_is_named():
    model = Steepness(female_pups=0.5)
    assert model.quantities["steepness"] < 0.2
    assert "dies out" in model.infeasible_reason()
