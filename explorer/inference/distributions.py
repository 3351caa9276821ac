"""Two measures of how far predicted length distributions lie from the observed."""

from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np
import scipy

from explorer.equations import Array
from explorer.inference.components import Component, Pair, Poisson
from explorer.inference.composite import Composite


@dataclass(frozen=True, eq=False)
class Multinomial(Poisson):
    """Given shares as (batch, sample, class), for `observed` counts shaped (sample, class).

    The term is Σ n ln(n / expected): -Σ n ln p, measured from an exact fit.
    """

    def columns(self, given: Any) -> Pair:
        expected = np.reshape(given * self.observed.sum(axis=1, keepdims=True), (-1, self.size))
        return self.observed.ravel() - expected, expected

    def term(self, residuals: Array, extra: Array) -> Array:
        return np.asarray(scipy.special.kl_div(np.maximum(residuals + extra, 0), extra).sum(axis=1))

    def simulate(self, residuals: Array, extra: Array, random: np.random.Generator) -> Array:
        expected = extra.reshape(self.observed.shape)
        totals = expected.sum(axis=1, keepdims=True)
        fish = np.maximum(np.round(totals), 1)
        drawn = random.multinomial(fish[:, 0].astype(int), expected / totals)
        return np.asarray((drawn * totals / fish).ravel() - extra)


def cumulative_gaps(observed: Array, predicted: Array) -> Array:
    """Observed less predicted cumulative share. Classes are the last axis, on any scale."""
    first, second = np.cumsum(observed, axis=-1), np.cumsum(predicted, axis=-1)
    return np.asarray(first / first[..., -1:] - second / second[..., -1:])


@dataclass(frozen=True, eq=False)
class Cumulative(Component):
    """As `Multinomial`, by `scale` times the sum of squared gaps between cumulative shares.

    The gaps of neighbouring classes are far from independent, so this is no likelihood.
    """

    observed: Array = field(kw_only=True)
    scale: float = field(default=1.0, kw_only=True)

    @property
    def extras(self) -> int:
        return 0

    def columns(self, given: Any) -> Pair:
        return np.reshape(cumulative_gaps(self.observed, given), (-1, self.size)), 0.0

    def term(self, residuals: Array, extra: Array) -> Array:
        return np.asarray(self.scale * (residuals**2).sum(axis=1))

    def gradient(self, residuals: Array, extra: Array) -> Pair:
        return 2 * self.scale * residuals, 0.0

    def curvature(self, residuals: Array, extra: Array) -> Pair:
        return 2 * self.scale, 0.0


@dataclass(frozen=True, eq=False)
class Uncalibrated(Composite):
    """An objective that holds a `Cumulative` term. It has a best fit but no intervals."""

    calibrated: ClassVar[bool] = False
    remedy: ClassVar[str] = "Set the measure of fit to the multinomial, which is a likelihood."

    @property
    def label(self) -> str:
        return "Objective"
