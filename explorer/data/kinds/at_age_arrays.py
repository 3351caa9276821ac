"""One table by year and age as an array: a survey, the catch, or the biology on its labels."""

from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from explorer.data.errors import InputError
from explorer.data.medium import how
from explorer.data.recognising.roles import Values, counted
from explorer.data.schemas.data import Data
from explorer.data.schemas.measures import MOST_AGES, MOST_YEARS

Labels = NDArray[np.int64]
_MOST_UNRECORDED = 0.2  # a share of the years
_FEWEST_YEARS = 3


def freeze(holder: Any) -> None:
    """Make the arrays of a dataclass read-only."""
    for field in fields(holder):
        if isinstance(values := getattr(holder, field.name), np.ndarray):
            object.__setattr__(holder, field.name, values := values.view())
            values.flags.writeable = False


@dataclass(frozen=True, eq=False)
class Fleet:
    """A survey or a fishery's `index[year, age]`, per unit of effort, and NaN where missing.

    It fishes from `start` to `end`, which are fractions of the year.
    """

    name: str
    years: Labels
    ages: Labels
    index: Values
    start: float = 0.0
    end: float = 0.0
    effort: Values | None = None
    plus_group: bool = False

    def __post_init__(self) -> None:
        freeze(self)

    @property
    def timing(self) -> float:
        """The middle of its season, as a fraction of the year."""
        return (self.start + self.end) / 2

    def between(self, first: float, last: float) -> "Fleet":
        """Only the years from `first` to `last`, both included."""
        kept = (self.years >= first) & (self.years <= last)
        effort = None if self.effort is None else self.effort[kept]
        return replace(self, years=self.years[kept], index=self.index[kept], effort=effort)


def fleet_of(data: Data, name: str = "") -> Fleet:
    """A survey's table as arrays. The name is its title, unless given."""
    columns = data.arrays
    years, ages = _labels(data)
    rows, table = _cells(data, "index", years, ages)
    effort = None
    if "effort" in columns:
        effort = np.full(len(years), np.nan)
        effort[rows] = columns["effort"]
    if len(marked := columns["age"][columns["plus"] == 1]):
        ages, table = _pool(ages, table, int(marked.min()))
    start, end = data.facts.get("start", 0.0), data.facts.get("end", 0.0)
    return Fleet(name or data.about.title, years, ages, table, start, end, effort, len(marked) > 0)


def catch_of(data: Data, notes: list[str]) -> tuple[Labels, Labels, Values, bool]:
    """The years, the ages, the catch, and whether its last age is a plus group."""
    years, ages = _labels(data)
    catch = _cells(data, "catch", years, ages)[1]
    if lacking := in_runs(ages[np.isnan(catch).all(axis=0)]):
        raise InputError(
            f"{data.about.title} has no catch for age {lacking}. A cohort cannot be followed "
            "across a gap: fill it, with 0 if nothing was caught."
        )
    if (gaps := np.isnan(catch).all(axis=1)).mean() > _MOST_UNRECORDED:
        raise InputError(say_gaps(data.about.title, years, years[gaps]))
    if gaps.any():
        notes.append(f"There is no catch for {in_runs(years[gaps])}: it is unknown, and not 0.")
        catch[gaps] = 0
    plus = data.arrays["plus"] == 1
    marked, plus_group = data.arrays["age"][plus], bool(data.facts.get("plus_group", 1))
    if len(marked) and marked.min() < ages[-1]:
        ages, catch = _pool(ages, catch, int(marked.min()))
        year = data.arrays["year"][plus][marked.argmin()]
        notes.append(f"The plus group is {ages[-1]}+ in {year:.0f}: pooled every year to that.")
    elif not len(marked) and "plus_group" not in data.facts:
        notes.append(f"Took the last age, {ages[-1]}, as a plus group, as is usual.")
    if (empty := np.isnan(catch)).any():
        notes.append(f"The catch is missing in {_first(empty, years, ages)}: took it as 0.")
    return years, ages, np.nan_to_num(catch), plus_group or len(marked) > 0


