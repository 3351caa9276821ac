"""Catches and catch rates by fleet, either of which may have gaps."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from explorer.data.errors import InputError
from explorer.data.kinds.catch_and_index import CATCH, INDEX
from explorer.data.recognising.grid import quote
from explorer.data.recognising.headers import mention, words
from explorer.data.recognising.roles import YEAR, Role, quote_all
from explorer.data.schemas.draft import Draft
from explorer.data.schemas.schema import Schema

LEAST_YEARS = 5
MOST_YEARS = 150
MOST_FLEETS = 10

_CATCHES = replace(CATCH, many=True, adds=False)
_RATES = replace(INDEX, stand_in=None)


def fleet_name(header: str, role: Role) -> str:
    """What is left of a header without the word for its role: 'longline', of 'CPUE longline'."""
    text = words(header)
    while word := mention(text, role.names):
        text = " ".join(f" {text} ".replace(f" {word} ", " ").split())
    return text


def pair(catches: Sequence[str], indices: Sequence[str]) -> list[tuple[str, str, str]]:
    """Each fleet's name, catch column and index column; '' where it has none.

    Columns go together when they name the same fleet, or when there is only one of each.
    """
    spare, fleets = list(indices), []
    for catch in catches:
        name = fleet_name(catch, _CATCHES)
        alone = len(catches) == len(indices) == 1
        index = next((one for one in spare if alone or fleet_name(one, _RATES) == name), "")
        spare = [one for one in spare if one != index]
        fleets.append((name or catch, catch, index))
    fleets += [(fleet_name(index, _RATES) or index, "", index) for index in spare]
    names = [name for name, _, _ in fleets]
    return [(n if names.count(n) == 1 else c or i, c, i) for n, c, i in fleets]


def _rules(draft: Draft) -> None:
    if any(np.isinf(values).any() or (values > 1e30).any() for values in draft.values.values()):
        raise InputError(f"{draft.title}: some numbers are too large to compute with.")
    _drop_total(draft)
    for name in draft.columns["catch"]:
        if not (draft.values[name] > 0).any():
            draft.drop("catch", name)
            draft.notes.append(f"Left out {quote(name)}: it has no catch above zero.")
    catches = draft.columns["catch"]
    if not catches:
        raise InputError(f"{draft.title} has no catch above zero. Check which column is the catch.")
    if len({draft.units[name].lower() for name in catches} - {""}) > 1:
        raise InputError(f"The units of {quote_all(catches)} differ. Convert them to one unit.")
    years = draft.values["year"]
    fished = years[np.any([draft.values[name] >= 0 for name in catches], axis=0)]
    draft.leave_out((years < fished[0]) | (years > fished[-1]), "a year outside those of the catch")
    span = int(fished[-1] - fished[0]) + 1
    if len(fished) < LEAST_YEARS or span > MOST_YEARS:
        raise InputError(
            f"{draft.title} has catches in {len(fished)} of the years {fished[0]:.0f} to "
            f"{fished[-1]:.0f}. It needs at least {LEAST_YEARS}, within {MOST_YEARS} years."
        )
    draft.keep_trends()
    _fill_years(draft)
    if (count := len(pair(catches, draft.columns["index"]))) > MOST_FLEETS:
        raise InputError(
            f"{draft.title} has {count} fleets and surveys, and the limit is {MOST_FLEETS}. Head "
            "a fleet's two columns alike, as 'catch longline' and 'cpue longline', or merge fleets."
        )


def _fill_years(draft: Draft) -> None:
    """Give an empty row to each year that has none."""
    given = draft.values["year"]
    years = np.arange(given[0], given[-1] + 1)
    for name, values in draft.values.items():
        draft.values[name] = np.full(len(years), np.nan)
        draft.values[name][np.searchsorted(years, given)] = values
    draft.values["year"] = years


def _drop_total(draft: Draft) -> None:
    """A total beside its parts would take every fish twice."""
    for name in draft.columns["catch"]:
        others = [draft.values[one] for one in draft.columns["catch"] if one != name]
        named = mention(words(name), ("total", "totals", "totale", "totales", "totalcatch", "all"))
        if others and named:
            draft.drop("catch", name)
            draft.notes.append(f"Left out {quote(name)}: the fleets' own catches are used.")


FLEET_SERIES = Schema(
    "fleet-series",
    "A year, and each fleet's catch and catch rate, headed alike: 'catch longline' and "
    "'cpue longline'. Either may have gaps.",
    (YEAR, _CATCHES, _RATES),
    _rules,
    rank=110,
    variant_of="catch-and-index",
)
