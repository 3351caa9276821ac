"""One table by year and age as an array: a survey, the catch, or the biology on its labels."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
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


def tabulate(data: Data, name: str, years: Labels, ages: Labels) -> Values:
    """A column as `[year, age]`, NaN where missing. It has one row if undated, and so for ages."""
    values, columns = data[name], data.arrays
    rows = columns["year"] - years[0] if "year" in columns else np.zeros(len(values))
    places = columns["age"] - ages[0] if "age" in columns else np.zeros(len(values))
    used = (rows >= 0) & (rows < len(years)) & (places >= 0) & (places < len(ages))
    shape = len(years) if "year" in columns else 1, len(ages) if "age" in columns else 1
    table = np.full(shape, np.nan)
    table[rows[used].astype(int), places[used].astype(int)] = values[used]
    return table


def fleet_of(data: Data, name: str = "") -> Fleet:
    """A survey's table as arrays. The name is its title, unless given."""
    columns = data.arrays
    years, ages = labels_of(data.about.title, data.arrays)
    table = tabulate(data, "index", years, ages)
    effort = None
    if "effort" in columns:
        effort = np.full(len(years), np.nan)
        effort[np.searchsorted(years, columns["year"])] = columns["effort"]
    if len(marked := columns["age"][columns["plus"] == 1]):
        ages, table = _pool(ages, table, int(marked.min()))
    start, end = data.facts.get("start", 0.0), data.facts.get("end", 0.0)
    return Fleet(name or data.about.title, years, ages, table, start, end, effort, len(marked) > 0)


def catch_of(data: Data, notes: list[str]) -> tuple[Labels, Labels, Values, bool]:
    """The years, the ages, the catch, and whether its last age is a plus group."""
    years, ages = labels_of(data.about.title, data.arrays)
    catch = tabulate(data, "catch", years, ages)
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
    table = tabulate(data, "value", years, ages)
    for name, labels, excused, across in (("year", years, unrecorded, 1), ("age", ages, (), 0)):
        if name not in data.arrays:
            continue
        if gaps := in_runs(np.setdiff1d(labels[np.isnan(table).all(across)], excused)):
            raise InputError(
                f"{label}: {data.about.title} has nothing for {name} {gaps}, and the catch has "
                f"{name}s {in_runs(labels)}. Add what is lacking, or shorten the catch."
            )
        if len(spare := np.setdiff1d(data[name], labels)):
            unused = in_runs(np.minimum(spare, 9999).astype(np.int64))
            notes.append(f"{label}: did not use {name} {unused}, which the catch lacks.")
    if (empty := np.isnan(table)).any():
        notes.append(f"{label}: missing in {_first(empty, years, ages)}. Used that age's mean.")
        table = np.where(empty, np.nanmean(table, axis=0), table)
    return table


def say_gaps(title: str, years: Labels, gaps: Labels) -> str:
    """The refusal of a catch that has `gaps`, with the years that would do."""
    able = [run for run in _runs(np.setdiff1d(years, gaps)) if len(run) >= _FEWEST_YEARS]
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
    said = [f"{run[0]} to {run[-1]}" if len(run) > 1 else str(run[0]) for run in _runs(labels)]
    return ", ".join(said[:5]) + (" and more" if len(said) > 5 else "")


def _runs(labels: Labels) -> list[Labels]:
    return np.split(labels, np.flatnonzero(np.diff(labels) > 1) + 1) if len(labels) else []


def labels_of(title: str, columns: Mapping[str, Values]) -> tuple[Labels, Labels]:
    """Each year and age that the `columns` of a table with this `title` span."""
    spans = []
    for name, most in (("year", MOST_YEARS), ("age", MOST_AGES)):
        first, last = columns[name].min(), columns[name].max()
        if name == "age" and last > most:
            raise InputError(
                f"{title}: the ages run from {first:g} to {last:g}, and the limit is age {most}. "
                "Check for a mistyped age."
            )
        if last - first >= most:
            raise InputError(
                f"{title}: the {name}s run from {first:g} to {last:g}, and the limit "
                f"is {most} of them. Check for a mistyped {name}."
            )
        spans.append(np.arange(int(first), int(last) + 1, dtype=np.int64))
    return spans[0], spans[1]


def _pool(ages: Labels, table: Values, age: int) -> tuple[Labels, Values]:
    young, old = table[:, ages < age], table[:, ages >= age]
    group = np.where(np.isnan(old).all(axis=1), np.nan, np.nansum(old, axis=1))
    return ages[ages <= age], np.column_stack([young, group])


def _first(wrong: np.ndarray, years: Labels, ages: Labels) -> str:
    row, column = np.argwhere(wrong)[0]
    return f"{counted(int(wrong.sum()), 'cell')}, the first at age {ages[column]} in {years[row]}"
