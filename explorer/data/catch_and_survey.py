"""The data of a selectivity ogive: the catch and a survey, by length or by age."""

from dataclasses import replace

import numpy as np

from explorer.data.catch_and_index import CATCH, INDEX
from explorer.data.draft import Draft
from explorer.data.errors import InputError
from explorer.data.matching import Match
from explorer.data.measures import AGE_OR_LENGTH, settle_measures
from explorer.data.roles import Role
from explorer.data.schema import Schema
from explorer.data.table import Table

_CATCH = replace(CATCH, exactly=("commercial", "comercial", "fishery", "pesqueria", "pecherie"))
_SURVEY = Role("survey", "Survey", names=INDEX.names, unless=INDEX.unless)


def _prepare(match: Match, table: Table) -> None:
    """Of a length and an age, keep the one that was chosen."""
    if all(match.columns[role] for role in AGE_OR_LENGTH):
        unchosen = [role for role in AGE_OR_LENGTH if role.name not in table.columns]
        if len(unchosen) != 1:
            raise InputError(
                f"{match.title} has both a length and an age. Choose just one "
                '(in Python, columns={"length": "its header"}).'
            )
        match.columns[unchosen[0]] = []


def _rules(draft: Draft) -> None:
    settle_measures(draft)
    by = "length" if "length" in draft.values else "age"
    draft.require(by, "catch", "survey")
    draft.keep(np.argsort(draft.values[by], kind="stable"))
    for name in ("catch", "survey"):
        if not draft.values[name].any():
            raise InputError(f"{draft.title}: every {name} is zero. Check which column it is.")


CATCH_AND_SURVEY = Schema(
    "catch-and-survey",
    "A length or an age, with the numbers in the catch and in a survey.",
    (*AGE_OR_LENGTH, _CATCH, _SURVEY),
    _rules,
    one_of=AGE_OR_LENGTH,
    prepare=_prepare,
)
