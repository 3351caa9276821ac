"""The logistic ogive."""

import numpy as np
import scipy

from explorer.equations import Array


def log_odds(x: Array, x50: Array, x95: Array) -> Array:
    """ln 19 (x - x50) / (x95 - x50); NaN unless x95 is above x50."""
    return np.log(19) * (x - x50) / np.where(x95 > x50, x95 - x50, np.nan)


def logistic(x: Array, x50: Array, x95: Array) -> Array:
    """The share at length or age x, which is 50% at x50 and 95% at x95."""
    return scipy.special.expit(log_odds(x, x50, x95))
