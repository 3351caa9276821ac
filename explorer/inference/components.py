"""The kinds of term in a composite likelihood. Constants in 2π are left out.

A component sees its residuals, and any `extra` numbers that its scatter depends on, as rows of a
batch. It gives its term, with the slope and the expected curvature in each of those numbers, so
that the optimiser's Gauss-Newton step is a step of Fisher scoring.
"""

from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import scipy

from explorer.equations import Array
from explorer.inference.likelihood import LEAST_VARIANCE, Series

Pair = tuple[Any, Any]  # for the residuals, and for the extra numbers
_TINY = 1e-12


@dataclass(frozen=True, eq=False)
class Component:
    """`role` is "data", "process" (deviations and penalties) or "prior".

    A posterior leaves out the last kind, since it applies the priors itself. If `levelled`, the
    model has solved a level, such as a catchability, for each series.
    """

    name: str
    label: str
    series: tuple[Series, ...] = ()
    _: KW_ONLY
    weight: float = 1.0
    role: str = "data"
    levelled: bool = False

    @cached_property
    def size(self) -> int:
        """How many residuals it has."""
        return sum(len(series.positions) for series in self.series)

    @property
    def extras(self) -> int:
        """How many extra numbers it has."""
        return self.size

    def columns(self, given: Any) -> Pair:
        """The residuals and the extra numbers, from what the model gives."""
        raise NotImplementedError

    def term(self, residuals: Array, extra: Array) -> Array:
        """Its share of nll, for each row."""
        raise NotImplementedError

    def gradient(self, residuals: Array, extra: Array) -> Pair:
        """The derivative of `term` in each residual, and in each extra number."""
        raise NotImplementedError

    def curvature(self, residuals: Array, extra: Array) -> Pair:
        """The expected second derivative of `term` in each residual and extra number."""
        raise NotImplementedError

    def simulate(self, residuals: Array, extra: Array, random: np.random.Generator) -> Array:
        """The residuals of new data about one row's predictions."""
        raise NotImplementedError

    def by_series(self, residuals: Array) -> list[Array]:
        """`residuals` split along their first axis, a part for each series."""
        return np.split(
            residuals, np.cumsum([len(series.positions) for series in self.series])[:-1]
        )


@dataclass(frozen=True, eq=False)
class Normal(Component):
    """Given residuals and their standard deviation, or if `solved`, residuals that share one."""

    solved: bool = field(default=False, kw_only=True)

    @property
    def extras(self) -> int:
        return 0 if self.solved else self.size

    def columns(self, given: Any) -> Pair:
        return (given, 0.0) if self.solved else (given[0], np.log(given[1]))

    def variance(self, residuals: Array, extra: Array) -> Array:
        """σ²: the mean square if it is `solved`, or else from ln σ, which `extra` holds."""
        if self.solved:
            return np.asarray((residuals**2).mean(axis=-1, keepdims=True) + LEAST_VARIANCE)
        return np.exp(2 * extra)

    def term(self, residuals: Array, extra: Array) -> Array:
        variance = self.variance(residuals, extra)
        if self.solved:
            return self.size / 2 * (np.log(variance[:, 0]) + 1)
        return np.asarray((residuals**2 / (2 * variance) + extra).sum(axis=1))

    def gradient(self, residuals: Array, extra: Array) -> Pair:
        slope = residuals / self.variance(residuals, extra)
        return slope, 0.0 if self.solved else 1 - slope * residuals

    def curvature(self, residuals: Array, extra: Array) -> Pair:
        return 1 / self.variance(residuals, extra), 2.0

    def simulate(self, residuals: Array, extra: Array, random: np.random.Generator) -> Array:
        new = random.normal(size=self.size) * np.sqrt(self.variance(residuals, extra))
        if self.levelled:
            return np.concatenate([part - part.mean() for part in self.by_series(new)])
        return np.asarray(new)


@dataclass(frozen=True, eq=False)
class Gamma(Component):
    """Given ln(observed / predicted) and the dispersion, which is the square of the CV."""

    def columns(self, given: Any) -> Pair:
        return given[0], -np.log(given[1])  # the logarithm of the shape

    def term(self, residuals: Array, extra: Array) -> Array:
        shape = np.exp(extra)
        return np.asarray(
            (shape * (np.exp(residuals) - residuals - extra) + scipy.special.gammaln(shape)).sum(1)
        )

    def gradient(self, residuals: Array, extra: Array) -> Pair:
        shape, excess = np.exp(extra), np.expm1(residuals)
        return shape * excess, shape * (excess - residuals - extra + scipy.special.digamma(shape))

    def curvature(self, residuals: Array, extra: Array) -> Pair:
        shape = np.exp(extra)
        return shape, shape * (shape * scipy.special.polygamma(1, shape) - 1)

    def simulate(self, residuals: Array, extra: Array, random: np.random.Generator) -> Array:
        new = np.maximum(random.gamma(np.exp(extra), np.exp(-extra)), 1e-300)
        if self.levelled:
            new = np.concatenate([part / part.mean() for part in self.by_series(new)])
        return np.log(new)


