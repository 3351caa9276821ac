"""The stock that each run of a projection starts from, and the luck that it meets."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from explorer.advice.projection import (
    advice_errors,
)
from explorer.advice.recruitment import PastRecruits, Variation, lognormal
from explorer.advice.stock import Present
from explorer.core.model import Model
from explorer.core.values import Values
from explorer.equations import Array
from explorer.inference.draws import Draws
from explorer.inference.filtered import STATE_SCORE
from explorer.inference.optimiser import Mask, Rows
from explorer.studies.projection.present import present_of

NO_POSSIBLE_STOCK = "None of the draws is a stock that could have supplied its catches."
_RUNS_AT_ONCE = 1000


@dataclass(frozen=True)
class Futures:
    """A projection's settings for chance. `kernel_width` takes past spawners and recruits."""

    years: int
    seed: int
    recruitment: str
    variability: float
    correlation: float
    advice_error: float
    advice_correlation: float
    kernel_width: Callable[[Array, Array], float]

    def starts(self, model: Model, sample: Draws) -> Iterator[tuple[Present, Variation]]:
        """The stocks that could have supplied their catches, in batches, with their variation."""
        for rows, start, sound in self._batches(model, sample):
            if sound.all():
                yield self._with_luck(start, sample, rows)
            elif sound.any():
                yield self.start(model, sample, rows[sound])

    @np.errstate(all="ignore")
    def possible(self, model: Model, sample: Draws) -> Rows:
        """The rows of the `sample` that `starts` goes through."""
        found = (rows[sound] for rows, _, sound in self._batches(model, sample))
        return np.concatenate([np.arange(0), *found])

    def start(self, model: Model, sample: Draws, rows: Rows) -> tuple[Present, Variation]:
        """The stocks of these `rows` of the `sample`, and their good and bad years to come."""
        return self._with_luck(self._at(model, sample, rows), sample, rows)

    def _batches(self, model: Model, sample: Draws) -> Iterator[tuple[Rows, Present, Mask]]:
        for first in range(0, len(sample), _RUNS_AT_ONCE):
            rows = np.arange(first, min(first + _RUNS_AT_ONCE, len(sample)))
            start = self._at(model, sample, rows)
            yield rows, start, np.isfinite(start.stock.spawners / start.stock.unfished_spawners)

    def _with_luck(self, start: Present, sample: Draws, rows: Rows) -> tuple[Present, Variation]:
        # A stream apart from the parameters', and by year, so more years extend the same draws.
        uniform = np.random.default_rng([self.seed, 2]).random((self.years + 1, len(sample))).T
        variation = self._variation(start, np.maximum(uniform[rows], 1e-16))
        # A filter, or a survey of the youngest fish, has the last year's luck already.
        if STATE_SCORE not in sample.values and not start.recruits_known:
            start = replace(start, stock=variation.arrive(start.stock))
        return start, variation

    def advice_errors(self, first: int, runs: int) -> Array:
        """Those of so many `runs` from the `first`, in a stream of their own."""
        normal = np.random.default_rng([self.seed, 3, first]).standard_normal((self.years, runs)).T
        return advice_errors(normal, self.advice_error, self.advice_correlation)

    def _at(self, model: Model, sample: Draws, rows: Rows) -> Present:
        return present_of(model, Values(model, {k: v[rows] for k, v in sample.values.items()}))

    def _variation(self, start: Present, uniform: Array) -> Variation:
        kind = self.recruitment
        if kind in ("resampled", "kernel"):
            assert start.pairs is not None
            spawners, recruits = (
                np.broadcast_to(a, (len(uniform), a.shape[1])) for a in start.pairs
            )
            width = self.kernel_width(spawners[0], recruits[0]) if kind == "kernel" else np.inf
            return PastRecruits(uniform, spawners, recruits, width)
        return lognormal(uniform, self.variability if kind == "curve" else 0.0, self.correlation)
