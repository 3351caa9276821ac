"""Catches by fishery, whose record may begin long after the fishing and the indices did."""

from dataclasses import replace

import numpy as np

from explorer.data.errors import InputError
from explorer.data.kinds.catch_and_index import CATCH, INDEX, MIN_YEARS
from explorer.data.recognising.amounts import kilograms
from explorer.data.recognising.grid import quote
from explorer.data.recognising.headers import mention, phrases, words
from explorer.data.recognising.roles import YEAR, Role
from explorer.data.schemas.draft import Draft
from explorer.data.schemas.schema import Schema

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
