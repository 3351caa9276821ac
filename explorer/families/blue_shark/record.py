"""The catches and catch rates, laid out over the years that the model runs."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from explorer.data import Data, InputError
from explorer.equations import Array
from explorer.families.blue_shark.data import FISHERIES, is_recreational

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
