"""Logs of tables with gaps, and the tests that several diagnostics share."""

from dataclasses import dataclass

import numpy as np
import scipy

from explorer.equations import Array

SHORTEST_SPELL = 3  # values on each side of a shift
_NODES = (np.arange(8) + 0.5) / 8


def logs(values: Array) -> Array:
    return np.log(np.where(np.isfinite(values) & (values > 0), values, np.nan))


def mean_of_known(values: Array, axis: int) -> Array:
    """NaN, with no warning, where nothing is known."""
    count = np.isfinite(values).sum(axis=axis)
    return np.nansum(values, axis=axis) / np.where(count > 0, count, np.nan)


@dataclass(frozen=True)
class FTest:
    """A term's sum of squares against the residual's, each with its degrees of freedom."""

    squares: float
    df: int
    residual: float
    residual_df: int

    def ratio(self, least_sd: float = 0.0) -> float:
        """F, with the residual variance raised to `least_sd` squared if it is below that."""
        if min(self.df, self.residual_df) < 1:
            return np.nan
        variance = max(self.residual / self.residual_df, least_sd**2, 1e-300)
        return max(self.squares, 0.0) / self.df / variance

    def p(self, least_sd: float = 0.0) -> float:
        return float(scipy.special.fdtrc(self.df, self.residual_df, self.ratio(least_sd)))


@dataclass(frozen=True)
class Shift:
    """A series at the level `before`, and from the position `start` at the level `after`."""

    start: int
    before: float
    after: float
    p: float

    @property
    def size(self) -> float:
        return self.after - self.before


def largest_shift(series: Array) -> Shift | None:
    """The split into two levels that has the largest t, or None if the series is too short.

    Its p allows for the search over dates, by Worsley's (1982) improved Bonferroni bound for
    independent normal errors.
    """
    known = np.flatnonzero(np.isfinite(series))
    values, n = series[known], len(known)
    if n <= 2 * SHORTEST_SPELL:
        return None
    splits, about = np.arange(SHORTEST_SPELL, n - SHORTEST_SPELL + 1), values - values.mean()
    explained = np.cumsum(about)[splits - 1] ** 2 * n / (splits * (n - splits))
    share = min(explained.max() / max(about @ about, 1e-300), 1 - 1e-15)
    one = 2 * scipy.special.stdtr(n - 2, -np.sqrt((n - 2) * share / (1 - share)))
    odds = splits / (n - splits)
    angles = np.arccos(np.sqrt(odds[:-1] / odds[1:]))  # between each split and the next
    beyond = np.maximum(1 - share / np.cos(angles[:, None] / 2 * _NODES) ** 2, 0) ** ((n - 3) / 2)
    p, best = one + angles @ beyond.mean(axis=1) / np.pi, splits[explained.argmax()]
    return Shift(int(known[best]), values[:best].mean(), values[best:].mean(), min(float(p), 1.0))
