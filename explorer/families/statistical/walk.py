"""A stock whose ln F is a random walk, as a state-space model for the Kalman filter.

The state of a year holds, in order: ln N at each age; the lasting part of ln F at each age that
has its own; the passing part of ln F at each age; ln q of each survey's ages; mean ln recruits.
"""

from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
import scipy
from numpy.typing import NDArray

from explorer.equations import Array
from explorer.equations.catch_at_age import log_mean_alive, log_mean_alive_slope
from explorer.families.statistical.observed import Observed
from explorer.inference import kalman

_VAGUE, _VAGUE_F = 3.0, 1.5  # the sd of a logarithm before any data
_ROUGH_F = 0.4


class Rates(NamedTuple):
    """What a parameter set decides. The first four are standard deviations, shaped (batch, 1)."""

    year_step: Array
    age_step: Array
    transient: Array
    recruits: Array
    errors: Array  # (batch, column)
    other_mortality: Array  # (batch, year, age): all of Z but F


@dataclass(frozen=True, eq=False)
class Walk:
    """`walks` gives, for each age, which of the random walks its F follows."""

    observed: Observed
    walks: NDArray[np.int64]
    usual_mortality: Array  # (year, age), for the first guess alone

    @cached_property
    def _rows(self) -> list[Array]:
        """The matrices that take a state to ln N, lasting ln F, passing ln F, ln q, mean ln R."""
        ages, surveyed = len(self.observed.ages), int((self.observed.source > 0).sum())
        ends = np.cumsum([ages, self.walks.max() + 1, ages, surveyed, 1])
        numbers, lasting, *rest = np.split(np.eye(ends[-1]), ends[:-1])
        return [numbers, lasting[self.walks], *rest]

    @cached_property
    def stock(self) -> Array:
        """The matrix that takes a state to ln N at each age, and then ln F at each age."""
        return np.vstack([self._rows[0], self._rows[1] + self._rows[2]])

    @cached_property
    def rough(self) -> Array:
        """A path to start from: each catch raised by a steady F, lower at the younger ages."""
        seen, (numbers, lasting, _, q, mean) = self.observed, self._rows
        logs, ages = np.where(seen.seen, seen.logs, seen.typical), len(seen.ages)
        peak = int(seen.typical[:ages].argmax())
        young = seen.typical[:ages] - seen.typical[peak] + _ROUGH_F * (np.arange(ages) - peak)
        log_f = np.log(_ROUGH_F) + young * (np.arange(ages) < peak)
        walked = (log_f @ lasting) / np.maximum(lasting.sum(axis=0), 1)
        log_n = logs[:, :ages] - log_f - log_mean_alive(np.exp(log_f) + self.usual_mortality)
        log_q = (logs - log_n[:, seen.age]).mean(axis=0)[ages:]
        return np.asarray(log_n @ numbers + walked + log_q @ q + log_n[:, 0].mean() * mean)

    def settled(self, year_step: float, age_step: float, transient: float) -> Array:
        """The most probable path with these sds of ln F, and with errors of a usual size."""
        errors = self.observed.usual_errors
        scatter = np.array([year_step, age_step, transient, 1.0])[:, None, None]
        rates = Rates._make([*scatter, errors[None], self.usual_mortality[None]])
        with np.errstate(all="ignore"):
            return kalman.settled(partial(self.tangent, rates), self.rough[None])

    @cached_property
    def _design(self) -> tuple[NDArray[np.bool_], Array, NDArray[np.intp], Array]:
        """Its pattern; then each entry's constant, its row, and whether it is a part of ln F."""
        seen, (numbers, lasting, passing, q, _) = self.observed, self._rows
        fixed = numbers[seen.age] + np.vstack([np.zeros_like(numbers), q])
        fishing = (lasting + passing)[seen.age]
        pattern = fixed + fishing > 0
        return pattern, fixed[pattern], np.nonzero(pattern)[0], fishing[pattern]

    @cached_property
    def _kept(self) -> Array:
        """The transition of all but the survivors."""
        numbers, lasting, _, q, mean = self._rows
        return np.diag(lasting.any(axis=0) + q.sum(axis=0) + mean[0]) + numbers[:1].T @ mean

    def sources(self) -> NDArray[np.bool_]:
        """Which ages (across) leave survivors at each age (down) a year later."""
        sources = np.eye(len(self.observed.ages), k=-1, dtype=bool)
        sources[-1, -1] = self.observed.plus_group
        return sources

    def survivors(self, rates: Rates, log_n: Array, fishing: Array) -> tuple[Array, Array, Array]:
        """Next year's ln N after the first age, and the shares of that N from each of `sources`.

        Last comes the `fishing` that they have survived.
        """
        left, sources = log_n - fishing - rates.other_mortality, self.sources()
        following = left[..., :-1].copy()
        if self.observed.plus_group:
            following[..., -1] = np.logaddexp(left[..., -2], left[..., -1])
        later, earlier = np.nonzero(sources[1:])
        return following, np.exp(left[..., earlier] - following[..., later]), fishing

    @cached_property
    def _transition(self) -> tuple[NDArray[np.bool_], NDArray[np.intp], Any]:
        """Its pattern, the age of each source, and the matrix that gives its entries.

        That takes the shares of the sources, and then each share times its F.
        """
        (later, earlier), (numbers, fishing) = np.nonzero(self.sources()), np.split(self.stock, 2)
        pattern = self._kept > 0
        pattern[: len(numbers)] |= self.sources() @ (numbers + fishing) > 0
        rows, columns = np.nonzero(pattern)
        slopes = np.vstack([numbers[earlier], -fishing[earlier]])[:, columns]
        return (
            pattern,
            earlier,
            scipy.sparse.csr_array(slopes * (np.tile(later, 2)[:, None] == rows)),
        )

    def tangent(self, rates: Rates, path: Array) -> kalman.Linear:
        """The state-space model at these `rates`, linearised about the states of `path`."""
        seen, (numbers, lasting, passing, q, _) = self.observed, self._rows
        log_n, log_f = np.split(path @ self.stock.T, 2, axis=-1)
        fishing = np.exp(log_f)
        total = fishing + rates.other_mortality

        predicted = seen.expected(log_n, log_f, total)
        predicted[..., seen.source > 0] += path @ q.T
        slope = log_mean_alive_slope(total[..., seen.age], seen.start, seen.end)
        slope = slope * fishing[..., seen.age] + (seen.source == 0)
        pattern, fixed, rows, fished = self._design
        design = kalman.Sparse(fixed + slope[..., rows] * fished, pattern)

        pattern, earlier, entries = self._transition
        older, shares, survived = self.survivors(rates, log_n, fishing)
        weights = np.concatenate([shares, shares * survived[..., earlier]], axis=-1)
        moving = (weights.reshape(-1, weights.shape[-1]) @ entries).reshape(*shares.shape[:2], -1)
        transition = kalman.Sparse(self._kept[pattern] + moving, pattern)
        following = np.tile(path @ self._kept.T, (len(older) // len(path), 1, 1))
        following[..., 1 : len(seen.ages)] = older

        walking, same = lasting.any(axis=0), np.eye(len(self._kept))
        transient = rates.transient**2 * passing.sum(axis=0)
        own = transient + rates.age_step**2 * walking + rates.recruits**2 * numbers[0]
        vague = np.where(walking, _VAGUE_F, _VAGUE) ** 2 * ~passing.any(axis=0)
        return kalman.Linear(
            self.rough[:1],
            (vague + transient)[..., None] * same,
            transition,
            following - transition.times(path),
            own[..., None] * same + rates.year_step[..., None] ** 2 * np.outer(walking, walking),
            design,
            seen.logs - predicted + design.times(path),
            rates.errors**2,
            seen.seen,
        )