@dataclass(frozen=True, eq=False)
class Poisson(Component):
    """Given the expected counts."""

    observed: Array = field(kw_only=True)

    def columns(self, given: Any) -> Pair:
        expected = np.maximum(given, _TINY)
        return self.observed - expected, expected

    def term(self, residuals: Array, extra: Array) -> Array:
        seen = np.round(residuals + extra, 9)
        return np.asarray(
            (extra - scipy.special.xlogy(seen, extra) + scipy.special.gammaln(seen + 1)).sum(axis=1)
        )

    def gradient(self, residuals: Array, extra: Array) -> Pair:
        return 0.0, -residuals / extra

    def curvature(self, residuals: Array, extra: Array) -> Pair:
        return 0.0, 1 / extra

    def simulate(self, residuals: Array, extra: Array, random: np.random.Generator) -> Array:
        return np.asarray(random.poisson(extra) - extra)


@dataclass(frozen=True, eq=False)
class Compositions(Component):
    """The robust normal of Fournier et al. (1990). Given proportions, as (batch, sample, bin).

    The variance comes from the predicted proportions, or with `from_observed`, from the observed.
    """

    observed: Array = field(kw_only=True)
    sizes: Array = field(kw_only=True)
    from_observed: bool = field(default=False, kw_only=True)

    def __post_init__(self) -> None:
        cells = Series(self.label, np.arange(float(self.observed.size)), ordered=False)
        object.__setattr__(self, "series", (cells,))

    def columns(self, given: Any) -> Pair:
        predicted = np.reshape(given, (-1, self.size))
        return self.observed.ravel() - predicted, predicted

    @cached_property
    def _counts(self) -> Array:
        return np.repeat(np.asarray(self.sizes, float), self.observed.shape[1])

    def _parts(self, residuals: Array, extra: Array) -> tuple[Array, Array]:
        """Each cell's variance, and the height of the normal curve at its residual."""
        share = residuals + extra if self.from_observed else extra
        variance = (share * (1 - share) + 0.1 / self.observed.shape[1]) / self._counts
        return variance, np.exp(-(residuals**2) / (2 * variance))

    def term(self, residuals: Array, extra: Array) -> Array:
        variance, height = self._parts(residuals, extra)
        return np.asarray(np.log(np.sqrt(variance) / (height + 0.01)).sum(axis=1))

    def gradient(self, residuals: Array, extra: Array) -> Pair:
        variance, height = self._parts(residuals, extra)
        pull = height / (height + 0.01) * residuals / variance
        growth = 0.0 if self.from_observed else (1 - 2 * extra) / self._counts
        return 0.0, growth * (1 - pull * residuals) / (2 * variance) - pull

    def curvature(self, residuals: Array, extra: Array) -> Pair:
        variance, height = self._parts(residuals, extra)
        return 0.0, height / (height + 0.01) / variance

    def simulate(self, residuals: Array, extra: Array, random: np.random.Generator) -> Array:
        shares = np.maximum(extra.reshape(self.observed.shape), 0)
        totals, fish = shares.sum(axis=1, keepdims=True), np.maximum(np.round(self.sizes), 1)
        drawn = random.multinomial(fish.astype(int), shares / totals)
        return np.asarray((drawn / fish[:, None] * totals).ravel() - extra)


@dataclass(frozen=True, eq=False)
class Penalty(Component):
    """Given so many `terms` to add as they are. None can fall below `least`.

    One that is `restricted` makes the variances allow for the degrees of freedom that a fit uses.
    """

    terms: int = field(default=1, kw_only=True)
    least: float = field(default=0.0, kw_only=True)
    restricted: bool = field(default=False, kw_only=True)
    role: str = field(default="process", kw_only=True)

    @property
    def extras(self) -> int:
        return self.terms

    def columns(self, given: Any) -> Pair:
        return 0.0, np.reshape(given, (-1, self.terms))

    def term(self, residuals: Array, extra: Array) -> Array:
        return np.asarray(extra.sum(axis=1))

    def gradient(self, residuals: Array, extra: Array) -> Pair:
        return 0.0, 1.0

    def curvature(self, residuals: Array, extra: Array) -> Pair:
        """As if each term were half the square of a residual."""
        return 0.0, 0.5 / np.maximum(extra - self.least, _TINY)

    def simulate(self, residuals: Array, extra: Array, random: np.random.Generator) -> Array:
        return residuals
