"""The binomial likelihood of counts of mature fish."""

import numpy as np
import scipy

from explorer.equations import Array


def least_nll(share: Array) -> Array:
    """The Bernoulli negative log-likelihood of each fish, under a curve that hits its share."""
    return np.asarray(scipy.special.entr(share) + scipy.special.entr(1 - share))


def deviance_residuals(share: Array, count: Array, odds: Array) -> Array:
    """The signed root deviance of `count` fish with a `share` mature, given the log odds."""
    nll = share * np.logaddexp(0, -odds) + (1 - share) * np.logaddexp(0, odds)
    # share - p, exact in both tails
    above = share * scipy.special.expit(-odds) - (1 - share) * scipy.special.expit(odds)
    return np.sign(above) * np.sqrt(2 * count * np.maximum(nll - least_nll(share), 0))
