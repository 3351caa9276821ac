"""A fishery of several fleets: its landings, catch rates, lengths and tags."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from explorer.data.errors import InputError
from explorer.data.files.table import Table
from explorer.data.kinds.catch_and_index import CATCH, INDEX, MAX_YEARS, MIN_YEARS
from explorer.data.recognising.columns import Column
from explorer.data.recognising.grid import Cell, quote, show
from explorer.data.recognising.headers import TOTALS, is_year_name, mention, phrases, words
from explorer.data.recognising.matching import Match
from explorer.data.recognising.numerals import to_number
from explorer.data.recognising.roles import (
    YEAR,
    Kind,
    Role,
    Translation,
    Values,
    counted,
    is_commentary,
    quote_all,
)
from explorer.data.recognising.sexes import SEX
from explorer.data.schemas.data import Data
from explorer.data.schemas.draft import Draft
from explorer.data.schemas.measures import AGE, COUNT, LENGTH, settle_measures
from explorer.data.schemas.schema import Schema

_FLEETS = Role("catch", "Landings of a fleet", names=CATCH.names, unless=CATCH.unless, many=True)


def _prepare(match: Match, table: Table) -> None:
    """A fleet may have any name, so every other column of numbers is one, apart from a total."""
    if _FLEETS.name in table.columns:
        return
    # A plain "catch" beside its effort or its index is all of one fishery's.
    whole = any(_FLEETS.is_exactly(column.label) for column in match.columns[_FLEETS])
    rates = (INDEX, INDEX.stand_in or INDEX)
    if whole and any(role.recognises(c.label) for role in rates for c in match.free):
        return
    others = [
        column
        for column in match.free
        if column.label and column.is_numeric and not is_commentary(column.label)
        if not (column.is_counter and column.position == 0)
        if not mention(words(column.label), (*CATCH.unless, *INDEX.unless))
    ]
    columns = sorted([*match.columns[_FLEETS], *others], key=lambda column: column.position)
    match.columns[_FLEETS] = [c for c in columns if not mention(words(c.label), TOTALS)] or columns
    match.notes = [note for note in match.notes if not note.startswith("No header names")]
    match.list_unused()


def _rules(draft: Draft) -> None:
    fleets = draft.columns["catch"]
    empty = np.isnan([draft.values[name] for name in fleets])
    given = draft.values["year"][~empty.all(axis=0)]
    if not MIN_YEARS <= len(given) <= MAX_YEARS:
        raise InputError(
            f"{draft.title} has landings for {counted(len(given), 'year')}. "
            f"It needs at least {MIN_YEARS} and at most {MAX_YEARS:,}."
        )
    if len(gaps := np.flatnonzero(np.diff(given) > 1)):
        raise InputError(
            f"{draft.title} has no landings for {given[gaps[0]] + 1:.0f}. Every year from "
            f"{given[0]:.0f} to {given[-1]:.0f} needs them; write 0 if nothing was landed."
        )
    draft.leave_out(np.asarray(empty.all(axis=0)), "no landings")
    draft.refuse_huge(fleets)
    for name in fleets:
        values = draft.values[name]
        if np.isnan(values).any():
            draft.notes.append(f"Took the empty cells of {quote(name)} as no landings.")
            draft.values[name] = np.nan_to_num(values)
    if not any(draft.values[name].any() for name in fleets):
        raise InputError(f"{draft.title}: all the landings are zero. Check the columns.")


LANDINGS = Schema(
    "landings",
    "A year, and each fleet's landings in a column of its own.",
    (YEAR, _FLEETS),
    _rules,
    prepare=_prepare,
)


IMMATURE, MATURE = 1.0, 2.0

_GROUPS = (
    dict.fromkeys(phrases("immature, imm, juvenile, juveniles, inmaduro, 1"), IMMATURE)
    | dict.fromkeys(phrases("mature, mat, adult, adults, maduro, 2"), MATURE)
    | dict.fromkeys(phrases("all, both, total, weight, biomass"), math.nan)
)


def fleet_key(name: str) -> str:
    """What a fleet's name has in common with its headers, such as 'Basin catch' or 'Basin CPUE'."""
    return "".join(w for w in words(name).split() if w not in (*CATCH.names, *INDEX.names))


def fleet_positions(table: Data, fleets: Sequence[str]) -> Values:
    """Which of the landings' columns each record belongs to, from 0; NaN if none."""
    known = {fleet_key(name): i for i, name in enumerate(fleets)}
    numbered = {to_number(words(name).rpartition(" ")[2], "."): i for i, name in enumerate(fleets)}
    places: dict[float | None, int] = numbered
    if None in numbered:
        places = {i + 1.0: i for i in range(len(fleets))}
    names = table.text("fleet")
    found = {n: known.get(fleet_key(n), places.get(to_number(n, "."), np.nan)) for n in set(names)}
    return np.array([found[name] for name in names], float)


def _groups(cells: Mapping[Cell, int], name: str) -> Translation:
    return {cell: _GROUPS[key] for cell in cells if (key := words(show(cell))) in _GROUPS}, []


