"""The time series at length as a state-space model, with growth in the place of ageing.

Catches and indices are pooled into equal, wide classes. The first "class" of the state is the
recruits: the fish that grow into the others during the year.
"""

from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from explorer.data import Data, InputError
from explorer.data.kinds.at_age_arrays import Labels
from explorer.data.kinds.length_classes import Lengths
from explorer.equations import Array
from explorer.families.statistical.observed import Observed
from explorer.families.statistical.walk import Walk
from explorer.inference import kalman
from explorer.inference.likelihood import Series

FEWEST_YEARS, FEWEST_CLASSES, MOST_CLASSES, _MOST_YEARS = 4, 3, 20, 150
_TAIL = 0.01  # the least share of the catch that the largest class holds


def length_quantile(catch: Lengths, share: float) -> float:
    """The length below which this `share` of the whole `catch` lies."""
    shares = np.append(0, np.cumsum(catch.pooled())) / catch.numbers.sum()
    return float(catch.edges[np.searchsorted(shares, share, "right") - 1])


def require_years(catch: Lengths) -> None:
    """Raise an InputError if the `catch` has too few years, or too many."""
    if (years := int(catch.sampled.sum())) < FEWEST_YEARS or len(catch.years) > _MOST_YEARS:
        raise InputError(
            f"A time series needs catches at length in {FEWEST_YEARS} years or more, over "
            f"{_MOST_YEARS} at most. These have {years}, over {len(catch.years)}."
        )


def equal_classes(catch: Lengths, first: float, width: float) -> Array:
    """Edges from `first`, `width` apart. The last class is a plus group that holds some `catch`."""
    count = (length_quantile(catch, 1 - _TAIL) - first) // width + 1
    return np.asarray(first + width * np.arange(np.clip(count, FEWEST_CLASSES, MOST_CLASSES) + 1))


def _pooled(table: Lengths, edges: Array, years: Labels) -> Array:
    """On these years, with NaN where there are no samples."""
    numbers = table.rebinned(np.append(edges[:-1], np.inf))
    pooled, kept = np.full((len(years), len(edges) - 1), np.nan), table.sampled
    kept = kept & np.isin(table.years, years)
    pooled[table.years[kept] - years[0]] = numbers[kept]
    return pooled


@dataclass(frozen=True, eq=False)
class ObservedLengths(Observed):
    """As `Observed`, with length classes for ages. Class 0 is the recruits, and is never caught."""

    edges: Array

    @classmethod
    def at_length(
        cls, edges: Array, catch: Lengths, survey: Lengths | None, recruits: Data | None
    ) -> "ObservedLengths":
        """The `catch`, and any `survey` and index of `recruits`, in the classes between `edges`."""
        years, names, notes = catch.years, ["Catch"], []
        caught = _pooled(catch, edges, years)
        if not (caught > 0).any():
            raise InputError(f"No fish in the catch is as long as {edges[0]:g} cm. Start lower.")
        columns: list[Any] = [(np.full(len(years), np.nan), 0, 0, 0.0, 1.0)]
        columns += [(values, 0, at + 1, 0.0, 1.0) for at, values in enumerate(caught.T)]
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
            if len(usable):
                names.append(name)
            else:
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
            replace(series, name=self.names[source] + places[at])
            for series, source, at in zip(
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
    """A `Walk` whose survivors grow between classes."""

    @cached_property
    def rough(self) -> Array:
        """Each catch raised by a steady F, with as many recruits as the first class has fish."""
        observed, (numbers, lasting, _, q, mean) = self.observed, self._rows
        logs, count = np.where(observed.seen, observed.logs, observed.typical), len(observed.ages)
        log_f = np.minimum(
            np.maximum.accumulate(observed.typical[:count]) - observed.typical[:count].max(), 0
        )
        log_f = log_f - 1.0
        log_n = logs[:, :count] - log_f + 0.3
        log_n[:, 0] = log_n[:, 1].mean()
        log_q = (logs - log_n[:, observed.age]).mean(axis=0)[count:]
        walked = log_f[1:] @ lasting[1:] / np.maximum(lasting[1:].sum(axis=0), 1)
        return np.asarray(log_n @ numbers + walked + log_q @ q + log_n[0, 0] * mean)

    def settled_at(self, rates: Any) -> Array:
        """The most probable path at these `rates`, which are `LengthRates`."""
        with np.errstate(all="ignore"):
            return kalman.settled(partial(self.tangent, rates), self.rough[None])

    def sources(self) -> NDArray[np.bool_]:
        """Any class may leave survivors in any other but the recruits."""
        count = len(self.observed.ages)
        return np.tile(np.arange(count)[:, None] > 0, count)

    def survivors(self, rates: Any, log_n: Array, fishing: Array) -> tuple[Array, Array, Array]:
        fished = np.arange(log_n.shape[-1]) > 0  # the recruits are counted as they enter
        left = np.exp(log_n - (fishing + rates.other_mortality) * fished)
        arriving = (rates.growth + _STRAY * ~fished)[:, None] * left[..., None, :]
        totals = arriving.sum(axis=-1)
        shares = (arriving / totals[..., None]).reshape(*totals.shape[:2], -1)
        return np.log(totals), shares, fishing * fished
