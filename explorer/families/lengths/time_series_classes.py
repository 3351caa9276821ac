"""Catches and indices pooled into equal, wide length classes, as columns for the filter."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from explorer.data import Data, InputError
from explorer.data.kinds.length_classes import Lengths
from explorer.equations import Array
from explorer.families.statistical.observed import Observed
from explorer.inference.likelihood import Series

FEWEST_YEARS, FEWEST_CLASSES, MOST_CLASSES, _MOST_YEARS = 4, 3, 20, 150
_TAIL = 0.01  # the least share of the catch that the largest class holds


def reached(catch: Lengths, share: float) -> float:
    """The length below which this share of the whole catch lies."""
    shares = np.append(0, np.cumsum(catch.pooled())) / catch.numbers.sum()
    return float(catch.edges[np.searchsorted(shares, share, "right") - 1])


def require_years(catch: Lengths) -> None:
    if (years := int(catch.sampled.sum())) < FEWEST_YEARS or len(catch.years) > _MOST_YEARS:
        raise InputError(
            f"A time series needs catches at length in {FEWEST_YEARS} years or more, over "
            f"{_MOST_YEARS} at most. These have {years}, over {len(catch.years)}."
        )


def equal_classes(catch: Lengths, first: float, width: float) -> Array:
    """The edges. The last class is a plus group, and starts before the catch has run out."""
    count = (reached(catch, 1 - _TAIL) - first) // width + 1
    return np.asarray(first + width * np.arange(np.clip(count, FEWEST_CLASSES, MOST_CLASSES) + 1))


def _pooled(table: Lengths, edges: Array, years: Any) -> Array:
    """On these years, with NaN where there are no samples."""
    numbers = table.rebinned(np.append(edges[:-1], np.inf))
    pooled, kept = np.full((len(years), len(edges) - 1), np.nan), table.sampled
    kept = kept & np.isin(table.years, years)
    pooled[table.years[kept] - years[0]] = numbers[kept]
    return pooled


@dataclass(frozen=True, eq=False)
class Pooled(Observed):
    """As `Observed`, with length classes for ages. Class 0 is the recruits, and is never caught."""

    edges: Array

    @classmethod
    def at_length(
        cls, edges: Array, catch: Lengths, survey: Lengths | None, recruits: Data | None
    ) -> "Pooled":
        years, names, notes = catch.years, ["Catch"], []
        caught = _pooled(catch, edges, years)
        if not (caught > 0).any():
            raise InputError(f"No fish in the catch is as long as {edges[0]:g} cm. Start lower.")
        columns: list[Any] = [(np.full(len(years), np.nan), 0, 0, 0.0, 1.0)]
        columns += [(one, 0, at + 1, 0.0, 1.0) for at, one in enumerate(caught.T)]
        others: list[tuple[str, Array, int, float]] = []
        if survey is not None:
            others.append(("Survey", _pooled(survey, edges, years), 1, survey.timing or 0.0))
            if survey.timing is None:
                notes.append("Took the survey to be made on 1 January.")
        if recruits is not None:
            given = dict(
                zip(recruits.arrays["year"], recruits.arrays["recruit_index"], strict=True)
            )
            index = np.array([[given.get(year, np.nan)] for year in years])
            others.append(("Recruit index", index, 0, 0.0))
            notes.append("A year's recruit index counts the fish that enter by its end.")
        for name, values, first, when in others:
            usable = np.flatnonzero((values > 0).sum(axis=0) > 1)
            columns += [(values[:, at], len(names), first + at, when, when) for at in usable]
            names += [name] * bool(len(usable))
            if not len(usable):
                notes.append(
                    f"Left out the {name.lower()}: it shares under 2 years with the catch."
                )
        values, source, place, start, end = map(np.array, zip(*columns, strict=True))
        if zeros := int((values == 0).sum()):
            notes.append(f"Left out {zeros} empty classes, which have no logarithm.")
        notes += _pooling_notes(edges, catch, caught)
        logs = np.log(np.where(values > 0, values, np.nan)).T
        facts = years, np.arange(len(edges)), False, tuple(names)
        return cls(*facts, logs, source, place, start, end, tuple(notes), edges)

    @property
    def labels(self) -> list[str]:
        """Of the length classes, without the recruits."""
        low, high = self.edges[:-2], self.edges[1:-1]
        return [*(f"{a:g}–{b:g}" for a, b in zip(low, high, strict=True)), f"{high[-1]:g}+"]

    def series(self, surveys: bool) -> tuple[Series, ...]:
        used = self.seen.any(axis=0) & ((self.source > 0) == surveys)
        places = ["", *(f" at {label} cm" for label in self.labels)]
        return tuple(
            replace(one, name=self.names[source] + places[at])
            for one, source, at in zip(
                super().series(surveys), self.source[used], self.age[used], strict=True
            )
        )


def _pooling_notes(edges: Array, catch: Lengths, caught: Array) -> list[str]:
    lost = max(1 - np.nansum(caught) / catch.numbers.sum(), 0)
    notes = [
        f"Pooled the lengths into {len(edges) - 1} classes of {edges[1] - edges[0]:g} cm, the last "
        f"a plus group. The {lost:.1%} of the catch that is under {edges[0]:g} cm is left out."
    ]
    if not np.isin(edges[:-1].round(6), catch.edges.round(6)).all():
        notes.append("Where a class of the data is cut in two, its fish are shared pro rata.")
    if not catch.sampled.all():
        notes.append("A year with no samples is taken as fished: the random walk bridges it.")
    return notes
