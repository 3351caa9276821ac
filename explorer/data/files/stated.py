"""What a user may state of a table that its cells do not: its plus group, season and unit."""

import re
from collections.abc import Mapping, Sequence
from math import isfinite

from explorer.data.errors import InputError
from explorer.data.recognising.amounts import fish, kilograms
from explorer.data.recognising.grid import quote
from explorer.data.recognising.numerals import to_number

Facts = dict[str, float]
PlusGroup = bool | int | str
Season = float | Sequence[float] | str


def restated(
    facts: Mapping[str, float],
    plus_group: PlusGroup | None = None,
    season: Season | None = None,
    unit: str | None = None,
) -> Facts:
    """The `facts` with these stated. None keeps what was said before, and "" withdraws it."""
    found = dict(facts)
    for said, parse, names in (
        (plus_group, _plus_group, ("plus_group", "plus_age")),
        (season, _season, ("start", "end")),
        (unit, _unit, ("kilograms", "fish")),
    ):
        if said is not None:
            found = {name: value for name, value in found.items() if name not in names}
            found |= {} if said == "" else parse(said)  # type: ignore[arg-type]
    return found


def after_at(facts: Mapping[str, float], said: str) -> Facts:
    """The `facts` with what is `said` after the @ of FILE@no-plus, FILE@0.5-0.75 or FILE@g."""
    try:
        if said.endswith(("plus", "+")):
            return restated(facts, plus_group=said)
        return restated(facts, unit=said) if said[:1].isalpha() else restated(facts, season=said)
    except InputError:
        raise InputError(
            f"Cannot read {quote(f'@{said}')}. Give a survey's season, as in FILE@0.5-0.75, a "
            "unit, as in FILE@g or FILE@thousands, or say whether the last age is a plus group, "
            "by FILE@plus or FILE@no-plus."
        ) from None


def _plus_group(said: PlusGroup) -> Facts:
    if (text := str(said)) in ("plus", "True", "no-plus", "False"):
        return {"plus_group": float(text in ("plus", "True"))}
    if re.fullmatch(r"[0-9]{1,3}\+?", text):
        return {"plus_group": 1.0, "plus_age": float(text.rstrip("+"))}
    raise InputError(f"The plus group is True, False or an age, and not {quote(text)}.")


def _season(said: Season) -> Facts:
    parts = said if isinstance(said, list | tuple) else re.split("[-–]", str(said))
    ends = [to_number(str(part).strip(), ".") for part in parts]
    if not 0 < len(ends) <= 2 or ends[0] is None or ends[-1] is None:
        raise InputError(
            f"The season {quote(str(said))} is not a fraction of the year, or a start and an end."
        )
    return {"start": ends[0], "end": ends[-1]}


def _unit(said: str) -> Facts:
    for name, size in (("kilograms", kilograms(str(said))), ("fish", fish(str(said)))):
        if isfinite(size):
            return {name: size}
    raise InputError(f"The unit {quote(str(said))} is not g, kg, t, fish, thousands or millions.")
