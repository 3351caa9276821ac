"""Catches and indices, with what is known of each index's precision."""

import numpy as np

from explorer.data import CATCH_AND_INDEX, InputError, Schema
from explorer.data.kinds.catch_and_index import CATCH
from explorer.data.recognising.grid import quote
from explorer.data.recognising.headers import mention, words
from explorer.data.recognising.roles import Role, quote_all
from explorer.data.schemas.draft import Draft

_CV_NAMES = ("cv", "cvs")
_CV = Role(
    "cv", "CV", names=_CV_NAMES, despite=_CV_NAMES, unless=CATCH.names, many=True, required=False
)
_WEIGHT = Role(
    "weighting",
    "Weighting",
    names=("weighting",),
    despite=("weighting",),
    many=True,
    required=False,
)
_LARGEST_CV = 3.0


def column_of(index: str, role: str) -> str:
    """The name of the column that holds an `index`'s values in the `role` "cv" or "weighting"."""
    return f"{index}_{role}"


def _owners(draft: Draft, role: Role) -> dict[str, str]:
    """The index that each of a role's columns is about: by their headers, or else in order."""
    given, indices = draft.columns[role.name], draft.columns["index"]
    by_words = {words(index): index for index in indices}
    exact = {column_of(index, role.name): index for index in indices}
    named = {
        name: exact.get(name) or by_words[found or ""]
        for name in given
        if (found := mention(words(draft.labels.get(name) or name), by_words)) or name in exact
    }
    if not named and len(given) == len(indices):
        return dict(zip(given, indices, strict=True))
    if (given and not named) or len(set(named.values())) < len(named):
        raise InputError(
            f"{draft.title}: cannot tell which of {quote_all(given)} goes with which index. Put "
            f"the index's name in each header, as in {quote(column_of(indices[0], role.name))}."
        )
    return named


def _rules(draft: Draft) -> None:
    owners = {role: _owners(draft, role) for role in (_CV, _WEIGHT) if draft.columns["index"]}
    CATCH_AND_INDEX.rules(draft)
    for role, owner in owners.items():
        kept = {}
        for name in draft.columns[role.name]:
            values, index = draft.values[name], owner.get(name, "")
            if index in draft.columns["index"] and not np.isnan(values).all():
                _check(draft, role, name, ~np.isnan(draft.values[index]))
                kept[column_of(index, role.name)] = values
            else:
                draft.notes.append(f"Left out {quote(name)}: it has no value for an index in use.")
            draft.drop(role.name, name)
        draft.values |= kept
        draft.units |= dict.fromkeys(kept, "")
        draft.columns[role.name] = tuple(kept)


def _check(draft: Draft, role: Role, name: str, used: np.ndarray) -> None:
    values, years = draft.values[name], draft.values["year"]
    wrong, remedy = (
        (values > _LARGEST_CV, "Give a CV as a share, such as 0.2, and not as a percentage.")
        if role is _CV
        else (values == 0, "A weighting must be above zero. To leave a value out, empty its cell.")
    )
    if (wrong := wrong & used).any():
        raise InputError(f"{draft.describe(name, years[wrong][0])}. {remedy}")
    if gaps := int((used & np.isnan(values)).sum()):
        draft.notes.append(f"{quote(name)} lacks {gaps} of its index's years: took its mean there.")


CATCH_AND_INDEX_WITH_CVS = Schema(
    "catch-and-index-with-cvs",
    "A year, a catch for every year, and indices of abundance, perhaps with CVs or weightings.",
    (*CATCH_AND_INDEX.roles, _CV, _WEIGHT),
    _rules,
    part_of=CATCH_AND_INDEX.name,
    variant_of=CATCH_AND_INDEX.name,
    rank=Schema.rank + 1,  # after every other kind that the same headers suit
)
