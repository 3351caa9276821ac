"""Stock and recruitment curves besides Beverton and Holt's, and tests of a relationship.

With φ spawners per recruit, a stock just replaces itself on the line R = S/φ. Each `_equilibrium`
function gives the stable S on that line, or 0 where the stock collapses.
"""

import numpy as np
import scipy

from explorer.equations import Array


def ricker(stock: Array, a: Array, b: Array) -> Array:
    """R = a S exp(-b S): a is the slope at the origin, and R peaks at S = 1/b."""
    return a * stock * np.exp(-b * stock)


def ricker_equilibrium(phi: Array, a: Array, b: Array) -> Array:
    """The stock that replaces itself at `phi` spawners per recruit: ln(a φ) / b, or 0."""
    return np.log(np.maximum(a * phi, 1)) / b


def shepherd(stock: Array, a: Array, K: Array, shape: Array) -> Array:
    """R = a S / (1 + (S/K)^shape): Beverton-Holt at a shape of 1, and a dome above that."""
    return a * stock / (1 + (stock / K) ** shape)


def shepherd_equilibrium(phi: Array, a: Array, K: Array, shape: Array) -> Array:
    """The stock that replaces itself at `phi`: K (a φ - 1)^(1 / shape), or 0."""
    return K * np.maximum(a * phi - 1, 0) ** (1 / shape)


def hockey_stick(stock: Array, a: Array, b: Array) -> Array:
    """R = a min(S/b, 1): in proportion to the stock up to b, and level at a beyond it."""
    return a * np.minimum(stock / b, 1)


def hockey_stick_equilibrium(phi: Array, a: Array, b: Array) -> Array:
    """The stock that replaces itself at `phi`: a φ if that is above b, or else 0."""
    return np.where(a * phi > b, a * phi, 0.0)


def depensatory(stock: Array, a: Array, b: Array, power: Array) -> Array:
    """R = a S^d / (b^d + S^d): Beverton-Holt at a power d of 1, and S-shaped above that."""
    raised = (stock / b) ** power
    return a * raised / (1 + raised)


def depensatory_best_survival(a: Array, b: Array, power: Array) -> Array:
    """The greatest R/S. It is at S = b (d - 1)^(1/d), and has no limit if d is below 1."""
    excess = np.maximum(power - 1, 0)
    return np.where(power < 1, np.inf, a / b * excess ** (excess / power) / power)


@np.errstate(all="ignore")
def depensatory_equilibrium(phi: Array, a: Array, b: Array, power: Array) -> Array:
    """The larger root of u^(1-d) + u = aφ/b, where u = S/b. The smaller one is unstable."""
    viable = phi * depensatory_best_survival(a, b, power) > 1
    at = target = np.where(viable, np.log(a * phi / b), np.nan)
    # In logs the left side is convex, so Newton's steps from above cannot pass the root.
    for _ in range(60):
        step = (np.logaddexp((1 - power) * at, at) - target) / (
            1 - power * scipy.special.expit(-power * at)
        )
        at = at - step
        if not (np.abs(step) > 1e-12).any():
            break
    return np.where(viable, b * np.exp(at), 0.0)


def likelihood_ratio(simple: float, full: float, n: float, extra: int = 1) -> tuple[float, float]:
    """n ln(SSE of the simple curve / SSE of the full one), and its chi-square p-value."""
    rounding = 1e-12 * n  # so that two exact fits tie
    statistic = max(0.0, n * float(np.log((simple + rounding) / (full + rounding))))
    return statistic, float(scipy.special.chdtrc(extra, statistic))


def median_split_counts(stock: Array, recruits: Array) -> tuple[int, int, int, int]:
    """Years with high R and low S, both high, both low, and low R and high S.

    A value equal to the median counts as low.
    """
    large, strong = stock > np.median(stock), recruits > np.median(recruits)
    a, b, c, d = (int(np.sum(r & s)) for r in (strong, ~strong) for s in (~large, large))
    return a, b, c, d


def median_split_test(a: int, b: int, c: int, d: int) -> tuple[float, float]:
    """X² = N (|ad - bc| - N/2)² / ((a+b)(c+d)(a+c)(b+d)), and its p-value.

    Yates' correction is not stopped at zero, as in ICES (1999), 1993 meeting, table 3.1.1.
    """
    total, margins = a + b + c + d, (a + b) * (c + d) * (a + c) * (b + d)
    statistic = total * (abs(a * d - b * c) - total / 2) ** 2 / margins if margins else np.nan
    return statistic, float(scipy.special.chdtrc(1, statistic))
