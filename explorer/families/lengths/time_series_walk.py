"""The random walk in ln F with growth between length classes in the place of ageing.

The first "class" of the state is the recruits: the fish that grow into the others during the year.
"""

from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from explorer.equations import Array
from explorer.families.statistical.walk import Rates, Walk
from explorer.inference import kalman

_STRAY = 1e-12  # a share of the recruits in every class, so that none is empty and has no logarithm


class LengthRates(NamedTuple):
    """As `Rates`, with the matrix from `growth_matrix`."""

    year_step: Array
    age_step: Array
    transient: Array
    recruits: Array
    errors: Array
    other_mortality: Array
    growth: Array


@dataclass(frozen=True, eq=False)
class LengthWalk(Walk):
    @cached_property
    def rough(self) -> Array:
        """Each catch raised by a steady F, with as many recruits as the first class has fish."""
        seen, (numbers, lasting, _, q, mean) = self.observed, self._rows
        logs, count = np.where(seen.seen, seen.logs, seen.typical), len(seen.ages)
        log_f = np.minimum(
            np.maximum.accumulate(seen.typical[:count]) - seen.typical[:count].max(), 0
        )
        log_f = log_f - 1.0
        log_n = logs[:, :count] - log_f + 0.3
        log_n[:, 0] = log_n[:, 1].mean()
        log_q = (logs - log_n[:, seen.age]).mean(axis=0)[count:]
        walked = log_f[1:] @ lasting[1:] / np.maximum(lasting[1:].sum(axis=0), 1)
        return np.asarray(log_n @ numbers + walked + log_q @ q + log_n[0, 0] * mean)

    def settled_at(self, rates: LengthRates) -> Array:
        with np.errstate(all="ignore"):
            return kalman.settled(partial(self.tangent, rates), self.rough[None])

    def tangent(self, rates: LengthRates, path: Array) -> kalman.Linear:  # type: ignore[override]
        system, count = super().tangent(Rates._make(rates[:-1]), path), len(self.observed.ages)
        numbers, fishing_rows = np.split(self.stock, 2)
        log_n, log_f = np.split(path @ self.stock.T, 2, axis=-1)
        fished = np.arange(count) > 0  # the recruits are counted as they enter
        fishing = np.exp(log_f) * fished
        left = np.exp(log_n - fishing - rates.other_mortality * fished)
        arriving = (rates.growth + _STRAY * ~fished)[:, None] * left[..., None, :]
        totals = arriving.sum(axis=-1)
        rows = (arriving / totals[..., None]) @ (numbers - fishing[..., None] * fishing_rows)
        moves, drift = system.transition, system.drift
        moves[..., 1:count, :], drift[..., 1:count] = (
            rows,
            np.log(totals) - kalman.times(rows, path),
        )
        return replace(system, transition=moves, drift=drift)
