"""Laurec-Shepherd tuning (Pope and Shepherd 1985; ICES 1993, section 2.1.2).

In logs, index = q + catch - F. The mean q of the earlier years turns each fleet's last index into
an estimate of the last year's F, and the estimates are averaged with weights 1 / se².
"""

import math
from dataclasses import replace

import numpy as np

from explorer.equations import Array
from explorer.equations.fixed_point import accelerate, iterate
from explorer.equations.tuning import (
    HIGHEST_F,
    LEAST_SE,
    LOWEST_F,
    Calibration,
    Fleets,
    Solution,
    Tuning,
    log_present,
    pooled,
    taper,
)
from explorer.equations.vpa import from_terminal
from explorer.families.vpa.mean_f import Means, Windows

_FIRST_F = 0.5


def laurec_shepherd(catch: Array, natural: Array, fleets: Fleets, tuning: Tuning) -> Solution:
    """Tune the last year's F. The oldest age follows the `shrinkage_ages` below it in each year."""
    with np.errstate(all="ignore"):
        return _Analysis(catch, natural + np.zeros_like(catch), fleets, tuning).solve()


class _Analysis:
    """The unknowns are the last year's ln F at every age but the oldest."""

    def __init__(self, catch: Array, natural: Array, fleets: Fleets, tuning: Tuning) -> None:
        self.catch, self.natural, self.tuning = catch, natural, tuning
        years, ages = catch.shape
        self.below = min(max(tuning.shrinkage_ages, 1), ages - 1)
        self.seen = seen = Calibration(
            np.where(catch > 0, fleets.index, np.nan),
            taper(years, tuning.taper_years, tuning.taper_power),
            replace(tuning, plateau=None, power_ages=0),
            predicted_only=np.arange(years) == years - 1,
        )
        self.times = fleets.start[seen.fleet], fleets.end[seen.fleet]
        self.latest = (seen.year == years - 1) & (seen.age < ages - 1)

        make, shrinking, plan = Windows(catch), math.isfinite(tuning.shrinkage_se), {}
        self.assumed = np.zeros(catch.shape, bool)
        for age in range(ages - 1):
            window = make.years_before(years - 1, age, tuning.shrinkage_years)
            alone = age not in seen.age[self.latest]
            self.assumed[-1, age] = alone and not (shrinking and len(window[0]))
            if alone and not len(window[0]):
                window = make.nearest(years - 1, age)
            if (shrinking or alone) and len(window[0]):
                plan[age] = window
        self.shrunk, self.means = np.array(list(plan), int), Means(list(plan.values()))
        self.voters = np.concatenate([seen.age[self.latest], self.shrunk])
        # Years before any index or window cannot affect the tuning, so iterations leave them out.
        self.first = (
            np.concatenate([seen.cell, self.means.cells]).min(initial=catch.size - 1) // ages
        )

    def _run(self, log_f: Array, first: int) -> tuple[Array, Array]:
        ratio, tuned = self.tuning.oldest_ratio, np.exp(log_f)
        terminal = np.append(tuned, ratio * tuned[-self.below :].mean())
        return from_terminal(
            self.catch[first:], self.natural[first:], terminal, self.below, ratio, self.tuning.exact
        )

    def _votes(self, log_f: Array) -> tuple[Array, Array, tuple[Array, ...]]:
        """Weights, the changes in ln F that they ask for, and the fit of the indices."""
        seen, table = self.seen, np.zeros(self.catch.shape)
        table[self.first :] = self._run(log_f, self.first)[1]
        fishing = table.ravel()[seen.cell]
        total = fishing + self.natural.ravel()[seen.cell]
        # Catch over F is the year's mean abundance, so a survey is moved to that mean.
        yearly = seen.log_index + log_present(total, 0.0, 1.0) - log_present(total, *self.times)
        fit = seen.fit(yearly, np.log(self.catch.ravel()[seen.cell] / fishing), False)
        variance = np.maximum(fit[1][self.latest], max(self.tuning.min_se, LEAST_SE) ** 2)
        recent = table.ravel()[self.means.cells]
        pull = np.where(self.assumed[-1, self.shrunk], 1, self.means.precision(recent, self.tuning))
        moves = [-fit[0][self.latest], self.means.of(np.log(recent)) - log_f[self.shrunk]]
        return np.concatenate([1 / variance, pull]), np.concatenate(moves), fit

    def _step(self, log_f: Array, _iteration: int) -> Array:
        weights, moves, _ = self._votes(log_f)
        if log_f.max() < math.log(LOWEST_F) and self._run(log_f, self.first)[1].max() < LOWEST_F:
            return np.full(len(log_f), np.nan)
        total = np.bincount(self.voters, weights, len(log_f))
        move = np.bincount(self.voters, weights * moves, len(log_f)) / np.maximum(total, 1e-300)
        return np.minimum(move, math.log(HIGHEST_F) - log_f)

    def solve(self) -> Solution:
        tuning, (fleets, _, ages) = self.tuning, self.seen.shape
        search = accelerate if tuning.accelerated else iterate
        start = np.full(ages - 1, math.log(_FIRST_F))
        end = search(self._step, start, tuning.tolerance, tuning.max_iterations)
        numbers, fishing = self._run(end.point, 0)
        weights, moves, fit = self._votes(end.point)
        sources = np.concatenate([self.seen.fleet[self.latest], np.full(len(self.shrunk), fleets)])
        shares, moves = pooled(sources, self.voters, weights, moves, (fleets + 2, ages))
        return Solution(
            numbers=numbers,
            fishing=fishing,
            tuned=fishing[-1],
            catchability=self.seen.report(fit),
            shares=shares,
            estimates=fishing[-1] * np.exp(moves),
            assumed=self.assumed,
            iterations=end.iterations,
            change=end.change,
            converged=end.converged,
        )
