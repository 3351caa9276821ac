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
        kept = tuple(component for component in components if component.size or component.extras)
        series = tuple(
            series
            if component.role == "data" and component.weight
            else replace(series, ordered=False)
            for component in kept
            for series in component.series
        )
        levels = sum(
            len(component.series) for component in kept if component.levelled and component.weight
        )
        return cls(series, levels, components=kept)

    @cached_property
    def places(self) -> list[tuple[slice, slice]]:
        """Where each component's residuals and extra numbers lie in a row."""
        widths = [component.size for component in self.components] + [
            component.extras for component in self.components
        ]
        parts = [slice(end - n, end) for end, n in zip(np.cumsum(widths), widths, strict=True)]
        return list(zip(parts, parts[len(self.components) :], strict=False))

    @cached_property
    def width(self) -> int:
        return sum(component.size + component.extras for component in self.components)

    @cached_property
    def points(self) -> int:
        return sum(
            component.size
            for component in self.components
            if component.role == "data" and component.weight
        )

    @property
    def restraints(self) -> int:
        return sum(
            component.size
            for component in self.components
            if component.role != "data" and component.weight
        )

    @property
    def nuisance(self) -> int:
        return self.solved + sum(
            _solved(component) for component in self.components if component.weight
        )

    @property
    def name(self) -> str:
        return "nll"

    @property
    def label(self) -> str:
        if any(component.role == "prior" for component in self.components):
            return "Negative log-posterior"
        return "Negative log-likelihood"

    @property
    def outweighing(self) -> list[tuple[str, int]]:
        solved = [
            component for component in self.components if _solved(component) and component.weight
        ]
        return [
            (component.label, component.size)
            for component in solved
            if component.size < self.points
        ]

    def terms_of_comparison(self) -> tuple[Any, ...]:
        parts = (
            (type(part), part.weight, *np.ravel(getattr(part, "sizes", ())))
            for part in self.components
            if part.role == "data"
        )
        return *super().terms_of_comparison(), *parts

    def join(self, given: Mapping[str, Any], count: int) -> Array:
        """So many rows, from what a model gives for each component."""
        rows = np.empty((count, self.width))
        for component, (main, extra) in zip(self.components, self.places, strict=True):
            rows[:, main], rows[:, extra] = component.columns(given[component.name])
        return rows

    def split(self, rows: Array) -> Iterator[tuple[Component, Array, Array]]:
        """Each component, with its residuals and its extra numbers from `rows`."""
        for component, (main, extra) in zip(self.components, self.places, strict=True):
            yield component, rows[..., main], rows[..., extra]

    def terms(self, rows: Array) -> Array:
        """Each component's term before weighting, as a column."""
        terms = [component.term(main, extra) for component, main, extra in self.split(rows)]
        return np.column_stack(terms) if terms else np.empty((len(rows), 0))

    def nll(self, residuals: Array) -> Array:
        return self.terms(residuals) @ np.array(
            [component.weight for component in self.components], float
        )

    def marginal(self, residuals: Array, integrated: bool) -> Array:
        total = np.zeros(len(residuals))
        for component, main, extra in self.split(residuals):
            if component.role != "prior":
                total += component.weight * component.term(main, extra)
            if (
                isinstance(component, Normal)
                and component.levelled
                and component.weight
                and integrated
            ):
                logs = np.log(np.broadcast_to(component.variance(main, extra), main.shape))
                total -= sum(part.mean(axis=0) for part in component.by_series(logs.T)) / 2
        return total

    def gradient(self, residuals: Array) -> Array:
        return self._weighted(residuals, [component.gradient for component in self.components])

    def weights(self, residuals: Array) -> Array:
        return self._weighted(residuals, [component.curvature for component in self.components])

    def _weighted(self, rows: Array, derivatives: list[Callable[[Array, Array], Pair]]) -> Array:
        found = np.empty(rows.shape)
        for component, derivative, (main, extra) in zip(
            self.components, derivatives, self.places, strict=True
        ):
            first, second = derivative(rows[:, main], rows[:, extra])
            found[:, main], found[:, extra] = component.weight * first, component.weight * second
        return found

    def simulate(self, row: Array, random: np.random.Generator) -> Array:
        """What to add to any row, to compare it with new data made about this one."""
        shift = np.zeros(self.width)
        for component, (main, extra) in zip(self.components, self.places, strict=True):
            shift[main] = component.simulate(row[main], row[extra], random) - row[main]
        return shift


def _solved(component: Component) -> bool:
    return isinstance(component, Normal) and component.solved