def spread(
    data: Data, label: str, years: Labels, ages: Labels, unrecorded: Labels, notes: list[str]
) -> Values:
    """A table on the catch's labels. One with no years, or no ages, is the same for them all."""
    columns, places, shape = data.arrays, [], []
    used = np.ones(len(columns["value"]), dtype=bool)
    for name, labels in (("year", years), ("age", ages)):
        places.append(columns[name] - labels[0] if name in columns else np.zeros(len(used)))
        shape.append(len(labels) if name in columns else 1)
        used &= (places[-1] >= 0) & (places[-1] < shape[-1])
    table = np.full(shape, np.nan)
    table[places[0][used].astype(int), places[1][used].astype(int)] = columns["value"][used]
    for name, labels, axis in (("year", years, 1), ("age", ages, 0)):
        excused = unrecorded if name == "year" else ()
        if name in columns and (
            gaps := in_runs(np.setdiff1d(labels[np.isnan(table).all(axis)], excused))
        ):
            raise InputError(
                f"{label}: {data.about.title} has nothing for {name} {gaps}, and the catch has "
                f"{name}s {in_runs(labels)}. Add what is lacking, or shorten the catch."
            )
        if name in columns and len(spare := np.setdiff1d(columns[name], labels)):
            unused = in_runs(np.minimum(spare, 9999).astype(np.int64))
            notes.append(f"{label}: did not use {name} {unused}, which the catch lacks.")
    if (empty := np.isnan(table)).any():
        notes.append(f"{label}: missing in {_first(empty, years, ages)}. Used that age's mean.")
        table = np.where(empty, np.nanmean(table, axis=0), table)
    return table


def say_gaps(title: str, years: Labels, gaps: Labels) -> str:
    """The refusal of a catch that has `gaps`, with the years that would do."""
    known = np.setdiff1d(years, gaps)
    runs = np.split(known, np.flatnonzero(np.diff(known) > 1) + 1)
    able = [run for run in runs if len(run) >= _FEWEST_YEARS]
    said = f"{title} has no catch for {in_runs(gaps)}. A cohort cannot be followed across a gap"
    if not able:
        return f"{said}: fill it, with 0 if nothing was caught."
    first, last = able[-1][[0, -1]]
    choose = how(
        page="under Years",
        terminal=f"as in --years {first}-{last}",
        python=f"as in years=({first}, {last})",
    )
    ranges = " or ".join(f"{run[0]} to {run[-1]}" for run in able[-3:])
    return (
        f"{said}. Choose the years {ranges}, {choose}, or write 0 if nothing was caught. The "
        "separable and time-series models can bridge a short gap."
    )


def in_runs(labels: Labels) -> str:
    """Such as '1990 to 1993, 1997'."""
    runs = np.split(labels, np.flatnonzero(np.diff(labels) > 1) + 1) if len(labels) else []
    said = [f"{run[0]} to {run[-1]}" if len(run) > 1 else str(run[0]) for run in runs]
    return ", ".join(said[:5]) + (" and more" if len(said) > 5 else "")


def _labels(data: Data) -> tuple[Labels, Labels]:
    spans = []
    for name, most in (("year", MOST_YEARS), ("age", MOST_AGES)):
        first, last = data.arrays[name].min(), data.arrays[name].max()
        if last - first * (name == "year") > most:
            raise InputError(
                f"{data.about.title}: the {name}s run from {first:g} to {last:g}, and the limit "
                f"is {most} of them. Check for a mistyped {name}."
            )
        spans.append(np.arange(int(first), int(last) + 1, dtype=np.int64))
    return spans[0], spans[1]


def _cells(data: Data, name: str, years: Labels, ages: Labels) -> tuple[Labels, Values]:
    rows = data.arrays["year"].astype(np.int64) - years[0]
    table = np.full((len(years), len(ages)), np.nan)
    table[rows, data.arrays["age"].astype(int) - ages[0]] = data.arrays[name]
    return rows, table


def _pool(ages: Labels, table: Values, age: int) -> tuple[Labels, Values]:
    young, old = table[:, ages < age], table[:, ages >= age]
    group = np.where(np.isnan(old).all(axis=1), np.nan, np.nansum(old, axis=1))
    return ages[ages <= age], np.column_stack([young, group])


def _first(wrong: np.ndarray, years: Labels, ages: Labels) -> str:
    row, column = np.argwhere(wrong)[0]
    return f"{counted(int(wrong.sum()), 'cell')}, the first at age {ages[column]} in {years[row]}"
