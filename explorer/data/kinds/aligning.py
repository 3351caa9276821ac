"""Long tables by year and age, lined up on the labels of the catch."""

from typing import Any

import numpy as np

from explorer.data.about import About
from explorer.data.errors import InputError
from explorer.data.kinds.age_arrays import (
    BIOLOGY,
    MOST_AGES,
    MOST_YEARS,
    TRUTH,
    USUAL_MORTALITY,
    AtAge,
    Fleet,
    Labels,
)
from explorer.data.recognising.grid import quote
from explorer.data.recognising.roles import Values, counted
from explorer.data.schemas.composite_data import CompositeData
from explorer.data.schemas.validated import Data


def align(data: CompositeData) -> tuple[AtAge, list[str]]:
    """The arrays, and notes of what lining them up took."""
    notes: list[str] = []
    years, ages, catch, plus_group = _catch(data["catch"], notes)
    tables: dict[str, Any] = {
        name: _spread(data[name], data.schema.label(name), years, ages, notes)
        for name in BIOLOGY
        if name in data.tables
    }
    if "natural_mortality" not in tables:
        notes.append(f"No table of natural mortality was given: the default is {USUAL_MORTALITY}.")
    if len(weights := {"catch_weight", "stock_weight"} & set(tables)) == 1:
        notes.append(f"{data.schema.label(*weights)} served for both the catch and the stock.")
    if landed := data.get("landings"):
        by_year = dict(zip(landed.arrays["year"], landed.arrays["value"], strict=True))
        tables["landings"] = np.array([by_year.get(year, np.nan) for year in years])
        if lacking := _runs(years[np.isnan(tables["landings"])]):
            notes.append(f"There are no landings for {lacking}.")
    tables |= {name: _truth(data.about, name, years, ages) for name in TRUTH}
    fleets = [fleet_of(survey, name) for name, survey in data.each("index").items()]
    stock = AtAge.of(years, ages, catch, plus_group=plus_group, fleets=fleets, **tables)
    if (age := data["catch"].facts.get("plus_age")) is not None:
        stock = stock.pooled(int(age))
        notes.append(f"Pooled the older ages into a plus group, {age:g}+, as asked.")
    for fleet in fleets:
        notes += _overlap(stock, fleet)
    return stock, notes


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


def _runs(labels: Labels) -> str:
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


def _catch(data: Data, notes: list[str]) -> tuple[Labels, Labels, Values, bool]:
    years, ages = _labels(data)
    catch = _cells(data, "catch", years, ages)[1]
    for what, labels, axis in (("", years, 1), ("age ", ages, 0)):
        if gaps := _runs(labels[np.isnan(catch).all(axis=axis)]):
            raise InputError(
                f"{data.about.title} has no catch for {what}{gaps}. A cohort cannot be followed "
                "across a gap: fill it, with 0 if nothing was caught."
            )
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


def _spread(data: Data, label: str, years: Labels, ages: Labels, notes: list[str]) -> Values:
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
        if name in columns and (gaps := _runs(labels[np.isnan(table).all(axis=axis)])):
            raise InputError(
                f"{label}: {data.about.title} has nothing for {name} {gaps}, and the catch has "
                f"{name}s {_runs(labels)}. Add what is lacking, or shorten the catch."
            )
        if name in columns and len(spare := np.setdiff1d(columns[name], labels)):
            unused = _runs(np.minimum(spare, 9999).astype(np.int64))
            notes.append(f"{label}: did not use {name} {unused}, which the catch lacks.")
    if (empty := np.isnan(table)).any():
        notes.append(f"{label}: missing in {_first(empty, years, ages)}. Used that age's mean.")
        table = np.where(empty, np.nanmean(table, axis=0), table)
    return table


def _overlap(stock: AtAge, fleet: Fleet) -> list[str]:
    name = quote(fleet.name)
    if np.isnan(stock.index(fleet, extra_years=1)).all():
        return [
            f"{name} is of no use: it has years {_runs(fleet.years)} and ages {_runs(fleet.ages)}, "
            f"and the catch has years {_runs(stock.years)} and ages {_runs(stock.ages)}."
        ]
    outside = {
        "year": fleet.years[(fleet.years < stock.years[0]) | (fleet.years > stock.years[-1] + 1)],
        "age": np.setdiff1d(fleet.ages, stock.ages),
    }
    notes = [
        f"{name} has {what} {_runs(labels)}, which the catch lacks."
        for what, labels in outside.items()
        if len(labels)
    ]
    if fleet.plus_group and fleet.ages[-1] < stock.ages[-1] + (not stock.plus_group):
        notes.append(f"{name} has a plus group, {fleet.ages[-1]}+, that the catch does not share.")
    return notes


def _truth(about: About, name: str, years: Labels, ages: Labels) -> Values | None:
    """A true table is kept as a series for each age, named like "numbers:3"."""
    series = [about.true_series.get(f"{name.removeprefix('true_')}:{age}") for age in ages]
    if not all(series):
        return None
    return np.array(
        [[values.get(y, np.nan) for values in series if values] for y in years.tolist()]
    )
