"""The data of an assessment by age, as tables and as arrays: catch, surveys and biology."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from explorer.data.about import About, Origin
from explorer.data.errors import InputError
from explorer.data.kinds.at_age_tables import (
    CATCH_BY_YEAR_AND_AGE,
    LANDINGS,
    SURVEY_AT_AGE,
    SURVEY_WORDS,
    by_year_and_age,
)
from explorer.data.kinds.at_age_units import (
    NEAR,
    WEIGHTS,
    AtAgeUnits,
    landed_kilograms,
    settle_units,
)
from explorer.data.kinds.lowestoft import listed_files, read_lowestoft
from explorer.data.kinds.standard_names import names_of, standard_table
from explorer.data.medium import how
from explorer.data.recognising.amounts import fish
from explorer.data.recognising.grid import quote
from explorer.data.recognising.headers import phrases
from explorer.data.recognising.roles import Values, counted
from explorer.data.schemas.composite import Composite, CompositeData
from explorer.data.schemas.measures import MOST_AGES, MOST_YEARS
from explorer.data.schemas.members import Member, listed_surveys
from explorer.data.schemas.schema import Data

Labels = NDArray[np.int64]

USUAL_MORTALITY = 0.2
_MOST_UNRECORDED = 0.2  # a share of the years
_FEWEST_YEARS = 3
BIOLOGY = (
    "natural_mortality",
    "catch_weight",
    "stock_weight",
    "maturity",
    "f_before_spawning",
    "m_before_spawning",
)
TRUTH = ("true_numbers", "true_fishing_mortality")


def _freeze(holder: Any) -> None:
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
        _freeze(self)

    @property
    def timing(self) -> float:
        """The middle of its season, as a fraction of the year."""
        return (self.start + self.end) / 2

    def between(self, first: float, last: float) -> "Fleet":
        """Only the years from `first` to `last`, both included."""
        kept = (self.years >= first) & (self.years <= last)
        effort = None if self.effort is None else self.effort[kept]
        return replace(self, years=self.years[kept], index=self.index[kept], effort=effort)


@dataclass(frozen=True, eq=False)
class AtAge:
    """Tables as `[year, age]` on the labels of the catch. Each fleet keeps its own labels.

    In the `unrecorded` years the catch is not known, and is held as 0.
    """

    years: Labels
    ages: Labels
    catch: Values
    natural_mortality: Values
    f_before_spawning: Values
    m_before_spawning: Values
    plus_group: bool = False
    fleets: tuple[Fleet, ...] = ()
    catch_weight: Values | None = None
    stock_weight: Values | None = None
    maturity: Values | None = None
    landings: Values | None = None
    true_numbers: Values | None = None
    true_fishing_mortality: Values | None = None
    unrecorded: tuple[int, ...] = ()

    def __post_init__(self) -> None:
        _freeze(self)

    @classmethod
    def of(
        cls,
        years: ArrayLike,
        ages: ArrayLike,
        catch: ArrayLike,
        natural_mortality: ArrayLike = USUAL_MORTALITY,
        plus_group: bool = False,
        fleets: Sequence[Fleet] = (),
        landings: ArrayLike | None = None,
        **tables: ArrayLike | None,
    ) -> "AtAge":
        """From tables, or from what broadcasts to them: a value for each age, or one for all."""
        years, ages = np.asarray(years, dtype=np.int64), np.asarray(ages, dtype=np.int64)
        given = {"f_before_spawning": 0.0, "m_before_spawning": 0.0, "catch": catch}
        given |= {name: table for name, table in tables.items() if table is not None}
        full: dict[str, Any] = {
            name: np.array(np.broadcast_to(table, (len(years), len(ages))), dtype=float)
            for name, table in {**given, "natural_mortality": natural_mortality}.items()
        }
        if (weight := full.get("catch_weight", full.get("stock_weight"))) is not None:
            full = {"catch_weight": weight, "stock_weight": weight, **full}
        if landings is not None:
            full["landings"] = np.array(landings, dtype=float)
        return cls(years, ages, plus_group=plus_group, fleets=tuple(fleets), **full)

    def index(self, fleet: Fleet, extra_years: int = 0) -> Values:
        """A fleet's index on these labels, and for some years more. NaN where it has none.

        A fleet's own plus group counts only if it is also that of the catch.
        """
        table = np.full((len(self.years) + extra_years, len(self.ages)), np.nan)
        rows, columns = fleet.years - self.years[0], fleet.ages - self.ages[0]
        dated, aged = (rows >= 0) & (rows < len(table)), (columns >= 0) & (columns < len(self.ages))
        if fleet.plus_group and not (self.plus_group and fleet.ages[-1] == self.ages[-1]):
            aged[-1] = False
        table[np.ix_(rows[dated], columns[aged])] = fleet.index[np.ix_(dated, aged)]
        return table

    def peeled(self, years: int) -> "AtAge":
        """As things stood some years earlier. A survey that runs past the catch still does."""
        if not 0 <= years < len(self.years):
            raise InputError(f"Cannot take {years} years off a catch of {len(self.years)} years.")
        fleets = [f.between(0, max(f.years[-1], self.years[-1]) - years) for f in self.fleets]
        return self._rows(slice(len(self.years) - years), fleets)

    def since(self, year: int) -> "AtAge":
        """Without the years before `year`."""
        if year > self.years[-1]:
            raise InputError(f"The catch ends in {self.years[-1]}, before {year}.")
        fleets = [fleet.between(year, np.inf) for fleet in self.fleets]
        return self._rows(slice(max(0, int(year - self.years[0])), None), fleets)

    def _rows(self, rows: slice, fleets: list[Fleet]) -> "AtAge":
        cut = self._tables("years", "catch", "landings", *BIOLOGY, *TRUTH)
        left = tuple(fleet for fleet in fleets if np.isfinite(fleet.index).any())
        cut = {name: table[rows] for name, table in cut.items()}
        gaps = tuple(year for year in self.unrecorded if year in cut["years"])
        return replace(self, fleets=left, unrecorded=gaps, **cut)

    def _tables(self, *names: str) -> dict[str, Any]:
        return {name: table for name in names if (table := getattr(self, name)) is not None}

    def pooled(self, age: int) -> "AtAge":
        """With a plus group at `age`: numbers are summed, and the rest averaged over the catch."""
        if not self.ages[0] < age <= self.ages[-1]:
            raise InputError(
                f"The plus group must start at an age from {self.ages[0] + 1} to {self.ages[-1]}."
            )
        last = int(age - self.ages[0])
        shares = self.catch[:, last:].copy()
        shares[shares.sum(axis=1) == 0, 0] = 1
        shares /= shares.sum(axis=1, keepdims=True)
        tables = self._tables("catch", *BIOLOGY, *TRUTH)
        for name, table in tables.items():
            older = table[:, last:] * (1 if name in ("catch", "true_numbers") else shares)
            tables[name] = np.column_stack([table[:, :last], older.sum(axis=1)])
        return replace(self, ages=self.ages[: last + 1], plus_group=True, **tables)

    def to_data(
        self, title: str = "A simulated stock", kind: Origin = "simulated"
    ) -> CompositeData:
        """The same as data that a model takes, and that can be saved."""
        return from_arrays(self, title, kind)


def align(data: CompositeData) -> tuple[AtAge, list[str], AtAgeUnits]:
    """The arrays, with weights in kg, notes of what lining them up took, and their units."""
    notes: list[str] = []
    years, ages, catch, plus_group = _catch(data["catch"], notes)
    gaps = np.setdiff1d(years, data["catch"].arrays["year"]).astype(np.int64)
    tables: dict[str, Any] = {
        name: _spread(data[name], data.schema.label(name), years, ages, gaps, notes)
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
    units = settle_units(data, ages, catch, tables)
    tables |= {name: tables[name] * size for name, size in units.kilograms.items()}
    notes += units.notes
    if landed and units.kilograms:
        weighed = (catch * tables[next(iter(units.kilograms))]).sum(axis=1) * fish(units.counted)
        notes += _sums_of_products(years, weighed, tables["landings"] * landed_kilograms(data))
    tables |= {name: _truth(data.about, name, years, ages) for name in TRUTH}
    fleets = [fleet_of(survey, name) for name, survey in data.each("index").items()]
    stock = AtAge.of(years, ages, catch, plus_group=plus_group, fleets=fleets, **tables)
    stock = replace(stock, unrecorded=tuple(gaps.tolist()))
    if (age := data["catch"].facts.get("plus_age")) is not None:
        stock = stock.pooled(int(age))
        notes.append(f"Pooled the older ages into a plus group, {age:g}+, as asked.")
    for fleet in fleets:
        notes += _overlap(stock, fleet)
    return stock, notes, units


def _sums_of_products(years: Labels, weighed: Values, landed: Values) -> list[str]:
    known = (weighed > 0) & (landed > 0)
    ratios = weighed[known] / landed[known]
    if not (far := abs(ratios - 1) > NEAR).any():
        return []
    worst = np.abs(np.log(ratios)).argmax()
    return [
        f"Catch times weight is over {NEAR:.0%} from the landings in {_runs(years[known][far])}: "
        f"{ratios[worst]:.3g} times them in {years[known][worst]}. Check those years and the "
        "units, unless discards explain it."
    ]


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
    if lacking := _runs(ages[np.isnan(catch).all(axis=0)]):
        raise InputError(
            f"{data.about.title} has no catch for age {lacking}. A cohort cannot be followed "
            "across a gap: fill it, with 0 if nothing was caught."
        )
    if (gaps := np.isnan(catch).all(axis=1)).mean() > _MOST_UNRECORDED:
        raise InputError(_across_gaps(data.about.title, years, years[gaps]))
    if gaps.any():
        notes.append(f"There is no catch for {_runs(years[gaps])}: it is unknown, and not 0.")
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


def _across_gaps(title: str, years: Labels, gaps: Labels) -> str:
    known = np.setdiff1d(years, gaps)
    runs = np.split(known, np.flatnonzero(np.diff(known) > 1) + 1)
    able = [run for run in runs if len(run) >= _FEWEST_YEARS]
    said = f"{title} has no catch for {_runs(gaps)}. A cohort cannot be followed across a gap"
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


def _spread(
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
            gaps := _runs(np.setdiff1d(labels[np.isnan(table).all(axis)], excused))
        ):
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


_WEIGHT = "weight, weights, wt, wgt, waa"

_STOCK = ("stock", *names_of("stock_weight"))

_MORTALITY = "m, natmort, natmor, nm, natural, mortality"

_MATURITY = "maturity, mature, mat, matprop, mo, ogive"

_RATE, _SHARE = (20.0, "per year"), (1.0, "proportion")  # the most possible, and the unit

_BEFORE = phrases("before, prop, spwn")


def _biology(
    name: str,
    label: str,
    headers: str,
    files: str,
    unless: tuple[str, ...],
    scale: tuple[float, str] = (np.inf, ""),
) -> Member:
    schema = by_year_and_age(name.replace("_", "-"), label, headers, *scale)
    states = ("weight",) if name in WEIGHTS else ()
    names = (*phrases(files), *names_of(name))
    return Member(name, label, schema, required=False, names=names, unless=unless, states=states)


STOCK_AT_AGE = Composite.of(
    "stock-at-age",
    "The catch in numbers by year and age, with any surveys, natural mortality, weights and "
    "maturity: as tables, or as a set of Lowestoft files.",
    Member(
        "catch",
        "Catch at age",
        CATCH_BY_YEAR_AND_AGE,
        names=(*phrases("catches, caa, catchn"), *names_of("catch")),
        unless=(*phrases(_WEIGHT), *SURVEY_WORDS, "index"),
        states=("plus_group", "count"),
    ),
    Member(
        "index",
        "Survey",
        SURVEY_AT_AGE,
        False,
        many=True,
        names=SURVEY_WORDS,
        states=("season",),
        alias="fleets",
    ),
    _biology("natural_mortality", "Natural mortality", _MORTALITY, _MORTALITY, _BEFORE, _RATE),
    _biology("catch_weight", "Catch weight", _WEIGHT, _WEIGHT, _STOCK),
    _biology("stock_weight", "Stock weight", _WEIGHT, "stock weights, stock wt", ()),
    _biology("maturity", "Maturity", _MATURITY, _MATURITY, (), _SHARE),
    _biology("f_before_spawning", "F before spawning", "proportion", "prop f", (), _SHARE),
    _biology("m_before_spawning", "M before spawning", "proportion", "prop m", (), _SHARE),
    Member(
        "landings",
        "Landings",
        LANDINGS,
        required=False,
        names=names_of("landings"),
        states=("weight",),
    ),
    check=lambda data: align(data)[1],
    split=read_lowestoft,
    listing=lambda table: listed_files(table) or listed_surveys(table),
    naming=standard_table,
    rank=150,
)


def at_age(data: Data) -> AtAge:
    """The tables as arrays on the labels of the catch, which must be known in every year."""
    if (stock := at_age_with_gaps(data)).unrecorded:
        raise InputError(
            _across_gaps(data["catch"].about.title, stock.years, np.array(stock.unrecorded))
        )
    return stock


def at_age_with_gaps(data: Data) -> AtAge:
    """The same for a model that can bridge `unrecorded` years, worked out once."""
    return data.derived(align)[0]


def units_at_age(data: Data) -> AtAgeUnits:
    """The units that the numbers and weights were taken to be in."""
    return data.derived(align)[2]


def peeled_at_age(data: Data, years: int) -> CompositeData:
    """The data as they stood some years earlier."""
    assert isinstance(data, CompositeData)
    stock = at_age_with_gaps(data).peeled(years)
    ends = {f"index:{fleet.name}": fleet.years[-1] for fleet in stock.fleets}
    tables = {}
    for key, table in data.tables.items():
        if key in ends or not key.startswith("index:"):
            kept = table.arrays.get("year", 0) <= ends.get(key, stock.years[-1])
            rows = table.frame if np.all(kept) else table.frame[kept].reset_index(drop=True)
            tables[key] = replace(table, _frame=rows)
    return data.holding(tables)


def from_arrays(stock: AtAge, title: str, kind: Origin) -> CompositeData:
    """A `stock` as validated tables, under a `title` and a `kind` of origin."""
    about, tables = About(title=title, kind=kind), {}

    def add(key: str, columns: Mapping[str, Values], **facts: float) -> None:
        schema = STOCK_AT_AGE.member(key).schema
        roles = {role.name: (role.name,) if role.name in columns else () for role in schema.roles}
        units = {role.name: role.unit for role in schema.roles if role.name in columns}
        frame = pd.DataFrame(columns, dtype=float)
        tables[key] = Data(frame, roles, units, (), about, schema, facts)

    labels, plus = (stock.years, stock.ages), _marks(stock.ages, stock.plus_group)
    add("catch", _long(*labels, catch=stock.catch, plus=plus), plus_group=float(stock.plus_group))
    for fleet in stock.fleets:
        more: dict[str, Any] = {"plus": _marks(fleet.ages, fleet.plus_group)}
        if fleet.effort is not None:
            more["effort"] = fleet.effort[:, None]
        columns = _long(fleet.years, fleet.ages, index=fleet.index, **more)
        add(f"index:{fleet.name}", columns, start=float(fleet.start), end=float(fleet.end))
    for name in BIOLOGY:
        table = getattr(stock, name)
        if table is not None and (table.any() or not name.endswith("before_spawning")):
            add(name, _long(*labels, value=table))
    if stock.landings is not None:
        known = np.isfinite(stock.landings)
        add("landings", {"year": stock.years[known].astype(float), "value": stock.landings[known]})
    truth = {
        f"{name.removeprefix('true_')}:{age}": dict(zip(stock.years.tolist(), at, strict=True))
        for name in TRUTH
        if (table := getattr(stock, name)) is not None
        for age, at in zip(stock.ages, table.T.tolist(), strict=True)
    }
    return STOCK_AT_AGE.assemble(tables, replace(about, true_series=truth))


def _marks(ages: Labels, plus_group: bool) -> Values:
    return ((ages == ages[-1]) & plus_group).astype(float)


def _long(years: Labels, ages: Labels, **tables: Values) -> dict[str, Values]:
    """A row for each cell in which the first table has a value."""
    known = np.isfinite(next(iter(tables.values())))
    columns: dict[str, Any] = {"year": np.asarray(years)[:, None], "age": ages, **tables}
    return {name: np.broadcast_to(column, known.shape)[known] for name, column in columns.items()}
