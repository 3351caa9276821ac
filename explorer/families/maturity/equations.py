"""The binomial likelihood of counts of mature fish."""

import numpy as np
import scipy

from explorer.equations import Array


def least_nll(share: Array) -> Array:
    """The Bernoulli negative log-likelihood of each fish, under a curve that hits its share."""
    return np.asarray(scipy.special.entr(share) + scipy.special.entr(1 - share))


def skewed_log_odds(x: Array, x50: Array, x95: Array, skew: Array) -> Array:
    """Log odds that pass through `x50` and `x95`, and whose slope grows by exp(`skew`) between."""
    along = (x - x50) / np.where(x95 > x50, x95 - x50, np.nan)
    bent = along * scipy.special.exprel(np.minimum(skew * along, 50)) / scipy.special.exprel(skew)
    return np.asarray(np.log(19) * bent)


def deviance_residuals(share: Array, count: Array, odds: Array) -> Array:
    """The signed root deviance of `count` fish with a `share` mature, given the log odds."""
    nll = share * np.logaddexp(0, -odds) + (1 - share) * np.logaddexp(0, odds)
    # share - p, exact in both tails
    above = share * scipy.special.expit(-odds) - (1 - share) * scipy.special.expit(odds)
    return np.sign(above) * np.sqrt(2 * count * np.maximum(nll - least_nll(share), 0))


def misstaged_log_odds(odds: Array, wrong: Array) -> Array:
    """The log odds of being recorded as mature, when a share of the fish is staged `wrong`."""
    mature, immature = (wrong + (1 - 2 * wrong) * scipy.special.expit(o) for o in (odds, -odds))
    return np.asarray(np.log(mature / immature))
