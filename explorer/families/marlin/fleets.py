"""Each fleet's catch, catch rate and effort, laid over every year of the fishery."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from explorer.data import Data
from explorer.equations import Array
from explorer.families.marlin.data import pair

Rows = NDArray[np.intp]


@dataclass(frozen=True, eq=False)
class Fleet:
    """A fleet, or a survey, which has no catch. Its series are NaN where nothing was recorded.

    `fished` are the rows that have an effort to estimate. `effort` is a first guess at it, in
    every year, and `usual_effort` the mean of catch over catch rate.
    """

    name: str
    catch_column: str
    index_column: str
    catch: Array
    index: Array
    fished: Rows
    effort: Array
    usual_effort: float
    usual_index: float

    @property
    def caught(self) -> Rows:
        return np.flatnonzero(self.catch > 0)

    @property
    def indexed(self) -> Rows:
        return np.flatnonzero(self.index > 0)

    @property
    def drifting(self) -> Rows:
        """The rows in which catchability may wander. Only a catch rate can tell it from effort."""
        if not len(self.indexed):
            return self.indexed
        active = np.union1d(self.fished, self.indexed)
        return np.arange(active[0], active[-1] + 1)


@dataclass(frozen=True, eq=False)
class Fishery:
    years: NDArray[np.int64]
    fleets: tuple[Fleet, ...]
    notes: tuple[str, ...]

    @property
    def catch(self) -> Array:
        """Recorded by all fleets together."""
        return np.nansum([fleet.catch for fleet in self.fleets], axis=0)

    def labels(self, fleet: Fleet, rows: Rows) -> list[str]:
        prefix = f"{fleet.name} " * (len(self.fleets) > 1)
        return [f"{prefix}{year}" for year in self.years[rows].tolist()]

    def suffix(self, fleet: Fleet) -> tuple[str, str]:
        """What tells this fleet's names, and labels, from the others'."""
        return (f"_{fleet.name}", f", {fleet.name}") if len(self.fleets) > 1 else ("", "")

    def catchabilities(self, fleet: Fleet) -> tuple[float, float]:
        """The limits of Porch (2002), table 3: from a vast stock to a tenth of the best catch."""
        own = fleet.catch[fleet.caught].max() if len(fleet.caught) else self.catch.max()
        return fleet.usual_index / (100 * self.catch.max()), fleet.usual_index / (0.1 * own)


def fishery(data: Data) -> Fishery:
    years = data.arrays["year"].astype(np.int64)
    series = {**data.arrays, "": np.full(len(years), np.nan)}
    fleets = tuple(
        _fleet(name, catch, index, series[catch], series[index])
        for name, catch, index in pair(data.columns["catch"], data.columns["index"])
        if (series[catch] > 0).any() or (series[index] > 0).any()  # a peel may leave it nothing
    )
    return Fishery(years, fleets, tuple(note for one in fleets for note in _notes(one, years)))


def _fleet(name: str, catch_column: str, index_column: str, catch: Array, index: Array) -> Fleet:
    rows, caught, indexed = np.arange(len(catch)), np.flatnonzero(catch > 0), index > 0
    rate = np.ones(len(rows))  # with no catch rate, effort is on the scale of the catch
    if indexed.any():
        rate = np.exp(np.interp(rows, rows[indexed], np.log(index[indexed])))
    level = float(np.exp(np.log(rate[indexed]).mean())) if indexed.any() else 1.0
    effort, fished, usual = np.zeros(len(rows)), caught, 1.0
    if len(caught):
        fished = np.flatnonzero((rows >= caught[0]) & (rows <= caught[-1]) & (catch != 0))
        effort[fished] = np.interp(fished, caught, catch[caught]) / rate[fished]
        both = (catch > 0) & indexed
        usual = float(effort[both if both.any() else caught].mean())
    return Fleet(name, catch_column, index_column, catch, index, fished, effort, usual, level)


def _notes(fleet: Fleet, years: NDArray[np.int64]) -> list[str]:
    if not fleet.catch_column:
        return [f"Took {fleet.index_column!r} as a survey: no catch column names the same fleet."]
    notes, empty = [], np.isnan(fleet.catch)
    inside = np.isin(np.arange(len(years)), fleet.fished)
    if not fleet.index_column:
        notes.append(f"{fleet.catch_column!r} has no catch rate: no column names the same fleet.")
    for rows, taken in (
        (empty & inside, "as unknown, to be estimated"),
        (empty & ~inside, "as zero: the fleet had not begun, or had stopped"),
    ):
        if count := int(rows.sum()):
            when = f"{count} years" if count > 3 else ", ".join(map(str, years[rows]))
            notes.append(f"Took the empty {fleet.catch_column!r} in {when} {taken}.")
    return notes
