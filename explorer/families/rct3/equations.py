"""Recruitment from indices by regression on earlier year classes, as the program RCT3 does it.

x is ln(index + 1), shaped (year class, index), and y is ln(recruits + 1); NaN is missing. Every
result has a row for each year class, which uses only the year classes before it.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from explorer.equations import Array
from explorer.equations.tuning import taper

_NO_SPREAD = 1e-11  # a variance of logarithms that is only rounding
_LEAST_SE = 1e-9  # so that a perfect fit takes all the weight, and not an infinite one


def time_weights(years: Array, taper_years: float) -> Array:
    """The weight of each year class (columns) in predicting each (rows): (1 - (lag/D)^3)^3.

    The year class just before has lag 0. With D = 0 every earlier one has weight 1.
    """
    lag = (years[:, None] - 1 - years).astype(int)
    by_lag = taper(max(lag.max(), 0) + 1, taper_years, 3)[::-1]
    return np.where(lag >= 0, by_lag[np.maximum(lag, 0)], 0.0)


@dataclass(frozen=True, eq=False)
class Sums:
    """The count of earlier pairs, their total weight n, and weighted means and centred sums."""

    points: Array
    n: Array
    x_mean: Array
    y_mean: Array
    sxx: Array
    syy: Array
    sxy: Array

    @property
    def varied(self) -> NDArray[np.bool_]:
        return np.minimum(self.sxx, self.syy) > _NO_SPREAD * self.n

    @property
    def correlation(self) -> Array:
        with np.errstate(all="ignore"):
            return np.where(self.varied, self.sxy / np.sqrt(self.sxx * self.syy), np.nan)


def sums(years: Array, x: Array, y: Array, taper_years: float) -> Sums:
    weights, paired = time_weights(years, taper_years), np.isfinite(x + y[:, None])
    x, y = np.where(paired, x, 0.0), np.where(paired, y[:, None], 0.0)
    n = weights @ paired
    with np.errstate(all="ignore"):
        x_mean, y_mean = weights @ x / n, weights @ y / n
    return Sums(
        time_weights(years, 0) @ paired,
        n,
        x_mean,
        y_mean,
        weights @ x**2 - n * x_mean**2,
        weights @ y**2 - n * y_mean**2,
        weights @ (x * y) - n * x_mean * y_mean,
    )


def regress(past: Sums, x: Array, method: str, min_points: float) -> tuple[Array, Array, Array]:
    """Each index's slope b, its prediction of y, and that prediction's standard error.

    b is Syy/Sxy for "calibration", +sqrt(Syy/Sxx) for "functional" and Sxy/Sxx for "predictive".
    With s² the residual variance, se² = s² (1 + 1/n + (x - mean x)²/Sxx) n/(n - 2).
    """
    n, sxx, syy, sxy = past.n, past.sxx, past.syy, past.sxy
    with np.errstate(all="ignore"):
        slopes = {"calibration": syy / sxy, "functional": np.sqrt(syy / sxx)}
        slope = (slopes | {"predictive": sxy / sxx})[method]
        usable = (past.points >= min_points) & (n > 2) & past.varied & np.isfinite(slope)
        slope, gap = np.where(usable, slope, np.nan), x - past.x_mean
        scatter = np.maximum(syy - 2 * slope * sxy + slope**2 * sxx, 0) / (n - 2)
        se = np.sqrt(scatter * (1 + 1 / n + gap**2 / sxx) * n / (n - 2))
    return slope, past.y_mean + slope * gap, se


def past_mean(years: Array, y: Array, taper_years: float, min_points: float) -> tuple[Array, Array]:
    """The weighted mean of earlier y, and their standard deviation."""
    past = sums(years, y[:, None], y, taper_years)
    n = np.where((past.points >= min_points) & (past.n > 1), past.n, np.nan)
    sd = np.sqrt(np.maximum(past.syy, 0) / (n - 1))
    return np.where(np.isnan(n), np.nan, past.y_mean)[:, 0], sd[:, 0]


def combine(predictions: Array, se: Array) -> tuple[Array, Array, Array, Array]:
    """The average with weights 1/se², each one's share, and two standard errors of the average.

    The internal one follows from the se given, and the external one from the disagreement.
    """
    used = np.isfinite(predictions + se)
    precision = np.where(used, np.maximum(se, _LEAST_SE) ** -2.0, 0.0)
    total = np.where(used.any(-1), precision.sum(-1), np.nan)
    shares, predictions = precision / total[..., None], np.where(used, predictions, 0.0)
    average = (shares * predictions).sum(-1)
    others = np.where(used.sum(-1) > 1, used.sum(-1) - 1, np.nan)
    external = np.sqrt((shares * (predictions - average[..., None]) ** 2).sum(-1) / others)
    return average, shares, total**-0.5, external
