"""Catches and indices, with what is known of each index's precision."""

import numpy as np

from explorer.data import CATCH_AND_INDEX, InputError, Schema
from explorer.data.kinds.catch_and_index import CATCH, NOT_ABUNDANCE
from explorer.data.recognising.grid import quote
from explorer.data.recognising.headers import mention, phrases, without, words
from explorer.data.recognising.roles import CV_NAMES, ERROR_NAMES, Role, Values, quote_all
from explorer.data.schemas.draft import Draft

_LOG = phrases("log, ln, logse, logsd, selog, sdlog")
_ERROR_WORDS = (*ERROR_NAMES, *_LOG, *phrases("std, standard, deviation, of, type, estandar"))
_OF_OTHERS = (*CATCH.names, *NOT_ABUNDANCE, "f", "fbar")
_CV = Role(
    "cv", "CV", names=CV_NAMES, despite=CV_NAMES, unless=_OF_OTHERS, many=True, required=False
)
_ERROR = Role(
    "se",
    "Standard error",
    names=(*ERROR_NAMES, "standard deviation"),
    despite=_ERROR_WORDS,
    unless=_OF_OTHERS,
    many=True,
    required=False,
)
_WEIGHT = Role(
    "weighting",
    "Weighting",
    names=("weighting",),
    despite=("weighting",),
    many=True,
    required=False,
)
_LEAST_CV, _LARGEST_CV = 0.02, 3.0


def column_of(index: str, role: str) -> str:
    """The name of the column that holds an `index`'s values in the `role` "cv" or "weighting"."""
    return f"{index}_{role}"


def _named(draft: Draft, role: Role) -> dict[str, str]:
    """The index that the header of each of a role's columns names, if it names one."""
    indices = draft.columns["index"]
    by_words = {words(index): index for index in indices}
    exact = {column_of(index, role.name): index for index in indices}
    return {
        name: exact.get(name) or by_words[found or ""]
        for name in draft.columns[role.name]
        if (found := mention(words(draft.labels.get(name) or name), by_words)) or name in exact
    }


def _error_owners(draft: Draft) -> dict[str, str]:
    """As for CVs, except that an error may well be of something else, and is then left out."""
    given, indices = draft.columns[_ERROR.name], draft.columns["index"]
    owners = _named(draft, _ERROR)
    for place, name in enumerate(given):
        label = words(draft.labels.get(name, name))
        rest = set(without(label, _ERROR_WORDS).split())
        able = [index for index in indices if rest <= set(words(index).split())]
        if len(able) == 1:
            owners.setdefault(name, able[0])
        elif len(given) == len(indices) and (able or not mention(label, _ERROR_WORDS)):
            owners.setdefault(name, indices[place])
    return owners


def _is_in_units(label: str, errors: Values, index: Values) -> bool:
    """Whether `errors` are in the units of their `index`, rather than those of its logarithm."""
    if mention(label, _LOG):
        return False
    if np.median(errors) > 1:
        return True
    # JABBA's table of errors repeats the indices' headers, and is on the log scale.
    if not mention(label, ERROR_NAMES) or np.median(errors / index) < _LEAST_CV:
        return False
    if np.median(errors / index) > 1 or np.median(errors) < _LEAST_CV:
        return bool(np.median(errors / index) <= 1)
    return bool(np.log(errors / index).std() < np.log(errors).std())  # they grow with the index


def _errors_as_cvs(draft: Draft, cv_owners: dict[str, str]) -> None:
    """Turn standard errors into the CVs of those indices that have none."""
    owners = _error_owners(draft)
    for name in draft.columns[_ERROR.name]:
        errors, index, label = (
            draft.values[name],
            owners.get(name, ""),
            draft.labels.get(name, name),
        )
        values = draft.values.get(index, np.zeros(len(draft)))
        known = (errors > 0) & (values > 0)
        if not known.any() or index in cv_owners.values():
            draft.drop(_ERROR.name, name)
            draft.notes.append(f"Left out {quote(name)}: no index in use needs it as its error.")
            continue
        in_units = _is_in_units(words(label), errors[known], values[known])
        with np.errstate(all="ignore"):
            cvs = errors / values if in_units else np.sqrt(np.expm1(errors**2))
        draft.values[name], cv_owners[name] = np.where(values > 0, cvs, np.nan), index
        draft.columns[_CV.name] += (name,)
        given = quote(label) if label != index else f"the second {quote(label)}"
        scale = "in its own units" if in_units else "on the log scale"
        draft.notes.append(f"Took {given} as the standard error of {quote(index)}, {scale}.")
    draft.columns[_ERROR.name] = ()


def _owners(draft: Draft, role: Role) -> dict[str, str]:
    """The index that each of a role's columns is about: by their headers, or else in order."""
    given, indices = draft.columns[role.name], draft.columns["index"]
    named = _named(draft, role)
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
    _errors_as_cvs(draft, owners.get(_CV, {}))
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
    (*CATCH_AND_INDEX.roles, _CV, _ERROR, _WEIGHT),
    _rules,
    part_of=CATCH_AND_INDEX.name,
    variant_of=CATCH_AND_INDEX.name,
    rank=Schema.rank + 1,  # after every other kind that the same headers suit
)
