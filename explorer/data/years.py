"""A range of years, as a user gives it."""

import re
from collections.abc import Iterable

from explorer.data.errors import InputError
from explorer.data.medium import how

Years = tuple[int, int]  # the first and the last, both included

_YEAR = r"\s*([0-9]{1,4})(?:\.0)?\s*"


def as_years(given: object) -> Years:
    """The first and the last year in a pair, or in text such as "1990-2010"."""
    pair = isinstance(given, Iterable) and not isinstance(given, str)
    text = "-".join(map(str, given)) if pair else str(given)  # type: ignore[call-overload]
    if not (found := re.fullmatch(f"{_YEAR}[-–:,]{_YEAR}", text)):
        example = how(page="1990 and 2010", terminal="--years 1990-2010", python="(1990, 2010)")
        raise InputError(
            f"The years must be a first and a last whole year, as in {example}, not {text[:40]!r}."
        )
    first, last = map(int, found.groups())
    if first > last:
        raise InputError(f"The first year, {first}, is after the last, {last}.")
    return first, last


def how_to_choose_years() -> str:
    """The way to use only some years, as the end of a sentence."""
    return how(
        page="with the Years boxes above the sliders",
        terminal="with --years FIRST-LAST",
        python="with years=(first, last)",
    )
