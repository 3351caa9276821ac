"""Catches by fishery, whose record may begin long after the fishing and the indices did."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from explorer.data import Data
from explorer.data.errors import InputError
from explorer.data.kinds.catch_and_index import CATCH, INDEX, MIN_YEARS
from explorer.data.recognising.amounts import kilograms
from explorer.data.recognising.grid import quote
from explorer.data.recognising.headers import mention, phrases, words
from explorer.data.recognising.roles import YEAR, Role
from explorer.data.schemas.draft import Draft
from explorer.data.schemas.schema import Schema
from explorer.equations import Array

MOST_YEARS = 200
FISHERIES = ("catch", "commercial", "recreational")

_BYCATCH = phrases("bycatch, bycatches, by catch, by catches, incidental")
_COMMERCIAL = phrases("commercial, comercial, commerciale, directed")
_SPORT = phrases("recreational, rec, sport, angler, anglers, recreativa, deportiva, recreative")
_SPORT_SURVEYS = phrases("lps, mrfss, mrip")  # of anglers in the United States
_NEVER = tuple(word for word in CATCH.unless if word not in _BYCATCH)


def is_recreational(index: str) -> bool:
    """Whether an index's heading says that it comes from anglers."""
    return bool(mention(words(index), (*_SPORT, *_SPORT_SURVEYS)))


def _rules(draft: Draft) -> None:
    given = [name for name in FISHERIES if draft.columns[name]]
    years = draft.values["year"]
    recorded = np.any([~np.isnan(draft.values[name]) for name in given], axis=0)
    if not any((draft.values[name] > 0).any() for name in given):
        raise InputError(f"{draft.title} has no catch above zero. Check which column is the catch.")
    if (late := years > years[recorded][-1]).any():
        draft.leave_out(late, "no catch, after the last that has one")
    years = draft.values["year"]
    if not MIN_YEARS <= len(years) <= years[-1] - years[0] + 1 <= MOST_YEARS:
        raise InputError(
            f"{draft.title} runs from {years[0]:.0f} to {years[-1]:.0f}. It needs at least "
            f"{MIN_YEARS} years of data, within {MOST_YEARS} years."
        )
    for name in given:
        _check_catch(draft, name)
    draft.refuse_overflow()
    draft.keep_trends()


def _check_catch(draft: Draft, name: str) -> None:
    """A record may start late and stop early, but has no holes. It ends up in kilograms."""
    known = draft.values["year"][~np.isnan(draft.values[name])]
    if not len(known):
        draft.drop(name, name)
        return
    if len(gaps := np.flatnonzero(np.diff(known) > 1)):
        year = known[gaps[0]] + 1
        raise InputError(
            f"There is no {quote(name)} for {year:.0f}: {draft.describe(name, year)}. Every year "
            f"from {known[0]:.0f} to {known[-1]:.0f} needs one; write 0 if nothing was caught."
        )
    unit = draft.units[name]
    factor = kilograms(unit or "kg")
    if np.isnan(factor):
        raise InputError(
            f"{draft.title}: {quote(name)} is in {quote(unit)}. This model needs a weight: head "
            "the column with (kg) or (t)."
        )
    if not unit:
        draft.notes.append("Took catches with no unit to be in kg. For tonnes, head them with (t).")
    elif factor != 1:
        draft.notes.append(f"Converted {quote(name)} from {unit} to kg.")
    with np.errstate(over="ignore"):
        draft.values[name], draft.units[name] = draft.values[name] * factor, "kg"


_MAIN = Role(
    "catch",
    "Bycatch or catch",
    names=(*_BYCATCH, *CATCH.names),
    unless=(*_NEVER, *_COMMERCIAL, *_SPORT),
    required=False,
    adds=True,
)
_DIRECTED = Role("commercial", "Commercial catch", names=_COMMERCIAL, unless=_NEVER, required=False)
_ANGLED = Role("recreational", "Recreational catch", names=_SPORT, unless=_NEVER, required=False)

SHARK_CATCHES = Schema(
    "shark-catches",
    "A year; bycatch, commercial or recreational catches by weight, which may start late; and "
    "one or more catch rates. Put 'recreational' in the heading of a catch rate from anglers.",
    (YEAR, _MAIN, _DIRECTED, _ANGLED, replace(INDEX, stand_in=None)),
    _rules,
    one_of=(_MAIN, _DIRECTED),
    rank=120,
    variant_of="catch-and-index",
)

_WORDS = {"catch": "bycatch", "commercial": "commercial catch", "recreational": "anglers' catch"}


@dataclass(frozen=True, eq=False)
class CatchRate:
    """A series that is fitted. `number` is its place among all the series, from 1."""

    name: str
    number: int
    fleet: int
    rows: NDArray[np.intp]
    values: Array


@dataclass(frozen=True, eq=False)
class Record:
    """`catch` is shaped (year, fleet): longlines, then anglers. It is 0 where it is `unrecorded`.

    `rows` are the places of the data's own rows among the `years`.
    """

    years: NDArray[np.int64]
    rows: NDArray[np.intp]
    catch: Array
    unrecorded: NDArray[np.bool_]
    series: tuple[CatchRate, ...]
    notes: tuple[str, ...]


def longline_catches(data: Data) -> Array:
    """By-catch and commercial catch together, as far as they are given, for each row."""
    given = [data.arrays[name] for name in FISHERIES[:2] if name in data.arrays]
    return np.asarray(np.nansum([np.zeros(len(data.arrays["year"])), *given], axis=0))


def lay_out(data: Data, first_year: int, record_starts: int, chosen: Collection[str]) -> Record:
    """The record from `first_year`, with bycatch believed from `record_starts`.

    `chosen` names the catch rates to fit. A catch that stops early keeps its last value.
    """
    dated, notes = data.arrays["year"].astype(int), []
    years = np.arange(first_year, dated[-1] + 1)
    rows = dated - years[0]
    catch, unrecorded = np.zeros((len(years), 2)), np.zeros((len(years), 2), dtype=bool)
    for name in (name for name in FISHERIES if name in data.arrays):
        known = np.isfinite(data.arrays[name])
        if not known.any():
            continue
        at, values = rows[known], data.arrays[name][known]
        fleet = int(name == "recreational")
        catch[:, fleet] += np.interp(np.arange(len(years)), at, values, left=0)
        if at[-1] < rows[-1]:
            notes.append(f"After {years[at[-1]]}, the {_WORDS[name]} stays as it was in that year.")
        if fleet:
            unrecorded[: at[0], 1] = True
    unrecorded[:, 0] = years < record_starts
    series = []
    for number, name in enumerate(data.columns["index"], start=1):
        known = np.isfinite(data.arrays[name])
        if name in chosen and known.sum() > 1:
            fleet = int(is_recreational(name))
            series.append(CatchRate(name, number, fleet, rows[known], data.arrays[name][known]))
    if not series:
        raise InputError("A catch rate needs values in at least two years to show a trend.")
    return Record(years, rows, catch * ~unrecorded, unrecorded, tuple(series), tuple(notes))
