"""Catches at length by year, with any survey at length and any index of recruits."""

from explorer.data.errors import InputError
from explorer.data.kinds.length_frequency import LENGTH_FREQUENCY
from explorer.data.recognising.headers import phrases
from explorer.data.recognising.roles import YEAR, Role
from explorer.data.schemas.composite import Composite
from explorer.data.schemas.composite_data import CompositeData
from explorer.data.schemas.draft import Draft
from explorer.data.schemas.members import Member
from explorer.data.schemas.schema import Schema

_RECRUITS = phrases("recruit, recruits, recruitment, reclutas, recrues, recrutas")


def _rules(draft: Draft) -> None:
    if (draft.values["recruit_index"] > 0).sum() < 2:
        raise InputError(f"{draft.title} needs an index above zero in two years or more.")


_RECRUIT_INDEX = Schema(
    "recruit-index",
    "A year, and an index of the fish that grow into the smallest class during it.",
    (YEAR, Role("recruit_index", "Recruit index", names=_RECRUITS, exactly=("index",))),
    _rules,
)


def _check(data: CompositeData) -> list[str]:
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
    check=_check,
    rank=220,
)
