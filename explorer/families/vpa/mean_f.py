"""The means of F towards which a tuned cohort analysis is shrunk."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from explorer.equations import Array
from explorer.equations.tuning import LEAST_SE, Tuning

Window = tuple[Any, Array]  # cells of the flattened (year, age) table, and their weights


class Windows:
    """Makes windows over the cells with a catch, which are those whose F is above zero."""

    def __init__(self, catch: Array) -> None:
        self.cells, self.fished = np.arange(catch.size).reshape(catch.shape), catch > 0

    def _of(self, years: slice | int, ages: slice | int) -> Window:
        cells = self.cells[years, ages][self.fished[years, ages]]
        return cells, np.ones(len(cells))

    def years_before(self, year: int, age: int, count: int) -> Window:
        return self._of(slice(max(year - count, 0), year), age)

    def ages_below(self, year: int, age: int, count: int) -> Window:
        return self._of(year, slice(max(age - count, 0), age))

    def running(self, year: int, age: int, count: int) -> Window:
        """All earlier years, fading so that their mean lag is that of the last `count` years."""
        cells, _ = self.years_before(year, age, year if count > 1 else count)
        lag = (cells.max(initial=0) - cells) // len(self.cells[0])
        return cells, (max(count - 1, 0) / (count + 1)) ** lag

    def nearest(self, year: int, age: int) -> Window:
        """For a cell whose own window is empty: the five closest cells of other cohorts."""
        years, ages = np.nonzero(self.fished)
        other = years - ages != year - age
        distance = (np.abs(years - year) + np.abs(ages - age))[other]
        cells = self.cells[self.fished][other][np.argsort(distance, kind="stable")[:5]]
        return cells, np.ones(len(cells))


class Means:
    """Weighted means over several windows at once. No window may be empty."""

    def __init__(self, windows: Sequence[Window]) -> None:
        self.count = len(windows)
        self.owner = np.repeat(np.arange(self.count), [len(cells) for cells, _ in windows])
        self.cells = np.concatenate([np.empty(0, int), *(cells for cells, _ in windows)])
        weights = np.concatenate([np.empty(0), *(weights for _, weights in windows)])
        self.weights = weights / np.bincount(self.owner, weights)[self.owner]
        self._freedom = np.maximum(1 - self.of(self.weights), 1e-9)  # (n - 1) / n if all are equal

    def of(self, values: Array) -> Array:
        """The mean in each window, of values given for `cells`."""
        return np.asarray(np.bincount(self.owner, self.weights * values, self.count), float)

    def precision(self, fishing: Array, tuning: Tuning) -> Array | float:
        """1 / se². Soft shrinkage raises the se to the standard deviation of ln F in the window."""
        variance = max(tuning.shrinkage_se, LEAST_SE) ** 2
        if not tuning.soft:
            return 1 / variance
        logs = np.log(fishing)
        observed = self.of((logs - self.of(logs)[self.owner]) ** 2) / self._freedom
        return 1 / np.maximum(variance, observed)
