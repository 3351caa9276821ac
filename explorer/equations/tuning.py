"""What the methods of tuning a cohort analysis share: fleets, settings and catchability.

Arrays are (year, age) over the true ages, after a fleet axis where they have one.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
import scipy

from explorer.equations import Array

LEAST_SE = 1e-7  # keeps a weight finite when an index fits exactly
HIGHEST_F = 10.0  # tuning stops here, rather than run on to an infinite F
LOWEST_F = 1e-3  # and it gives up once every F is below this, on the way to an infinite stock
_POWER_POINTS = 5


@dataclass(frozen=True, eq=False)
class Fleets:
    """Indices (fleet, year, age), and the fractions of the year between which each is taken."""

    index: Array
    start: Array
    end: Array

    def until(self, years: int) -> Self:
        """The indices of only the first so many `years`."""
        return type(self)(self.index[:, :years], self.start, self.end)


@dataclass(frozen=True)
class Tuning:
    """The settings of a run. An infinite `shrinkage_se` turns shrinkage to the mean F off.

    `plateau` is the position of an age, and `power_ages` a count of the youngest ages.
    """

    shrinkage_se: float = 0.5
    soft: bool = False
    universal: bool = False
    shrinkage_years: int = 5
    shrinkage_ages: int = 5
    min_se: float = 0.3
    taper_years: float = 20
    taper_power: float = 3
    plateau: int | None = None
    power_ages: int = 0
    population_shrinkage: bool = False
    oldest_ratio: float = 1.0
    exact: bool = False
    max_iterations: int = 1000
    tolerance: float = 1e-10
    accelerated: bool = True


@dataclass(frozen=True, eq=False)
class Catchability:
    """By fleet and age, ln index = log_q + power ln N. All are NaN where an index is not used.

    `residuals` (fleet, year, age) are the log of the numbers that an index implies over those of
    the cohort analysis. `se` is their prediction error before any floor.
    """

    log_q: Array
    power: Array
    se: Array
    points: Array
    residuals: Array


@dataclass(frozen=True, eq=False)
class Solution:
    """A tuned cohort analysis.

    `shares` and `estimates` are (source, age) for the cohorts of the last year: each fleet, then
    the mean F, then the mean population. The estimates are of `tuned`, which is the survivors in
    XSA and F in Laurec-Shepherd. `assumed` marks the cells (year, age) in which a cohort was
    started from a mean F for want of anything else.
    """

    numbers: Array
    fishing: Array
    tuned: Array
    catchability: Catchability
    shares: Array
    estimates: Array
    assumed: Array
    iterations: int
    change: float
    converged: bool

    @property
    def sunk(self) -> bool:
        """Whether F was falling towards zero, so that the stock has no finite size."""
        return not self.converged and not self.fishing[-1].max() >= 2 * LOWEST_F


def taper(years: int, span: float, power: float) -> Array:
    """Each year's weight, (1 - (d / span)^power)^power, d years before the last. No span: 1."""
    ago = np.arange(years - 1, -1, -1.0)
    if not span:
        return np.ones(years)
    return np.where(ago < span, (1 - np.minimum(ago / span, 1) ** power) ** power, 0.0)


def log_present(total: Array, start: Array | float, end: Array | float) -> Array:
    """Log of the mean share of 1 January's fish alive between two times, at mortality `total`."""
    return np.log(scipy.special.exprel((start - end) * total)) - start * total


class Calibration:
    """The usable observations as flat arrays, and the fit of each fleet and age to given numbers.

    An observation is fitted if it is positive and its year has weight. A series, which is one
    fleet at one age, needs two of them and a total weight above 1. Those of `predicted_only`, a
    mask of years, get residuals without being fitted.
    """

    def __init__(
        self, index: Array, weights: Array, tuning: Tuning, predicted_only: Array | bool = False
    ) -> None:
        self.shape = fleets, _, ages = index.shape
        seen = (index > 0) & np.isfinite(index) & (weights > 0)[:, None]
        fitted = seen * np.where(predicted_only, 0.0, weights)[:, None]
        points, total = (fitted > 0).sum(axis=1), fitted.sum(axis=1)
        self.used = (points >= 2) & (total > 1 + 1e-6)
        self.points = np.where(self.used, points, 0)
        self.fleet, self.year, self.age = where = np.nonzero(seen & self.used[:, None])
        self.cell, self.series = self.year * ages + self.age, self.fleet * ages + self.age
        self.log_index, self.weight = np.log(index[where]), fitted[where]
        self.total = np.where(self.used, total, np.nan).ravel()
        self._inflation = (1 + 1 / self.total) / (self.total - 1)

        young = np.arange(ages) < tuning.power_ages
        self.curved = (young & self.used & (points >= _POWER_POINTS) & (total > 2)).ravel()
        plateau = max(ages if tuning.plateau is None else tuning.plateau, tuning.power_ages)
        # A fleet that lacks the plateau's age takes its q from the first older age that it has.
        level = np.arange(ages) >= plateau
        first = (self.used & level).argmax(axis=1)[:, None]
        source = np.where(level, first, np.arange(ages))
        self._source = (source + ages * np.arange(fleets)[:, None]).ravel()

    def _sum(self, values: Array) -> Array:
        return np.asarray(np.bincount(self.series, self.weight * values, len(self.total)), float)

    def fit(self, log_index: Array, log_numbers: Array, curved: bool) -> tuple[Array, ...]:
        """Each observation's residual and variance, then each series' log q, power and variance."""
        series, gap = self.series, log_index - log_numbers
        log_q, power = (self._sum(gap) / self.total)[self._source], np.ones(len(self.total))
        if not (curved and self.curved.any()):
            residuals = gap - log_q[series]
            variance = self._sum(residuals**2) * self._inflation
            return residuals, variance[series], log_q, power, variance
        mean_u, mean_n = self._sum(log_index) / self.total, self._sum(log_numbers) / self.total
        u, n = log_index - mean_u[series], log_numbers - mean_n[series]
        slope, spread = self._sum(u * n) / self._sum(n * n), self._sum(u * u)
        bent = self.curved & np.isfinite(slope) & (np.abs(slope) > 1e-9)
        power = np.where(bent, slope, 1.0)
        log_q = np.where(bent, mean_u - slope * mean_n, log_q)
        residuals = (log_index - log_q[series]) / power[series] - log_numbers
        scatter = self._sum(residuals**2) / (self.total - 1 - bent)
        variance = scatter * (1 + 1 / self.total)
        leverage = np.where(bent, scatter / spread, 0.0)[series] * u * u
        return residuals, variance[series] + leverage, log_q, power, variance

    def report(self, fit: tuple[Array, ...]) -> Catchability:
        """A `fit` laid out by fleet and age, with NaN where an index is not used."""
        residuals = np.full(self.shape, np.nan)
        residuals[self.fleet, self.year, self.age] = fit[0]
        log_q, power, variance = (
            np.where(self.used, each.reshape(self.used.shape), np.nan) for each in fit[2:]
        )
        return Catchability(log_q, power, np.sqrt(variance), self.points, residuals)


def pooled(
    source: Array, target: Array, weight: Array, value: Array, shape: tuple[int, int]
) -> tuple[Array, Array]:
    """Each source's share of the weight on each target, and its own weighted mean value there."""
    place, size = source * shape[1] + target, shape[0] * shape[1]
    total = np.bincount(place, weight, size).reshape(shape)
    mean = np.bincount(place, weight * value, size).reshape(shape) / total
    return np.nan_to_num(total / total.sum(axis=0)), mean
