"""The data of an assessment by age: the catch, any surveys, and the stock's biology."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from explorer.data.about import About, Origin
from explorer.data.kinds.age_arrays import BIOLOGY, TRUTH, AtAge, Labels
from explorer.data.kinds.aligning import align
from explorer.data.kinds.at_age_tables import (
    CATCH_BY_YEAR_AND_AGE,
    LANDINGS,
    SURVEY_AT_AGE,
    SURVEY_WORDS,
    by_year_and_age,
)
from explorer.data.kinds.lowestoft import listed_files, read_lowestoft
from explorer.data.recognising.headers import phrases
from explorer.data.recognising.roles import Values
from explorer.data.schemas.composite import Composite
from explorer.data.schemas.composite_data import CompositeData
from explorer.data.schemas.listings import listed_surveys
from explorer.data.schemas.members import Member
from explorer.data.schemas.validated import Data

_WEIGHT = "weight, weights, wt, wgt, waa"
_STOCK = phrases("stock, west, sw, wstock")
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
    return Member(name, label, schema, required=False, names=phrases(files), unless=unless)


STOCK_AT_AGE = Composite.of(
    "stock-at-age",
    "The catch in numbers by year and age, with any surveys, natural mortality, weights and "
    "maturity: as tables, or as a set of Lowestoft files.",
    Member(
        "catch",
        "Catch at age",
        CATCH_BY_YEAR_AND_AGE,
        names=phrases("catches, catage, canum, caa, cn, catchn"),
        unless=(*phrases(_WEIGHT), *SURVEY_WORDS, "index"),
    ),
    Member("index", "Survey", SURVEY_AT_AGE, False, many=True, names=SURVEY_WORDS, alias="fleets"),
    _biology("natural_mortality", "Natural mortality", _MORTALITY, _MORTALITY, _BEFORE, _RATE),
    _biology("catch_weight", "Catch weight", _WEIGHT, f"{_WEIGHT}, weca, cw, wcatch", _STOCK),
    _biology(
        "stock_weight", "Stock weight", _WEIGHT, "stock weights, stock wt, west, sw, wstock", ()
    ),
    _biology("maturity", "Maturity", _MATURITY, _MATURITY, (), _SHARE),
    _biology(
        "f_before_spawning", "F before spawning", "proportion", "fprop, pf, prop f", (), _SHARE
    ),
    _biology(
        "m_before_spawning", "M before spawning", "proportion", "mprop, pm, prop m", (), _SHARE
    ),
    Member("landings", "Landings", LANDINGS, required=False, names=("caton",)),
    check=lambda data: align(data)[1],
    split=read_lowestoft,
    listing=lambda table: listed_files(table) or listed_surveys(table),
    rank=150,
)


def at_age(data: Data) -> AtAge:
    """The tables as arrays on the labels of the catch, worked out once."""
    return data.derived(align)[0]


def peeled_at_age(data: Data, years: int) -> CompositeData:
    """The data as they stood some years earlier."""
    assert isinstance(data, CompositeData)
    stock = at_age(data).peeled(years)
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
