"""Simulated data, written independently of the models, and ways to judge what they make of it."""

import numpy as np
import pandas as pd
from scipy.stats import binomtest


def schaefer_stock(r=0.4, K=1000.0, noise=0.1, seed=0, years=30, peak=1.8):
    """A stock fished ever harder, to `peak` times the MSY rate, and then left to recover."""
    rates = r / 2 * np.interp(np.arange(years) / years, [0, 0.5, 0.6, 1], [0.2, peak, 0.3, 0.6])
    biomass, rows = K, []
    for year, rate in enumerate(rates, start=1980):
        rows.append((year, rate * biomass, 0.002 * biomass))
        biomass += r * biomass * (1 - biomass / K) - rate * biomass
    frame = pd.DataFrame(rows, columns=["year", "catch", "index"])
    frame["index"] *= np.exp(np.random.default_rng(seed).normal(0, noise, years))
    return frame


def assert_share(outcomes, chance):
    """Independent trials come true with this chance, at the level of three standard errors."""
    test = binomtest(int(np.sum(outcomes)), len(outcomes), chance)
    assert test.pvalue > 0.0027, f"{test.k} of {test.n} is not a share of {chance}"


def failed(fit):
    return {check.name for check in fit.checks if not check.passed}


def message(fit, name):
    return next(check.message for check in fit.checks if check.name == name)


def vouched(model):
    """For data simulated with the example's biology, which is therefore right for them."""
    return model.confirm(*model.missing)
