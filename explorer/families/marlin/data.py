"""Catches and catch rates by fleet, with any gaps, and the effort that they imply."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from explorer.data import Data
from explorer.data.errors import InputError
from explorer.data.kinds.catch_and_index import CATCH, INDEX
from explorer.data.recognising.grid import quote
from explorer.data.recognising.headers import mention, without, words
from explorer.data.recognising.roles import YEAR, Role, quote_all
from explorer.data.schemas.draft import Draft
from explorer.data.schemas.schema import Schema
from explorer.equations import Array

LEAST_YEARS = 5
MOST_YEARS = 150
MOST_FLEETS = 10

_CATCHES = replace(CATCH, many=True, adds=False)
_RATES = replace(INDEX, stand_in=None)


def fleet_name(header: str, role: Role) -> str:
    """What is left of a header without the word for its role: 'longline', of 'CPUE longline'."""
    return without(words(header), role.names)


def pair(catches: Sequence[str], indices: Sequence[str]) -> list[tuple[str, str, str]]:
    """Each fleet's name, catch column and index column; '' where it has none.

    Columns go together when they name the same fleet, or when there is only one of each.
    """
    spare, fleets = list(indices), []
    for catch in catches:
        name = fleet_name(catch, _CATCHES)
        alone = len(catches) == len(indices) == 1
        index = next((rate for rate in spare if alone or fleet_name(rate, _RATES) == name), "")
        spare = [rate for rate in spare if rate != index]
        fleets.append((name or catch, catch, index))
    fleets += [(fleet_name(index, _RATES) or index, "", index) for index in spare]
    names = [name for name, _, _ in fleets]
    return [(n if names.count(n) == 1 else c or i, c, i) for n, c, i in fleets]


def _rules(draft: Draft) -> None:
    if any(np.isinf(values).any() or (values > 1e30).any() for values in draft.values.values()):
        raise InputError(f"{draft.title}: some numbers are too large to compute with.")
    _drop_total(draft)
    for name in draft.columns["catch"]:
        if not (draft.values[name] > 0).any():
            draft.drop("catch", name)
            draft.notes.append(f"Left out {quote(name)}: it has no catch above zero.")
    catches = draft.columns["catch"]
    if not catches:
        raise InputError(f"{draft.title} has no catch above zero. Check which column is the catch.")
    if len({draft.units[name].lower() for name in catches} - {""}) > 1:
        raise InputError(f"The units of {quote_all(catches)} differ. Convert them to one unit.")
    years = draft.values["year"]
    fished = years[np.any([draft.values[name] >= 0 for name in catches], axis=0)]
    draft.leave_out((years < fished[0]) | (years > fished[-1]), "a year outside those of the catch")
    span = int(fished[-1] - fished[0]) + 1
    if len(fished) < LEAST_YEARS or span > MOST_YEARS:
        raise InputError(
            f"{draft.title} has catches in {len(fished)} of the years {fished[0]:.0f} to "
            f"{fished[-1]:.0f}. It needs at least {LEAST_YEARS}, within {MOST_YEARS} years."
        )
    draft.keep_trends()
    _fill_years(draft)
    if (count := len(pair(catches, draft.columns["index"]))) > MOST_FLEETS:
        raise InputError(
            f"{draft.title} has {count} fleets and surveys, and the limit is {MOST_FLEETS}. Head "
            "a fleet's two columns alike, as 'catch longline' and 'cpue longline', or merge fleets."
        )


def _fill_years(draft: Draft) -> None:
    """Give an empty row to each year that has none."""
    given = draft.values["year"]
    years = np.arange(given[0], given[-1] + 1)
    for name, values in draft.values.items():
        draft.values[name] = np.full(len(years), np.nan)
        draft.values[name][np.searchsorted(years, given)] = values
    draft.values["year"] = years


def _drop_total(draft: Draft) -> None:
    """A total beside its parts would take every fish twice."""
    for name in draft.columns["catch"]:
        others = [draft.values[other] for other in draft.columns["catch"] if other != name]
        named = mention(words(name), ("total", "totals", "totale", "totales", "totalcatch", "all"))
        if others and named:
            draft.drop("catch", name)
            draft.notes.append(f"Left out {quote(name)}: the fleets' own catches are used.")


FLEET_SERIES = Schema(
    "fleet-series",
    "A year, and each fleet's catch and catch rate, headed alike: 'catch longline' and "
    "'cpue longline'. Either may have gaps.",
    (YEAR, _CATCHES, _RATES),
    _rules,
    rank=110,
    variant_of="catch-and-index",
)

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
        """The rows with a catch above zero."""
        return np.flatnonzero(self.catch > 0)

    @property
    def indexed(self) -> Rows:
        """The rows with a catch rate."""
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
    """Every year of the data, the fleets and surveys, and notes on how gaps were read."""

    years: NDArray[np.int64]
    fleets: tuple[Fleet, ...]
    notes: tuple[str, ...]

    @property
    def catch(self) -> Array:
        """Recorded by all fleets together."""
        return np.nansum([fleet.catch for fleet in self.fleets], axis=0)

    def labels(self, fleet: Fleet, rows: Rows) -> list[str]:
        """The labels of a fleet's yearly unknowns in these `rows`, as "longline 1970"."""
        prefix = f"{fleet.name} " if len(self.fleets) > 1 else ""
        return [f"{prefix}{year}" for year in self.years[rows].tolist()]

    def suffix(self, fleet: Fleet) -> tuple[str, str]:
        """What tells this fleet's names, and labels, from the others'."""
        return (f"_{fleet.name}", f", {fleet.name}") if len(self.fleets) > 1 else ("", "")

    def catchabilities(self, fleet: Fleet) -> tuple[float, float]:
        """The limits of Porch (2002), table 3: from a vast stock to a tenth of the best catch."""
        own = fleet.catch[fleet.caught].max() if len(fleet.caught) else self.catch.max()
        return fleet.usual_index / (100 * self.catch.max()), fleet.usual_index / (0.1 * own)


def fishery(data: Data) -> Fishery:
    """The fleets of a table of `FLEET_SERIES`."""
    years = data.arrays["year"].astype(np.int64)
    series = {**data.arrays, "": np.full(len(years), np.nan)}
    fleets = tuple(
        _fleet(name, catch, index, series[catch], series[index])
        for name, catch, index in pair(data.columns["catch"], data.columns["index"])
        if (series[catch] > 0).any() or (series[index] > 0).any()  # a peel may leave it nothing
    )
    return Fishery(years, fleets, tuple(note for fleet in fleets for note in _notes(fleet, years)))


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
