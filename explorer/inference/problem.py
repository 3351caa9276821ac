"""All that inference knows of a model: a batch of parameter values in, residuals out."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from explorer.equations import Array
from explorer.inference.likelihood import Likelihood

MANY = 8  # with more free parameters than this, many starts and profiles cost too much

Progress = Callable[[float], None]
"""Told the fraction done, now and then. It may raise to cancel the work."""


def unwatched(fraction: float) -> None:
    """The `Progress` of work that nobody is waiting on."""


def share(progress: Progress, start: float, end: float) -> Progress:
    """The `Progress` of a stage that fills this part of the whole."""
    return lambda fraction: progress(start + (end - start) * fraction)


@dataclass(frozen=True)
class Axis:
    """One parameter. A fit stays within `limits`; `span` is its plausible range, for sliders."""

    name: str
    label: str
    symbol: str
    unit: str
    value: float
    guess: float
    span: tuple[float, float]
    limits: tuple[float, float]
    log: bool
    advice: str = ""  # what to try when the data cannot fix it
    by_ratio: bool = False  # whether its interval is judged as a log axis's is, though it is linear

    @property
    def element(self) -> bool:
        """Whether it is one value of a vector, as `effort[1960]` is."""
        return self.name.endswith("]")

    @property
    def title(self) -> str:
        """Its label, symbol and unit, for the axis of a plot."""
        words = self.label if self.symbol == self.label else f"{self.label} {self.symbol}"
        return f"{words} ({self.unit})" if self.unit and self.unit != "no unit" else words

    def scaled(self, value: Any) -> Array:
        """The unit-free scale that searches work on, where a step of 1 is a large one."""
        return np.log(value) if self.log else np.divide(value, (self.span[1] - self.span[0]) / 4)

    def natural(self, scaled: Any) -> Array:
        """The inverse of `scaled`."""
        return np.exp(scaled) if self.log else np.multiply(scaled, self.span[1] - self.span[0]) / 4

    def grid(self, low: float, high: float, points: int) -> Array:
        """So many `points` from `low` to `high`, evenly spaced on the search scale."""
        return self.natural(np.linspace(self.scaled(low), self.scaled(high), points))


def auxiliary_axis(name: str) -> Axis:
    """An axis for a number that goes with each row but is no parameter, unscaled and unbounded."""
    return Axis(name, name, name, "", 0.0, 0.0, (0.0, 4.0), (-np.inf, np.inf), log=False)


Curvature = Callable[["Space", Array], tuple[Array, Array, Array]]
"""nll at each of some points, with its gradient and an approximate Hessian that is not negative."""

Pullback = Callable[[Array], Mapping[str, Array]]
"""From the slopes of nll in rows of residuals, its slopes in some of the parameters, by name.

Each is in the logarithm of a parameter whose axis is `log`, and otherwise in the parameter.
"""


@dataclass(frozen=True)
class Differentiable:
    """A problem's `residuals`, with any slopes that its model finds more quickly than differences.

    They go together, so that a problem which is given other residuals is left with no slopes.
    """

    residuals: Callable[[Mapping[str, Array]], Array]
    curvature: Curvature | None = None
    adjoint: Callable[[Mapping[str, Array]], tuple[Array, Pullback]] | None = None

    def __call__(self, varied: Mapping[str, Array]) -> Array:
        return self.residuals(varied)


@dataclass(frozen=True)
class Problem:
    """A model, frozen at one moment.

    `residuals` takes equally long arrays for some parameters, holds the others at their values,
    and gives a row for each set. A row that contains NaN is infeasible.
    """

    axes: Mapping[str, Axis]
    free: tuple[str, ...]
    residuals: Callable[[Mapping[str, Array]], Array]
    likelihood: Likelihood
    chunk: int = 2500  # rows in one call, to bound memory
    infeasible: str = field(default="the model cannot be computed")
    hessian: Array | None = None  # of an opaque nll, to use everywhere in place of measuring it

    @property
    def slopes(self) -> Differentiable:
        """The `residuals`, with whatever slopes they have."""
        own = self.residuals
        return own if isinstance(own, Differentiable) else Differentiable(own)


class Space:
    """Some of a problem's parameters, as the columns of a matrix on their search scales."""

    def __init__(self, problem: Problem, names: Sequence[str]) -> None:
        self.problem = problem
        self.names = tuple(names)
        self.axes = [problem.axes[name] for name in names]
        self.many = len(names) > MANY
        self.lower = self.scaled([axis.limits[0] for axis in self.axes])
        self.upper = self.scaled([axis.limits[1] for axis in self.axes])

    def scaled(self, values: Sequence[float]) -> Array:
        """The point for these `values`, one for each parameter."""
        return np.array([axis.scaled(v) for axis, v in zip(self.axes, values, strict=True)])

    def natural(self, points: Array) -> dict[str, Array]:
        """Each parameter's values at `points`, by name."""
        return {axis.name: axis.natural(points[..., i]) for i, axis in enumerate(self.axes)}

    def clip(self, points: Array) -> Array:
        """`points` moved to within the limits."""
        return np.minimum(np.maximum(points, self.lower), self.upper)

    def on_bound(self, points: Array) -> Any:
        """Whether each entry of `points` is at one of its limits."""
        return np.minimum(points - self.lower, self.upper - points) < 1e-3

    def residuals(self, points: Array) -> Array:
        """A row of residuals for each row of `points`."""
        if len(points) <= self.problem.chunk:
            return self.problem.residuals(self.natural(points))
        return np.concatenate([self.residuals(part) for part in self.chunks(points)])

    def nll(self, points: Array, progress: Progress = unwatched) -> Array:
        """The negative log-likelihood of each row; infinite where it is infeasible."""
        parts, values = self.chunks(points), []
        with np.errstate(all="ignore"):
            for done, part in enumerate(parts):
                progress(done / len(parts))
                values.append(self.problem.likelihood.nll(self.residuals(part)))
        nll = np.concatenate(values)
        return np.where(np.isnan(nll), np.inf, nll)

    def chunks(self, points: Array) -> list[Array]:
        """`points` in batches that the model can take in one call."""
        size = self.problem.chunk
        return [points[first : first + size] for first in range(0, len(points), size)]

    def scatter(self, count: int) -> Array:
        """Points spread evenly over the plausible ranges: a Latin hypercube, always the same."""
        random = np.random.default_rng(0)
        low, high = (self.scaled([axis.span[end] for axis in self.axes]) for end in (0, 1))
        strata = random.permuted(np.tile(np.arange(count), (len(low), 1)), axis=1).T
        return self.clip(low + (high - low) * (strata + 0.5) / count)
