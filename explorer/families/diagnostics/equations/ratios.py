"""The diagnostics that are ranks, ratios or one regression: sections 6.2, 6.3, 6.6, 6.8 and 6.9."""

from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import NDArray

from explorer.equations import Array
from explorer.equations.vpa import baranov_back
from explorer.families.diagnostics.equations.significance import logs, mean_of_known


def ranks(series: Array) -> Array:
    """(rank - 0.5) / n, from the lowest. Ties share their mean rank, and NaN has none."""
    known = np.sort(series[np.isfinite(series)])
    twice = np.searchsorted(known, series, "left") + np.searchsorted(known, series, "right")
    return np.where(np.isfinite(series), twice / (2 * max(len(known), 1)), np.nan)


def performance(series: Array, high_is_bad: Array, classes: int) -> Array:
    """Each row's years in classes from 1, the worst. A row is added for their mean rank."""
    each = np.array([ranks(row) for row in np.where(high_is_bad[:, None], -series, series)])
    overall = ranks(np.round(mean_of_known(each, 0), 12))  # so that equal means are ties
    return np.floor(classes * np.vstack([each, overall])) + 1


def relative_f(catch: Array, index: Array, sizes: Array) -> Array:
    """Each year's least-squares mean of ln(catch / index), as a cubic in age or length, unlogged.

    The cubic is fitted about the mean pattern over years, and is level beyond a year's own data,
    so that a missing cell does little harm. Neither matters when the table is complete.
    """
    ratio, x = logs(catch) - logs(index), (sizes - sizes.mean()) / max(np.ptp(sizes), 1)
    pattern, means = mean_of_known(ratio, 0), ratio.mean(axis=1)
    for year in np.flatnonzero(np.isnan(means) & np.isfinite(ratio).any(axis=1)):
        seen = np.isfinite(ratio[year])
        cubic = np.polyfit(x[seen], (ratio[year] - pattern)[seen], min(3, seen.sum() - 1))
        means[year] = np.nanmean(pattern + np.polyval(cubic, np.clip(x, *x[seen][[0, -1]])))
    return np.exp(means)


def relative_q(index: Array, numbers: Array) -> Array:
    """ln(index / numbers), less its mean over the years at each age."""
    gap = logs(index) - logs(numbers)
    return gap - mean_of_known(gap, 0)


def right_left(
    catch: Array, natural: Array, index: Array, numbers: Array, young: int, old: int, reference: int
) -> Array:
    """For each cohort, two routes to the reference cohort's numbers at the young age, as a ratio.

    Right scales by the index at the old age, and then restores the reference cohort's deaths. Left
    restores the cohort's own deaths, and then scales at the young age. `young` and `old` are
    columns, a cohort is the row in which it is young, and the index is for 1 January.
    """
    cohorts, seen = np.arange(len(catch) - (old - young)), np.exp(logs(index))

    def back(alive: Array, cohort: NDArray[np.int_] | int) -> Array:
        for age in reversed(range(young, old)):
            cell = cohort + age - young, age
            alive = baranov_back(alive, catch[cell], natural[cell])
        return alive

    survivors, when_old = numbers[old - young :, old], seen[old - young :, old]
    right = back(survivors * when_old[reference] / when_old, reference)
    return right / (back(survivors, cohorts) * seen[reference, young] / seen[cohorts, young])


@dataclass(frozen=True)
class Regression:
    """A least-squares line through `n` points."""

    n: int
    intercept: float
    slope: float
    slope_se: float
    residual_sd: float
    r: float
    centre: float

    @classmethod
    def of(cls, x: Array, y: Array) -> "Regression":
        across, up, n = x - x.mean(), y - y.mean(), len(x)
        slope, spread = across @ up / (across @ across), np.sqrt(across @ across)
        sd = np.sqrt(((up - slope * across) ** 2).sum() / (n - 2))
        r = slope * spread / np.sqrt(up @ up)
        return cls(n, y.mean() - slope * x.mean(), slope, sd / spread, sd, r, x.mean())

    @property
    def intercept_se(self) -> float:
        return float(np.hypot(self.residual_sd / np.sqrt(self.n), self.slope_se * self.centre))

    def at(self, x: Array) -> Array:
        return self.intercept + self.slope * x

    def _prediction_se(self, x: Array) -> Array:
        scatter = self.residual_sd * np.sqrt(1 + 1 / self.n)
        return np.hypot(scatter, self.slope_se * (x - self.centre))

    def limit(self, x: Array, below: float) -> Array:
        """The value that a new point falls below with this probability."""
        return self.at(x) + scipy.special.stdtrit(self.n - 2, below) * self._prediction_se(x)

    def chance_below(self, x: Array, y: Array) -> float:
        return float(scipy.special.stdtr(self.n - 2, (y - self.at(x)) / self._prediction_se(x)))
