"""Numbers carried forward from their recruitment, and the catches and indices that they give.

Arrays end with the axes (year, age), after any batch axes. Rates are per year.
"""

import numpy as np
import scipy

from explorer.equations import Array


def numbers_forward(recruits: Array, first: Array, total: Array, plus_group: bool) -> Array:
    """N[y+1, a+1] = N[y, a] exp(-Z[y, a]). `first` is the first year's older ages."""
    survival, numbers = np.exp(-total), np.empty(total.shape)
    numbers[..., 0], numbers[..., 0, 1:] = recruits, first
    for age in range(1, total.shape[-1]):
        numbers[..., 1:, age] = numbers[..., :-1, age - 1] * survival[..., :-1, age - 1]
    for year in range(1, total.shape[-2]) if plus_group else ():
        numbers[..., year, -1] += numbers[..., year - 1, -1] * survival[..., year - 1, -1]
    return numbers


def log_mean_alive(total: Array, start: Array | float = 0.0, end: Array | float = 1.0) -> Array:
    """ln of the mean share alive between two fractions of the year.

    Over the whole year it is ln((1 - exp(-Z)) / Z), so that ln C = ln F + ln N + this.
    """
    return np.asarray(np.log(scipy.special.exprel((start - end) * total)) - start * total)


def log_mean_alive_slope(total: Array, start: Array | float, end: Array | float) -> Array:
    """The derivative of `log_mean_alive` in Z."""
    x = (end - start) * total
    small = np.abs(x) < 1e-3
    safe = np.where(small, 1.0, x)
    return np.asarray(
        (end - start) * np.where(small, x / 12 - 0.5, 1 / np.expm1(safe) - 1 / safe) - start
    )
