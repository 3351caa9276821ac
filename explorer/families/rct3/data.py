"""The data of a recruitment forecast: year classes, their recruits, and indices of them."""

import numpy as np

from explorer.data.errors import InputError
from explorer.data.kinds.stock_and_recruits import STOCK_AND_RECRUITS
from explorer.data.recognising.grid import quote
from explorer.data.recognising.headers import (
    YEAR_CLASS_NAMES,
    is_year_class,
    phrases,
    split_unit,
    words,
)
from explorer.data.recognising.roles import YEAR, Kind, Role, is_commentary
from explorer.data.schemas.draft import Draft
from explorer.data.schemas.schema import Schema

LEAST_KNOWN = 3
MOST_YEARS = 300
MOST_INDICES = 100

_, _SPAWNERS, _PLAIN_RECRUITS = STOCK_AND_RECRUITS.roles
_YEAR_CLASS = Role("year_class", "Year class", Kind.YEAR, YEAR_CLASS_NAMES, exactly=YEAR.names)
_RECRUITS = Role(
    "recruits",
    "Recruits",
    names=(*_PLAIN_RECRUITS.names, "vpa", "xsa"),
    unless=(*_PLAIN_RECRUITS.unless, *phrases("index, indice, survey, cpue")),
    exactly=("r",),
)


class _AnyOtherSeries(Role):
    """Surveys go by their initials, so an index is whatever is not plainly something else."""

    def is_named_in(self, header: str) -> bool:
        other = _YEAR_CLASS.recognises(header) or _SPAWNERS.is_named_in(header)
        fished = words(split_unit(header)[0]) in ("catch", "landings")
        fished = fished or words(header) in ("f", "fbar", "fishing mortality")
        return bool(header) and not (other or fished or is_commentary(header))


def _rules(draft: Draft) -> None:
    label = draft.labels.get("year_class", "")
    if label and not is_year_class(label):
        draft.notes.append(
            f"Took {quote(label)} as the year class: a row must hold one year class's recruits "
            "and indices, whichever year each was measured in."
        )
    for name in draft.columns["index"]:
        if np.isnan(draft.values[name]).all():
            draft.drop("index", name)
            draft.notes.append(f"Left out {quote(name)}: it has no value to use.")
    known, indices = np.isfinite(draft.values["recruits"]).sum(), len(draft.columns["index"])
    if not indices:
        raise InputError(f"{draft.title} has no index with a value. Check which columns are which.")
    if known < LEAST_KNOWN:
        raise InputError(
            f"{draft.title} has recruits for {known} of its year classes, and a regression needs "
            f"at least {LEAST_KNOWN}. Check which column holds the recruits."
        )
    if len(draft) > MOST_YEARS or indices > MOST_INDICES:
        raise InputError(
            f"{draft.title} has {len(draft):,} year classes and {indices:,} indices. The limits "
            f"are {MOST_YEARS} and {MOST_INDICES}."
        )


RECRUIT_INDICES = Schema(
    "recruit-indices",
    "A year class, its recruits where they are known, and one or more indices of it, with gaps.",
    (_YEAR_CLASS, _RECRUITS, _AnyOtherSeries("index", "Index", many=True, abundance=True)),
    _rules,
    rank=90,
)
