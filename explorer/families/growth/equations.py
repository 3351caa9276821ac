"""Growth curves besides von Bertalanffy's, which other families use too."""

import numpy as np
import scipy

from explorer.equations import Array


def gompertz(age: Array, l_inf: Array, k: Array, inflection: Array) -> Array:
    """L = l_inf exp(-exp(-k (age - inflection))): growth is quickest at the age `inflection`."""
    return l_inf * np.exp(-np.exp(-k * (age - inflection)))


def schnute(
    age: Array, l1: Array, l2: Array, a: Array, b: Array, age1: Array, age2: Array
) -> Array:
    """L^b = l1^b + (l2^b - l1^b) (1 - exp(-a (age - age1))) / (1 - exp(-a (age2 - age1))).

    It is written so that a = 0 and b = 0 give their limits. Where L^b would be negative the
    length is 0 for b > 0 (too young), and infinite for b < 0 (growth without bound).
    """
    since, between, rise = age - age1, age2 - age1, np.log(l2 / l1)
    share = (
        since * scipy.special.exprel(-a * since) / (between * scipy.special.exprel(-a * between))
    )
    gain = share * rise * scipy.special.exprel(b * rise)  # ((L/l1)^b - 1) / b
    with np.errstate(divide="ignore", invalid="ignore"):
        return l1 * np.exp(np.where(b == 0, gain, np.log1p(np.maximum(b * gain, -1)) / b))


def schnute_asymptote(l1: Array, l2: Array, a: Array, b: Array, age1: Array, age2: Array) -> Array:
    """The length that a Schnute curve levels off at; NaN if it never does."""
    rate = np.where(a > 0, a, np.nan)
    length = schnute(age2 + 40 / rate, l1, l2, a, b, age1, age2)  # exp(-40) is below rounding
    return np.where(np.isfinite(length), length, np.nan)
