"""What the catches say of selection at age, from which an assessment's defaults are chosen.

Every method fixes the stock's size by taking some old ages to be fished alike. If selection is
still rising there by a share d a year, F comes out too low by about d, so those ages must be chosen
from the data. All that follows is read from log catch ratios, ln C(a, y) - ln C(a + 1, y + 1),
which are the same in any one year at all the ages that are fished alike.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
import scipy

from explorer.equations import Array
from explorer.equations.catch_at_age import log_mean_alive
from explorer.families.assessed.inputs import Inputs

YEARS = 20  # selection is taken to have been steady for so long
USUAL_NOISE = 0.2  # of ln catch, where there are too few ratios to tell
_NEGLIGIBLE = 0.002  # a step in ln selection that is 2% of an F of 0.1
_YEARLY_STEP, _AGE_STEP = 0.15, 2.0  # the sd of a step in ln F, before any data
_POOLED = 10  # the weight, in ratios, that the noise at all ages has in that of each
_LEAST_NOISE, _ROUNDS = 1e-5, 30


def catch_ratios(given: Inputs, years: int = YEARS) -> Array:
    """Of the last `years`, shaped (year, step), and NaN where a catch is 0.

    A plus group gives one more step, from itself and the oldest true age together. A last column
    that falls away like one more true age is taken as one, whatever its heading.
    """
    catch = given.catch[-years:]
    with np.errstate(all="ignore"):
        ratios = np.log(catch[:-1, :-1] / catch[1:, 1:])
        pooled = np.log(catch[:-1, -2:].sum(axis=1) / catch[1:, -1])
        if given.plus_group:
            gaps = [
                abs(mean_and_error(last - ratios[:, -2])[0]) for last in (pooled, ratios[:, -1])
            ]
            ratios[:, -1] = pooled if gaps[0] <= gaps[1] else ratios[:, -1]
    return np.where(np.isfinite(ratios), ratios, np.nan)


def mean_and_error(values: Array) -> tuple[float, float]:
    """The mean of the finite `values`, and half the width of its 95% interval."""
    if len(values := values[np.isfinite(values)]) < 3:
        return 0.0, np.inf
    t = scipy.special.stdtrit(len(values) - 1, 0.975)
    return float(values.mean()), float(t * values.std(ddof=1) / np.sqrt(len(values)))


def level_from(table: Array) -> int:
    """The first column of a `table` by year from which all are alike, as far as its noise tells.

    Next to a column that differs, the last that seems alike is left out as well, unless it is one
    of just two: there a rise has seldom quite ended.
    """
    seen = np.isfinite(table)
    for column in reversed(range(table.shape[1] - 1)):
        later = slice(column + 1, None)
        with np.errstate(all="ignore"):
            older = np.nansum(table[:, later], axis=1) / seen[:, later].sum(axis=1)
        gap, error = mean_and_error(table[:, column] - older)
        if abs(gap) > error + _NEGLIGIBLE:
            return column + 1 + (column + 3 < table.shape[1])
    return int(table.shape[1] > 2)


@dataclass(frozen=True, eq=False)
class Levelling:
    """Where selection levels off, from the catch `ratios` less M.

    `first` is the position of the youngest age that is fished like all the older ones. At the
    latest it is that of the last age but one, which the catches cannot tell from the last.
    """

    ratios: Array
    first: int
    true_ages: int

    @classmethod
    def of(cls, given: Inputs) -> Self:
        """From the last twenty years of the catches."""
        ratios = catch_ratios(given)
        if given.natural_mortality is not None:
            ratios = ratios - given.natural_mortality[-YEARS:][:-1, :-1]
        return cls(ratios, level_from(ratios), given.true_ages)

    @property
    def seen(self) -> bool:
        """Whether the catches show selection to be level, and do not just leave it possible."""
        return self.first < self.ratios.shape[1] - 1

    @property
    def ages_below(self) -> int:
        """How many ages below the oldest true age are fished like it."""
        return max(self.true_ages - 1 - self.first, 0)

    def unfinished(self) -> float:
        """The step in ln selection that is still to come at the oldest ages, where they differ.

        The last two steps that can be measured are carried on as a geometric series, leaving out
        what noise could account for.
        """
        if self.seen:
            return 0.0
        if not (steps := [mean_and_error(step) for step in np.diff(self.ratios).T[-2:]]):
            return 1.0
        (before, _), (last, error) = steps[0], steps[-1]
        step = float(np.sqrt(max(last**2 - error**2, 0.0)))
        return step * min(step / max(abs(before), _NEGLIGIBLE), 1.0)


@dataclass(frozen=True, eq=False)
class Pattern:
    """F = `selection` at each true age times `fishing` in each year (Pope and Shepherd 1982).

    Selection is 1 from the age where it is level. `noise` is the sd of ln catch about this pattern,
    at each age.
    """

    selection: Array
    fishing: Array
    noise: Array

    @property
    def domed(self) -> bool:
        """Whether selection at the oldest age is below its peak by more than three errors."""
        error = np.median(self.noise) * np.sqrt(2 / len(self.fishing))
        return bool(np.log(self.selection.max() / self.selection[-1]) > 3 * error + _NEGLIGIBLE)

    @classmethod
    def of(cls, given: Inputs, natural: Array, level: int, years: int = YEARS) -> Self:
        """Fitted to the last `years`, with M by year and age, and `level` as in `Levelling`.

        Catches hardly fix a trend in F, so its steps are drawn towards zero: the less, the more
        closely the catches follow the pattern.
        """
        ratios, natural = catch_ratios(given, years), natural[-years:]
        seen, (count, ages) = np.isfinite(ratios), natural.shape

        def split(points: Array) -> tuple[Array, Array]:
            flat = np.zeros((len(points), ages - level))
            return np.hstack([points[:, count:], flat]), points[:, :count]

        def residuals(points: Array) -> Array:
            by_age, by_year = split(points)
            log_f = by_year[:, :, None] + by_age[:, None]
            total = np.exp(log_f) + natural
            caught = log_f + log_mean_alive(total)
            expected = caught[:, :-1, :-1] + total[:, :-1, :-1] - caught[:, 1:, 1:]
            return np.asarray((ratios - expected)[:, seen])

        unit = np.eye(size := count + level)
        by_age, by_year = split(unit)
        steps = np.hstack([np.diff(by_year) / _YEARLY_STEP, np.diff(by_age) / _AGE_STEP])
        restraint = steps @ steps.T
        point = np.append(np.full(count, np.log(0.3)), np.zeros(level))
        step, points = np.nonzero(seen)[1], seen.sum(axis=0)
        spare, noise = len(step) - size + 1, np.full(ages - 1, USUAL_NOISE)
        for _ in range(_ROUNDS):
            found = residuals(point + 1e-6 * np.eye(size + 1, size, -1))
            slopes = (found[1:] - found[0]) / 1e-6
            weighted = slopes / (2 * noise[step] ** 2)  # a ratio has the errors of two catches
            matrix = weighted @ slopes.T + restraint + 1e-3 * unit
            move = -np.linalg.solve(matrix, weighted @ found[0] + restraint @ point)
            point = np.clip(point + move / max(np.abs(move).max(), 1.0), -12.0, 1.5)
            before = noise
            if spare > 2:
                squares = (found[0] + move @ slopes) ** 2 * len(step) / (2 * spare)
                own = np.bincount(step, squares, ages - 1) + _POOLED * squares.mean()
                noise = np.sqrt(own / (points + _POOLED)).clip(noise / 3).clip(_LEAST_NOISE)
            if np.abs(move).max() < 3e-3 and (noise > 0.9 * before).all():
                break
        by_age, by_year = split(point[None])
        at_age = np.minimum(np.append(noise, np.inf), np.append(np.inf, noise))
        return cls(np.exp(by_age[0, : given.true_ages]), np.exp(by_year[0]), at_age)


def rounded(value: float, digits: int = 3) -> float:
    """A `value` to so many significant `digits`, as a default is shown."""
    return float(f"{value:.{digits}g}")
