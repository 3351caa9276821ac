"""The nonlinear interaction test (section 6.5): can a separable F explain a survey's mortality?

With d = ln(u[a, y] / u[a + 1, y + 1]), separable F and constant catchability give
d = mu[a] + s[a] f[y]. The alternative adds a term for each year that is the same at every age.
"""

from dataclasses import dataclass

import numpy as np

from explorer.equations import Array
from explorer.families.diagnostics.equations.significance import FTest, logs, mean_of_known

_MOST_ROUNDS, _SETTLED, _NOTHING = 100, 1e-7, 1e-10


@dataclass(frozen=True, eq=False)
class Interaction:
    """The test, and by year the mean d that was seen and that a separable F can give."""

    test: FTest
    seen: Array
    separable: Array


class _Ratios:
    """The d, and the designs for them, transformed so that their errors are independent."""

    def __init__(self, index: Array) -> None:
        from scipy.linalg import solve_triangular

        table = logs(index)
        self.table = table[:-1, :-1] - table[1:, 1:]
        self.year, self.age = year, age = np.nonzero(np.isfinite(self.table))
        # Only neighbours in one cohort share an index, so only they are correlated.
        follows = (year[:, None] == year + 1) & (age[:, None] == age + 1)
        self.root = np.linalg.cholesky(2 * np.eye(len(year)) - follows - follows.T)
        self._whiten = solve_triangular(self.root, np.eye(len(year)), lower=True)
        self.d = self._whiten @ self.table[year, age]
        self.ages, self.years = (
            self.by_age(np.ones(len(table))),
            self.by_year(np.ones(len(table.T))),
        )

    def by_age(self, of_years: Array) -> Array:
        ages = np.arange(self.table.shape[1])
        return self._whiten @ ((self.age[:, None] == ages) * of_years[self.year, None])

    def by_year(self, of_ages: Array) -> Array:
        years = np.arange(len(self.table))
        return self._whiten @ ((self.year[:, None] == years) * of_ages[self.age, None])

    def fit(self, *blocks: Array) -> tuple[Array, Array, int]:
        """The first block's coefficients, the residuals and the rank."""
        design = np.hstack(blocks)
        sizes, directions = np.linalg.eigh(design.T @ design)
        kept = sizes > _NOTHING * sizes[-1]
        solved = directions[:, kept] @ (directions[:, kept].T @ (design.T @ self.d) / sizes[kept])
        return solved[: blocks[0].shape[1]], self.d - design @ solved, int(kept.sum())

    def least_squares(self, selection: Array, *others: Array) -> tuple[float, int]:
        """With s free too, by fitting s and f in turn. Gives the sum of squares and the rank."""
        least = np.inf
        for _ in range(_MOST_ROUNDS):
            yearly = self.fit(self.by_year(selection / np.abs(selection).max()), *others)[0]
            yearly /= np.abs(yearly).max() or 1.0
            selection, residuals, _ = self.fit(self.by_age(yearly), *others)
            least, before = float(residuals @ residuals), least
            if before - least <= _SETTLED * least or not selection.any():
                break
        # Each pair of blocks is as many directions as the product can move in, near this fit.
        selection = selection / (np.abs(selection).max() or 1.0)
        return least, self.fit(self.by_year(selection), self.by_age(yearly), *others)[2]


def with_known_selection(index: Array, selection: Array) -> Interaction:
    """The test with s given, for each age. Both models are then linear, so that F is exact."""
    ratios = _Ratios(index)
    separable = ratios.by_year(selection), ratios.ages
    _, null, fewer = ratios.fit(*separable)
    _, free, more = ratios.fit(*separable, ratios.years)
    left = float(free @ free)
    test = FTest(float(null @ null) - left, more - fewer, left, len(free) - more)
    fitted = ratios.table.copy()
    fitted[ratios.year, ratios.age] -= ratios.root @ null
    return Interaction(test, mean_of_known(ratios.table, 1), mean_of_known(fitted, 1))


def as_reported(index: Array) -> FTest:
    """The report's test, in which s is estimated from the survey.

    If selection is flat, the alternative cannot be identified, and it alarms too often.
    """
    ratios = _Ratios(index)
    about = np.nan_to_num(ratios.table - mean_of_known(ratios.table, 0))
    flat = np.ones(about.shape[1])
    leading = [np.linalg.svd(each)[2][0] for each in (about, about - about.mean(1, keepdims=True))]
    null, fewer = min(ratios.least_squares(s, ratios.ages) for s in (flat, leading[0]))
    starts = leading[1], np.cumsum(flat)
    free, more = min(ratios.least_squares(s, ratios.ages, ratios.years) for s in starts)
    return FTest(null - free, more - fewer, free, len(ratios.d) - more)
