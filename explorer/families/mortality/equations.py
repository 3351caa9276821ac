"""Total mortality from the ages in a catch."""

import numpy as np
import scipy

from explorer.equations import Array

MOST_AGED = 20_000  # more fish than this are a raised catch, and no sample


def regression(age: Array, logs: Array, weight: Array) -> tuple[float, float, float]:
    """The line through ln(catch) by weighted least squares: its intercept, Z, and Z's error."""
    centre, level = np.average(age, weights=weight), np.average(logs, weights=weight)
    spread = weight @ (age - centre) ** 2
    z = -weight @ ((age - centre) * (logs - level)) / spread
    spare = np.count_nonzero(weight) - 2
    variance = weight @ (logs - level + z * (age - centre)) ** 2 / spare if spare > 0 else np.nan
    return float(level + z * centre), float(z), float(np.sqrt(variance / spread))


def chapman_robson(since: Array, catch: Array) -> tuple[float, float]:
    """Annual survival S = T / (n + T - 1), and its standard error.

    `since` counts years from the first age used; n is the catch, and T the sum of its `since`.
    """
    n, t = catch.sum(), since @ catch
    survival = t / (n + t - 1)
    return survival, np.sqrt(survival * (survival - (t - 1) / (n + t - 2)))


def hoenig(since: Array, catch: Array) -> tuple[float, float]:
    """Chapman and Robson's Z, less the bias that the logarithm brings, and its standard error."""
    n, t = catch.sum(), since @ catch
    z = -np.log(chapman_robson(since, catch)[0]) - (n - 1) * (n - 2) / (n * (t + 1) * (n + t - 1))
    return z, -np.expm1(-z) / np.sqrt(n * np.exp(-z))


def overdispersion(since: Array, catch: Array, ages: int) -> float:
    """Smith's factor on the variance of Z: chi-square about a steady decline, over `ages` - 1."""
    expected = catch[0] * chapman_robson(since, catch)[0] ** since
    return ((catch - expected) ** 2 / expected).sum() / (ages - 1)


def poisson_residuals(count: Array, expected: Array) -> Array:
    """The signed root deviance of each `count`."""
    return np.sign(count - expected) * np.sqrt(
        2 * np.maximum(scipy.special.kl_div(count, expected), 0)
    )


def least_poisson_nll(count: Array) -> Array:
    """The negative log-likelihood of each `count`, under a line that passes through it."""
    return np.asarray(count - scipy.special.xlogy(count, count) + scipy.special.gammaln(count + 1))


def one_fish(catch: Array) -> float | None:
    """What one aged fish adds to the `catch`, if that is a count, raised or not."""
    caught = catch[catch > 0]
    if not (caught % 1).any():
        # A common factor of a few numbers may be chance.
        factor = float(np.gcd.reduce(np.minimum(caught, 2**53).astype(np.int64)))
        unit = factor if factor ** (len(caught) - 1) > 1e4 and caught.min() <= 5 * factor else 1.0
        if caught.sum() <= MOST_AGED * unit or caught.min() <= 5 * unit:
            return unit
    for unit in caught.min() / np.arange(1, 6):
        fish = caught / unit
        whole = np.abs(fish - fish.round()).max() < 0.05
        if whole and len(caught) > 4 and fish.sum() <= MOST_AGED:
            return float(unit)
    return None
