"""The data of a recruitment curve: the spawning stock and its recruits."""

import re
from dataclasses import replace

import numpy as np

from explorer.data.errors import InputError
from explorer.data.files.table import Table
from explorer.data.recognising.columns import Column
from explorer.data.recognising.grid import quote, show
from explorer.data.recognising.headers import (
    YEAR_CLASS_NAMES,
    is_year_class,
    mention,
    phrases,
    words,
)
from explorer.data.recognising.matching import Match
from explorer.data.recognising.numerals import any_number
from explorer.data.recognising.roles import YEAR, Role, counted
from explorer.data.schemas.draft import Draft
from explorer.data.schemas.schema import Schema

_RECRUITS = phrases(
    "recruits, recruit, recruitment, rec, recs, recr, reclutas, reclutamiento, recrues, "
    "recrutement, recrutas, recrutamento"
)
_SPAWNERS = phrases(
    "ssb, spawners, spawner, spawning, spawn, escapement, stock size, stocksize, parents, bsr, "
    "reproductores, reproductora, desovante, desovantes, reproducteurs, reproductrice, geniteurs, "
    "feconde, reprodutores, reprodutora"
)
_NOT_AMOUNTS = phrases("per, por, par, ratio, year, lim, pa, msy, trigger, yield")
_RECRUIT_AGE = re.compile(r"\b(?:age|edad|idade) (\d+)\b|\b(\d+) (?:group|years? old|ans?|anos?)\b")

_YEAR = replace(YEAR, names=YEAR.names + YEAR_CLASS_NAMES, required=False)
_SSB = Role(
    "ssb",
    "Spawning stock",
    names=_SPAWNERS,
    unless=_RECRUITS + _NOT_AMOUNTS,
    exactly=phrases("s, sb, stock, adults, eggs, biomass, biomasa, biomasse, biomassa"),
)
_RECRUITS_ROLE = Role(
    "recruits",
    "Recruits",
    names=(*_RECRUITS, "r age"),
    unless=(*_SPAWNERS, *phrases("per, ratio, age at")),
    exactly=("r", "returns"),
)


_ICES_UNITS = {"NE3": "thousands", "NE6": "millions", "NE9": "billions"}


def _stated(match: Match, role: Role, *about: str) -> Column | None:
    """A spare column that says one thing `about` a role in every row, as in ICES's summaries."""
    for column in match.free:
        text = words(re.sub("(?<=[a-z])(?=[A-Z])", " ", column.label))  # as UnitOfRecruitment
        if mention(text, role.names) and mention(text, about) and len(set(column.sample)) == 1:
            return column
    return None


def _prepare(match: Match, _: Table) -> None:
    consulted = []
    age = _stated(match, _RECRUITS_ROLE, "age", "edad", "idade")
    years = any_number(age.sample[0]) if age else None
    if age and years is not None and years in range(100):
        match.facts["recruit_age"] = years
        match.notes.append(f"Took the age of recruits, {years:g}, from {quote(age.header)}.")
        consulted.append(age)
    for role in (_SSB, _RECRUITS_ROLE):
        (column,) = match.columns[role]
        if not column.unit and (stated := _stated(match, role, "unit", "units")):
            unit = show(stated.sample[0])
            consulted += [stated, column]
            label = f"{column.label} ({_ICES_UNITS.get(unit, unit)})"
            match.columns[role] = [replace(column, label=label)]
    if (kind := _stated(match, _SSB, "description")) and not _SSB.is_named_in(show(kind.sample[0])):
        match.notes.append(
            f"{quote(kind.header)} is {quote(kind.sample[0])}: check that this is a spawning stock."
        )
    match.list_unused(consulted)


def _rules(draft: Draft) -> None:
    if is_year_class(draft.labels.get("year", "")):
        draft.facts["paired"] = 1.0
    if age := _RECRUIT_AGE.search(words(draft.labels.get("recruits", ""))):
        draft.facts["recruit_age"] = float(age[1] or age[2])
    if words(label := draft.labels.get("ssb", "")).startswith("biomas") and not _SSB.is_named_in(
        label
    ):
        draft.notes.append(f"Took {quote(label)} as the spawning stock.")
    for name in ("ssb", "recruits"):
        if (zero := draft.values[name] == 0).any():
            draft.values[name] = np.where(zero, np.nan, draft.values[name])
            cells = counted(int(zero.sum()), "cell")
            draft.notes.append(f"Read 0 as missing in {cells} of '{name}': it has no logarithm.")
        if np.isnan(draft.values[name]).all():
            raise InputError(f"{draft.title} has no '{name}' above zero. Check which column it is.")
    if "year" in draft.values:
        empty = np.isnan(draft.values["ssb"]) & np.isnan(draft.values["recruits"])
        draft.leave_out(empty, "neither stock nor recruits")
    else:
        draft.require("ssb", "recruits")


STOCK_AND_RECRUITS = Schema(
    "stock-and-recruits",
    "The spawning stock and the recruits, by year or already paired.",
    (_YEAR, _SSB, _RECRUITS_ROLE),
    _rules,
    prepare=_prepare,
    rank=50,
)