def _label(name: str, names: str) -> Role:
    label = name.capitalize()
    return Role(name, label, Kind.LABEL, phrases(names), unless=INDEX.names, required=False)


_YEAR = replace(YEAR, repeats=True)

_FLEET = _label("fleet", "fleet, area, region, fishery, gear, flota, flottille")

_RATE = replace(INDEX, name="cpue", label="CPUE", stand_in=None)

_GROUP = Role(
    "group",
    "Maturity group",
    Kind.LEVEL,
    phrases("group, maturity, stage"),
    required=False,
    translate=_groups,
    levels={IMMATURE: "immature", MATURE: "mature"},
)


def _stack(match: Match, table: Table) -> None:
    """A column of CPUE for each fleet becomes one column, with the fleet beside it."""
    rates = match.columns[_RATE]
    label = f"cpue ({rates[0].unit})" if rates[0].unit else "cpue"
    if len(rates) == 1:
        match.columns[_RATE] = [replace(rates[0], label=label)]
        return
    if any(columns for role, columns in match.columns.items() if role not in (_YEAR, _RATE)):
        headers = quote_all(column.header for column in rates)
        raise InputError(f"{match.title}: {headers} could each be the CPUE. Choose one.")
    dated = [c for sheet in match.sheets for c in sheet.columns if is_year_name(c.label)]
    # Blocks side by side each have their own years, on their left.
    before = ([c for c in dated if c.position < rate.position] for rate in rates)
    years = [(found or match.columns[_YEAR])[-1] for found in before]
    names = [replace(rate, cells=(rate.name,) * len(rate.cells)) for rate in rates]
    for role, columns, header in ((_YEAR, years, "year"), (_FLEET, names, "fleet")):
        match.columns[role] = [_end_to_end(columns, header)]
    match.columns[_RATE] = [_end_to_end(rates, label)]
    match.notes = [note for note in match.notes if not note.startswith("Did not use")]


def _end_to_end(columns: list[Column], label: str) -> Column:
    return replace(
        columns[0],
        label=label,
        cells=tuple(cell for column in columns for cell in column.cells),
        rows=[row for column in columns for row in column.rows],
        positions=[column.position for column in columns for _ in column.rows],
    )


def _cpue_rules(draft: Draft) -> None:
    draft.refuse_huge(["cpue"])
    draft.leave_out(draft.values["cpue"] == 0, "a CPUE of zero, which has no logarithm")
    draft.require(*(name for name in draft.values if name != "group"))


def _length_rules(draft: Draft) -> None:
    settle_measures(draft)
    draft.require(*(name for name in draft.values if name != "sex"))
    if "count" in draft.values and not draft.values["count"].any():
        raise InputError(f"{draft.title}: every count is zero. Check which column it is.")


def _release_rules(draft: Draft) -> None:
    names = draft.columns["released"]
    draft.refuse_huge(names)
    if not any(np.nansum(draft.values[name]) for name in names):
        raise InputError(f"{draft.title}: no fish were released. Check which column is which.")
    if len(names) > 1:
        draft.notes.append(f"Added up {quote_all(names)} as the fish released at age 1.")


def _return_rules(draft: Draft) -> None:
    for name in ("returns", "age"):
        if name in draft.values:
            wrong = (draft.values[name] % 1 > 0) | (draft.values[name] > 1e9)
            draft.refuse(name, wrong, f"is not a whole number, as {quote(name)} must be.")
    if "reporting" in draft.values:
        rate = draft.values["reporting"]
        draft.refuse("reporting", (rate == 0) | (rate > 1), "must be above 0 and at most 1.")
    draft.require(*(name for name in draft.values if name != "reporting"))


CPUE_RECORDS = Schema(
    "cpue-records",
    "A year and a catch rate, perhaps with the fleet, vessel, season and maturity group.",
    (
        _YEAR,
        _FLEET,
        _label("vessel", "vessel, boat, ship, cfv, barco, buque, navire"),
        _label("season", "season, quarter, trimestre, saison, temporada"),
        _GROUP,
        _RATE,
    ),
    _cpue_rules,
    prepare=_stack,
)

LENGTH_SAMPLES = Schema(
    "length-samples",
    "A year and a length, perhaps with the fleet, the sex and the number of fish.",
    (_YEAR, _FLEET, SEX, LENGTH, COUNT),
    _length_rules,
)

_RETURNED = phrases("returns, returned, recaptures, recaptured, recoveries, recovered, recapturas")

_RELEASED = phrases("released, releases, tagged, marked, marcados")

TAG_RELEASES = Schema(
    "tag-releases",
    "A year, and the number of fish tagged and released at age 1.",
    (YEAR, Role("released", "Fish released", names=_RELEASED, unless=_RETURNED, many=True)),
    _release_rules,
)

TAG_RETURNS = Schema(
    "tag-returns",
    "A year and the number of tags returned, perhaps by age and with the year's reporting rate.",
    (
        _YEAR,
        replace(AGE, required=False),
        Role("returns", "Tags returned", names=_RETURNED, unless=("rate", "year", "age")),
        Role("reporting", "Reporting rate", names=("reporting",), required=False),
    ),
    _return_rules,
)
