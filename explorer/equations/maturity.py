"""The logistic ogive, and the binomial misfit of fish to it."""

import numpy as np
import scipy

from explorer.equations import Array


def log_odds(x: Array, x50: Array, x95: Array) -> Array:
    """ln 19 (x - x50) / (x95 - x50); NaN unless x95 is above x50."""
    return np.log(19) * (x - x50) / np.where(x95 > x50, x95 - x50, np.nan)


def logistic(x: Array, x50: Array, x95: Array) -> Array:
    """The share at length or age x, which is 50% at x50 and 95% at x95."""
    return scipy.special.expit(log_odds(x, x50, x95))


def least_nll(share: Array) -> Array:
    """The Bernoulli negative log-likelihood of each fish, under a curve that hits its share."""
    return np.asarray(scipy.special.entr(share) + scipy.special.entr(1 - share))


def deviance_residuals(share: Array, count: Array, odds: Array) -> Array:
    """The signed root deviance of `count` fish with a `share` mature, given the log odds."""
    nll = share * np.logaddexp(0, -odds) + (1 - share) * np.logaddexp(0, odds)
    above = share * scipy.special.expit(-odds) - (1 - share) * scipy.special.expit(
        odds
    )  # share - p, exact in both tails
    return np.sign(above) * np.sqrt(2 * count * np.maximum(nll - least_nll(share), 0))
