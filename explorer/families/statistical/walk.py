"""A stock whose ln F is a random walk, as a state-space model for the Kalman filter.

The state of a year holds, in order: ln N at each age; the lasting part of ln F at each age that
has its own; the passing part of ln F at each age; ln q of each survey's ages; mean ln recruits.
"""

from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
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

    def tangent(self, rates: Rates, path: Array) -> kalman.Linear:
        """The state-space model at these `rates`, linearised about the states of `path`."""
        seen, (numbers, lasting, passing, q, mean) = self.observed, self._rows
        ages, fishing_rows = len(seen.ages), lasting + passing
        log_n, log_f = np.split(path @ self.stock.T, 2, axis=-1)
        fishing = np.exp(log_f)
        total = fishing + rates.other_mortality

        catchability = np.vstack([np.zeros_like(numbers), q])
        predicted = seen.expected(log_n, log_f, total) + path @ catchability.T
        slope = log_mean_alive_slope(total[..., seen.age], seen.start, seen.end)
        slope = slope * fishing[..., seen.age] + (seen.source == 0)
        design = numbers[seen.age] + catchability + slope[..., None] * fishing_rows[seen.age]

        left, left_rows = log_n - total, numbers - fishing[..., None] * fishing_rows
        kept = np.diag(lasting.any(axis=0) + q.sum(axis=0) + mean[0]) + numbers[:1].T @ mean
        transition = np.tile(kept, (*left.shape[:2], 1, 1))
        following = np.tile(path @ kept.T, (len(left) // len(path), 1, 1))
        transition[..., 1:ages, :], following[..., 1:ages] = left_rows[..., :-1, :], left[..., :-1]
        if seen.plus_group:
            following[..., ages - 1] = np.logaddexp(left[..., -2], left[..., -1])
            shares = np.exp(left[..., -2:] - following[..., ages - 1, None])
            transition[..., ages - 1, :] = (shares[..., None] * left_rows[..., -2:, :]).sum(axis=-2)

        walking, same = lasting.any(axis=0), np.eye(len(kept))
        transient = rates.transient**2 * passing.sum(axis=0)
        own = transient + rates.age_step**2 * walking + rates.recruits**2 * numbers[0]
        vague = np.where(walking, _VAGUE_F, _VAGUE) ** 2 * ~passing.any(axis=0)
        return kalman.Linear(
            self.rough[:1],
            (vague + transient)[..., None] * same,
            transition,
            following - kalman.times(transition, path),
            own[..., None] * same + rates.year_step[..., None] ** 2 * np.outer(walking, walking),
            design,
            seen.logs - predicted + kalman.times(design, path),
            rates.errors**2,
            seen.seen,
        )
