"""Extended survivors analysis (Shepherd 1999; Darby and Flatman 1994).

The unknowns are the log survivors of each cohort, at the end of its last year or its oldest true
age. Every index, and every kind of shrinkage, says by how much it would move them. An iteration
moves them by the weighted mean of those amounts.
"""

import math

import numpy as np
import scipy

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
from explorer.equations.vpa import from_survivors
from explorer.families.vpa.mean_f import Means, Windows

_LINEAR_ITERATIONS = 5  # the power model starts after these, once the numbers are roughly right
_INSTANT = 1e-5  # years that a survey given a single date is taken to last, as in FLXSA

Votes = tuple[Array, Array]  # weights, and the changes in log survivors that they ask for


def xsa(catch: Array, natural: Array, fleets: Fleets, tuning: Tuning) -> Solution:
    """Tune a cohort analysis of the catch (year, age), at this natural mortality, to the fleets."""
    with np.errstate(all="ignore"):
        return _Analysis(catch, natural + np.zeros_like(catch), fleets, tuning).solve()


class _Analysis:
    """Tables are flattened to cells. Cohorts are numbered from the oldest."""

    def __init__(self, catch: Array, natural: Array, fleets: Fleets, tuning: Tuning) -> None:
        self.catch, self.natural, self.tuning = catch, natural, tuning
        years, ages = catch.shape
        year, age = np.divmod(np.arange(catch.size), ages)
        self.cohort, self.cohorts = year - age + ages - 1, years + ages - 1
        edge = (year == years - 1) | (age == ages - 1)
        self.last = np.flatnonzero(edge)[np.argsort(self.cohort[edge])]
        # Where each cell's fish are a year on, in the cells followed by the survivors.
        self.next = np.where(edge, catch.size + self.cohort, np.arange(catch.size) + ages + 1)
        # By Pope's approximation, numbers are linear in the survivors: N = growth S + caught.
        self.growth = self._back(np.ones(self.cohorts), 0 * catch, False)
        self.caught = self._back(np.zeros(self.cohorts), catch, False)

        self.taper = taper(years, tuning.taper_years, tuning.taper_power)
        self.seen = seen = Calibration(fleets.index, self.taper, tuning)
        end = fleets.end + _INSTANT * ((fleets.start == fleets.end) & (fleets.end > 0))
        self.times = fleets.start[seen.fleet], end[seen.fleet]
        self.young = np.arange(min(tuning.power_ages, ages - 1) * tuning.population_shrinkage)
        if self.taper.sum() <= 1:
            self.young = self.young[:0]
        self._plan_shrinkage()
        self.voters = np.concatenate(
            [self.cohort[seen.cell], self.cohort[self.shrunk], self.cohorts - 1 - self.young]
        )
        # An index can ask for fewer fish than were caught, which no number of survivors gives.
        fewest = np.full(self.cohorts, np.inf)
        np.minimum.at(
            fewest, self.cohort, np.where(self.caught > 0, self.caught / self.growth, np.inf)
        )
        self.floor = np.where(np.isfinite(fewest), np.log(fewest) - HIGHEST_F, -np.inf)
        most = np.zeros(self.cohorts)
        np.maximum.at(most, self.cohort, self.caught / self.growth)
        self.ceiling = np.log(most / LOWEST_F)
        self.empty = (self.caught == 0) & ~np.isin(self.cohort, self.voters)

    def _back(self, survivors: Array, catch: Array, exact: bool) -> Array:
        last_year, oldest = survivors[len(catch) - 1 :][::-1], survivors[: len(catch)]
        return from_survivors(catch, self.natural, last_year, oldest, exact)[0].ravel()

    def _plan_shrinkage(self) -> None:
        """Choose the cells whose F is drawn to a mean, and the window of each."""
        tuning, catch, ages = self.tuning, self.catch.ravel(), self.catch.shape[1]
        make, shrinking = Windows(self.catch), math.isfinite(tuning.shrinkage_se)
        informed = {*self.cohort[self.seen.cell].tolist(), *(self.cohorts - 1 - self.young)}
        plan, self.assumed = {}, np.zeros(catch.size, bool)
        for cohort, cell in enumerate(self.last.tolist()):
            year, age = divmod(cell, ages)
            if age == ages - 1:
                window = make.ages_below(year, age, tuning.shrinkage_ages)
            else:
                window = make.years_before(year, age, tuning.shrinkage_years)
            usable = catch[cell] > 0 and len(window[0]) > 0
            if usable and (shrinking or cohort not in informed):
                plan[cell], self.assumed[cell] = window, not shrinking
            elif cohort not in informed:
                # With no survivors its last catch would need an infinite F, so start from there.
                for fished in np.flatnonzero((self.cohort == cohort) & (catch > 0))[-1:]:
                    if len((window := make.nearest(*divmod(fished, ages)))[0]):
                        plan[fished], self.assumed[fished] = window, True
        self.margin = len(plan)
        if shrinking and tuning.universal:
            inner = (self.next < catch.size) & (catch > 0) & (np.repeat(self.taper, ages) > 0)
            for cell in np.flatnonzero(inner & ~self.assumed).tolist():
                year, age = divmod(cell, ages)
                if len((window := make.running(year, age, tuning.shrinkage_years))[0]):
                    plan[cell] = window
        self.shrunk, self.means = np.array(list(plan), int), Means(list(plan.values()))

    def _state(self, log_survivors: Array) -> tuple[Array, Array, Array]:
        """Each cell's ln N and Z, and exp(-F) accumulated from it to the cohort's end."""
        survivors = np.exp(log_survivors)
        unfished = self.growth * survivors[self.cohort]
        if self.tuning.exact:
            numbers = self._back(survivors, self.catch, True)
        else:
            numbers = unfished + self.caught
        logs = np.log(numbers)
        return logs, logs - np.concatenate([logs, log_survivors])[self.next], unfished / numbers

    def _calibrate(self, logs: Array, total: Array, iteration: int) -> tuple[Array, ...]:
        seen = self.seen
        january = seen.log_index - log_present(total[seen.cell], *self.times)
        return seen.fit(january, logs[seen.cell], iteration > _LINEAR_ITERATIONS)

    def _mean_f(self, logs: Array, total: Array, escaped: Array) -> Votes:
        cells, natural, margin = self.shrunk, self.natural.ravel(), self.margin
        fishing = np.maximum((total - natural)[self.means.cells], 1e-300)
        mean = self.means.of(fishing)
        z = mean + natural[cells]
        moves = np.log(self.catch.ravel()[cells] / (mean * scipy.special.exprel(-z))) - logs[cells]
        moves[:margin] += (total[cells] - z)[:margin]  # the margin estimates survivors, not N
        weights = np.where(self.assumed[cells], 1.0, self.means.precision(fishing, self.tuning))
        if len(inner := cells[margin:]):
            weights[margin:] *= escaped[inner] * self.taper[inner // self.catch.shape[1]]
        return weights, moves

    def _mean_population(self, logs: Array, log_survivors: Array) -> Votes:
        older = logs.reshape(self.catch.shape)[:, self.young + 1]
        weights = self.taper[:, None] * ~self.empty.reshape(self.catch.shape)[:, self.young + 1]
        total = weights.sum(axis=0)
        mean = (weights * older).sum(axis=0) / total
        variance = (weights * (older - mean) ** 2).sum(axis=0) / (total - 1)
        return 1 / np.maximum(variance, LEAST_SE**2), mean - log_survivors[-1 - self.young]

    def _votes(self, log_survivors: Array, iteration: int) -> Votes:
        logs, total, escaped = self._state(log_survivors)
        residuals, variance, *_ = self._calibrate(logs, total, iteration)
        variance = np.maximum(variance, max(self.tuning.min_se, LEAST_SE) ** 2)
        votes = [
            (self.seen.weight * escaped[self.seen.cell] / variance, residuals),
            self._mean_f(logs, total, escaped),
        ]
        if len(self.young):
            votes.append(self._mean_population(logs, log_survivors))
        weights, moves = zip(*votes, strict=True)
        return np.concatenate(weights), np.concatenate(moves)

    def _step(self, log_survivors: Array, iteration: int) -> Array:
        if (log_survivors > self.ceiling).all():
            return np.full(self.cohorts, np.nan)
        weights, moves = self._votes(log_survivors, iteration)
        total = np.bincount(self.voters, weights, self.cohorts)
        move = np.bincount(self.voters, weights * moves, self.cohorts) / np.maximum(total, 1e-300)
        return np.maximum(move, self.floor - log_survivors)

    def solve(self) -> Solution:
        tuning, shape, fleets = self.tuning, self.catch.shape, self.seen.shape[0]
        # One fish, unless the catch is counted in units so large that one would swamp it.
        least = min(1.0, np.median(self.catch[self.catch > 0])) if self.catch.any() else 1.0
        start = np.log(np.maximum(self.catch.ravel()[self.last], least))
        lead = _LINEAR_ITERATIONS * bool(self.seen.curved.any())
        search = accelerate if tuning.accelerated else iterate
        end = search(self._step, start, tuning.tolerance, tuning.max_iterations, lead)

        logs, total, _ = self._state(end.point)
        kinds = np.repeat([fleets, fleets + 1], [len(self.shrunk), len(self.young)])
        sources = np.concatenate([self.seen.fleet, kinds])
        votes = self._votes(end.point, end.iterations)
        shares, moves = pooled(sources, self.voters, *votes, (fleets + 2, self.cohorts))
        latest = self.cohort[-shape[1] :]
        return Solution(
            numbers=np.where(self.empty, 0.0, np.exp(logs)).reshape(shape),
            fishing=np.where(self.catch > 0, np.maximum(total.reshape(shape) - self.natural, 0), 0),
            tuned=np.where(self.empty[-shape[1] :], 0.0, np.exp(end.point[latest])),
            catchability=self.seen.report(self._calibrate(logs, total, end.iterations)),
            shares=shares[:, latest],
            estimates=np.exp(end.point + moves)[:, latest],
            assumed=self.assumed.reshape(shape),
            iterations=end.iterations,
            change=end.change,
            converged=end.converged,
        )
