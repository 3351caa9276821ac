"""The tables of the production model fitted to lengths, and of the time series at length."""

from dataclasses import replace

import numpy as np

from explorer.data.errors import InputError
from explorer.data.kinds.catch_and_index import CATCH, INDEX, catch_rules
from explorer.data.kinds.length_frequency import LENGTH_FREQUENCY
from explorer.data.recognising.headers import phrases
from explorer.data.recognising.roles import YEAR, Role
from explorer.data.schemas.composite import Composite, CompositeData
from explorer.data.schemas.draft import Draft
from explorer.data.schemas.members import Member
from explorer.data.schemas.schema import Schema

_CATCHES = Schema(
    "catches",
    "A year, a catch by weight for every year since fishing began, and any indices of abundance.",
    (YEAR, CATCH, replace(INDEX, required=False, stand_in=None)),
    catch_rules,
)
_CATCH_WORDS = phrases("catches, landings, index, survey, cpue")
_LENGTH_WORDS = phrases("length, lengths, lf, lfd, sizes, tallas")


def _check_overlap(data: CompositeData) -> list[str]:
    catches, lengths = data["catch"].arrays, data["lengths"].arrays
    if "year" not in lengths:
        raise InputError("Lengths: add a column for the year in which the fish were measured.")
    fished = catches["year"][np.isfinite(catches["catch"])]
    sampled = np.unique(lengths["year"][lengths["count"] > 0])
    outside, span = np.setdiff1d(sampled, fished), f"{fished[0]:.0f} to {fished[-1]:.0f}"
    if len(outside) == len(sampled):
        raise InputError(f"No lengths are from the years of the catches, {span}. Check the years.")
    years = ", ".join(f"{year:.0f}" for year in outside)
    return [f"Left out the lengths of {years}: the catches run from {span}."] if years else []


CATCH_AND_LENGTHS = Composite.of(
    "catch-and-lengths",
    "Catches by year with any indices, and numbers at length in one or more of those years.",
    Member("catch", "Catches", _CATCHES, names=_CATCH_WORDS, unless=_LENGTH_WORDS),
    Member("lengths", "Lengths", LENGTH_FREQUENCY, names=_LENGTH_WORDS),
    check=_check_overlap,
    rank=210,
)


_RECRUITS = phrases("recruit, recruits, recruitment, reclutas, recrues, recrutas")


def _recruit_rules(draft: Draft) -> None:
    if (draft.values["recruit_index"] > 0).sum() < 2:
        raise InputError(f"{draft.title} needs an index above zero in two years or more.")


_RECRUIT_INDEX = Schema(
    "recruit-index",
    "A year, and an index of the fish that grow into the smallest class during it.",
    (YEAR, Role("recruit_index", "Recruit index", names=_RECRUITS, exactly=("index",))),
    _recruit_rules,
)


def _check_years(data: CompositeData) -> list[str]:
    for table in data.tables.values():
        if "year" not in table.arrays:
            raise InputError(f"{table.about.title} has no years, and a time series needs them.")
    return []


CATCH_AT_LENGTH = Composite.of(
    "catch-at-length",
    "The catch in numbers by year and length; if there are any, a survey by year and length, and "
    "an index of recruits by year.",
    Member("catch", "Catch at length", LENGTH_FREQUENCY, names=("catch", "landings")),
    Member(
        "survey",
        "Survey at length",
        LENGTH_FREQUENCY,
        required=False,
        names=("index",),
        unless=_RECRUITS,
        alias="index",
    ),
    Member("recruits", "Recruit index", _RECRUIT_INDEX, required=False, names=_RECRUITS),
    check=_check_years,
    rank=220,
)
