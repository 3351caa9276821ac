"""Landings by fleet: a year, and a column for each fleet."""

import numpy as np

from explorer.data.errors import InputError
from explorer.data.files.table import Table
from explorer.data.kinds.catch_and_index import CATCH, INDEX, MAX_YEARS, MIN_YEARS
from explorer.data.recognising.grid import quote
from explorer.data.recognising.headers import mention, phrases, words
from explorer.data.recognising.matching import Match
from explorer.data.recognising.roles import YEAR, Role, is_commentary, quote_all
from explorer.data.schemas.draft import Draft
from explorer.data.schemas.schema import Schema

_TOTAL = phrases("total, totals, totale, totales, sum, all")
_FLEETS = Role("catch", "Landings of a fleet", names=CATCH.names, unless=CATCH.unless, many=True)


def _prepare(match: Match, table: Table) -> None:
    """A fleet may have any name, so every other column of numbers is one, apart from a total."""
    if _FLEETS.name in table.columns:
        return
    others = [
        column
        for column in match.free
        if column.label and column.is_numeric and not is_commentary(column.label)
        if not (column.is_counter and column.position == 0)
        if not mention(words(column.label), (*CATCH.unless, *INDEX.unless))
    ]
    columns = sorted([*match.columns[_FLEETS], *others], key=lambda column: column.position)
    match.columns[_FLEETS] = [c for c in columns if not mention(words(c.label), _TOTAL)] or columns
    match.notes = [n for n in match.notes if not n.startswith(("No header names", "Did not use"))]
    if unused := [column.header for column in match.free if column.label]:
        match.notes.append(f"Did not use {quote_all(unused)}.")


def _rules(draft: Draft) -> None:
    fleets = draft.columns["catch"]
    empty = np.isnan([draft.values[name] for name in fleets])
    given = draft.values["year"][~empty.all(axis=0)]
    if not MIN_YEARS <= len(given) <= MAX_YEARS:
        raise InputError(
            f"{draft.title} has landings for {len(given):,} year{'s' * (len(given) != 1)}. "
            f"It needs at least {MIN_YEARS} and at most {MAX_YEARS:,}."
        )
    if len(gaps := np.flatnonzero(np.diff(given) > 1)):
        raise InputError(
            f"{draft.title} has no landings for {given[gaps[0]] + 1:.0f}. Every year from "
            f"{given[0]:.0f} to {given[-1]:.0f} needs them; write 0 if nothing was landed."
        )
    draft.leave_out(np.asarray(empty.all(axis=0)), "no landings")
    for name in fleets:
        values = draft.values[name]
        draft.refuse(name, values > 1e100, "is too large to compute with.")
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
