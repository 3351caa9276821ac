"""A likelihood that is a weighted sum of components of different kinds."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from explorer.equations import Array
from explorer.inference.components import Component, Normal, Pair
from explorer.inference.likelihood import Likelihood


@dataclass(frozen=True, eq=False)
class Composite(Likelihood):
    """A row holds every series' residuals, and after them each component's extra numbers."""

    components: tuple[Component, ...] = field(kw_only=True)

    @classmethod
    def of(cls, components: Sequence[Component]) -> "Composite":
        """The sum of those `components` that are not empty."""
        kept = tuple(one for one in components if one.size or one.extras)
        series = tuple(
            series if one.role == "data" and one.weight else replace(series, ordered=False)
            for one in kept
            for series in one.series
        )
        levels = sum(len(one.series) for one in kept if one.levelled and one.weight)
        return cls(series, levels, components=kept)

    @cached_property
    def places(self) -> list[tuple[slice, slice]]:
        """Where each component's residuals and extra numbers lie in a row."""
        widths = [one.size for one in self.components] + [one.extras for one in self.components]
        parts = [slice(end - n, end) for end, n in zip(np.cumsum(widths), widths, strict=True)]
        return list(zip(parts, parts[len(self.components) :], strict=False))

    @cached_property
    def width(self) -> int:
        return sum(one.size + one.extras for one in self.components)

    @cached_property
    def points(self) -> int:
        return sum(one.size for one in self.components if one.role == "data" and one.weight)

    @property
    def restraints(self) -> int:
        return sum(one.size for one in self.components if one.role != "data" and one.weight)

    @property
    def nuisance(self) -> int:
        return self.solved + sum(_solved(one) for one in self.components if one.weight)

    @property
    def name(self) -> str:
        return "nll"

    @property
    def label(self) -> str:
        if any(one.role == "prior" for one in self.components):
            return "Negative log-posterior"
        return "Negative log-likelihood"

    @property
    def outweighing(self) -> list[tuple[str, int]]:
        solved = [one for one in self.components if _solved(one) and one.weight]
        return [(one.label, one.size) for one in solved if one.size < self.points]

    def join(self, given: Mapping[str, Any], count: int) -> Array:
        """So many rows, from what a model gives for each component."""
        rows = np.empty((count, self.width))
        for one, (main, extra) in zip(self.components, self.places, strict=True):
            rows[:, main], rows[:, extra] = one.columns(given[one.name])
        return rows

    def split(self, rows: Array) -> Iterator[tuple[Component, Array, Array]]:
        """Each component, with its residuals and its extra numbers from `rows`."""
        for one, (main, extra) in zip(self.components, self.places, strict=True):
            yield one, rows[..., main], rows[..., extra]

    def terms(self, rows: Array) -> Array:
        """Each component's term before weighting, as a column."""
        terms = [one.term(main, extra) for one, main, extra in self.split(rows)]
        return np.column_stack(terms) if terms else np.empty((len(rows), 0))

    def nll(self, residuals: Array) -> Array:
        return self.terms(residuals) @ np.array([one.weight for one in self.components], float)

    def marginal(self, residuals: Array, integrated: bool) -> Array:
        total = np.zeros(len(residuals))
        for one, main, extra in self.split(residuals):
            if one.role != "prior":
                total += one.weight * one.term(main, extra)
            if isinstance(one, Normal) and one.levelled and one.weight and integrated:
                logs = np.log(np.broadcast_to(one.variance(main, extra), main.shape))
                total -= sum(part.mean(axis=0) for part in one.by_series(logs.T)) / 2
        return total

    def gradient(self, residuals: Array) -> Array:
        return self._weighted(residuals, [one.gradient for one in self.components])

    def weights(self, residuals: Array) -> Array:
        return self._weighted(residuals, [one.curvature for one in self.components])

    def _weighted(self, rows: Array, derivatives: list[Callable[[Array, Array], Pair]]) -> Array:
        found = np.empty(rows.shape)
        for one, derivative, (main, extra) in zip(
            self.components, derivatives, self.places, strict=True
        ):
            first, second = derivative(rows[:, main], rows[:, extra])
            found[:, main], found[:, extra] = one.weight * first, one.weight * second
        return found

    def simulate(self, row: Array, random: np.random.Generator) -> Array:
        """What to add to any row, to compare it with new data made about this one."""
        shift = np.zeros(self.width)
        for one, (main, extra) in zip(self.components, self.places, strict=True):
            shift[main] = one.simulate(row[main], row[extra], random) - row[main]
        return shift


def _solved(component: Component) -> bool:
    return isinstance(component, Normal) and component.solved
