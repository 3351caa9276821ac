"""Every year class predicted from those before it, under one set-up."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from explorer.equations import Array
from explorer.families.rct3 import equations

METHODS = {"calibration": "Calibration", "functional": "Functional", "predictive": "Predictive"}


@dataclass(frozen=True, eq=False)
class History:
    """The data. `indices` is shaped (year class, index)."""

    years: Array
    recruits: Array
    indices: Array
    names: tuple[str, ...]

    @cached_property
    def x(self) -> Array:
        return np.log1p(self.indices)

    @cached_property
    def y(self) -> Array:
        return np.log1p(self.recruits)


class Forecast:
    """Arrays have a row for each year class. `parts`, `se` and `shares` end with the mean's."""

    def __init__(
        self,
        history: History,
        method: str,
        shrink: bool,
        min_points: float,
        min_se: float,
        taper_years: float,
    ) -> None:
        self.history = history
        years, x, y = history.years, history.x, history.y
        self.past = equations.sums(years, x, y, taper_years)
        self.slopes, parts, se = equations.regress(self.past, x, method, min_points)
        mean, sd = equations.past_mean(years, y, taper_years, min_points)
        self.used = np.isfinite(parts)
        self.parts = np.column_stack([parts, mean])
        self.se = np.column_stack([np.maximum(se, min_se), sd])
        counted = np.column_stack([parts, mean if shrink else np.full_like(mean, np.nan)])
        self.log, self.shares, self.internal, self.external = equations.combine(counted, self.se)

    @property
    def predicted(self) -> Array:
        """As in RCT3, the 1 is not taken off again and there is no correction for bias."""
        return recruits_of(self.log)

    @property
    def log_ratio(self) -> Array:
        recruits = self.history.recruits
        return self.log - np.log(np.where(recruits > 0, recruits, np.nan))

    def scored(self, first: float) -> Array:
        """The log ratios that count. A year class needs an index, so that methods share a test."""
        counts = (self.history.years >= first) & self.used.any(1) & np.isfinite(self.log_ratio)
        return self.log_ratio[counts]

    def score(self, first: float) -> float:
        """The root mean square log ratio."""
        ratios = self.scored(first)
        return float(np.sqrt(np.mean(ratios**2))) if len(ratios) else np.nan


def recruits_of(log: Array) -> Array:
    """A slope that has blown up can predict more than a number holds."""
    return np.exp(np.where(np.abs(log) < 700, log, np.nan))
