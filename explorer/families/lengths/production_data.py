"""Catches by year, perhaps with indices, and the lengths sampled in some of those years."""

from dataclasses import replace

import numpy as np

from explorer.data.errors import InputError
from explorer.data.kinds.catch_and_index import CATCH, INDEX, catch_rules
from explorer.data.kinds.length_frequency import LENGTH_FREQUENCY
from explorer.data.recognising.headers import phrases
from explorer.data.recognising.roles import YEAR
from explorer.data.schemas.composite import Composite
from explorer.data.schemas.composite_data import CompositeData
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


def _check(data: CompositeData) -> list[str]:
    catches, lengths = data["catch"].arrays, data["lengths"].arrays
    if "year" not in lengths:
        raise InputError("Lengths: add a column for the year in which the fish were measured.")
    fished = catches["year"][np.isfinite(catches["catch"])]
    sampled = np.unique(lengths["year"][lengths["count"] > 0])
    outside, span = np.setdiff1d(sampled, fished), f"{fished[0]:.0f} to {fished[-1]:.0f}"
    if len(outside) == len(sampled):
        raise InputError(f"No lengths are from the years of the catches, {span}. Check the years.")
    years = ", ".join(f"{year:.0f}" for year in outside)
    return [f"Left out the lengths of {years}: the catches run from {span}."] * bool(years)


CATCH_AND_LENGTHS = Composite.of(
    "catch-and-lengths",
    "Catches by year with any indices, and numbers at length in one or more of those years.",
    Member("catch", "Catches", _CATCHES, names=_CATCH_WORDS, unless=_LENGTH_WORDS),
    Member("lengths", "Lengths", LENGTH_FREQUENCY, names=_LENGTH_WORDS),
    check=_check,
    rank=210,
)
