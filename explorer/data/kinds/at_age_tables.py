"""The tables that go with a catch at age: surveys, and weights and rates by year and age."""

from dataclasses import replace

import numpy as np

from explorer.data.errors import InputError
from explorer.data.files.table import Table
from explorer.data.kinds.catch_at_age import (
    CATCH_AT_AGE,
    PLUS,
    WHOLE_AGE,
    YEARS,
    honour_no_plus,
    mark_plus_groups,
)
from explorer.data.kinds.lowestoft import only_table
from explorer.data.medium import how
from explorer.data.recognising.headers import mention, phrases, words
from explorer.data.recognising.matching import Match
from explorer.data.recognising.roles import YEAR, Role
from explorer.data.schemas.draft import Draft
from explorer.data.schemas.measures import AGE
from explorer.data.schemas.schema import Schema
from explorer.data.schemas.wide import Wide, lone_row

_RATES = phrases("index, indices, indice, cpue, lpue, survey, abundance, density, per")
_VAGUE = phrases("value, values, data, n, x")
_INDEX = Role(
    "index",
    "Index",
    names=(*_RATES[:-1], *phrases("catch, catches, number, numbers")),
    exactly=_VAGUE,
    unit="relative numbers",
)
_AGE = replace(WHOLE_AGE, unit="years")
_EFFORT = Role(
    "effort",
    "Effort",
    names=phrases("effort, esfuerzo"),
    unless=_RATES,
    required=False,
    unit="relative",
)
_START = Role("start", "Season's start", exactly=phrases("start, startf, timing"), required=False)
_END = Role("end", "Season's end", exactly=phrases("end, endf"), required=False)


def _order(draft: Draft, value: str) -> None:
    """Sort by whichever of year and age there are, and refuse a second value for one cell."""
    keys = [name for name in ("year", "age") if name in draft.values]
    draft.keep(~np.isnan(draft.values[value]))
    draft.require(*keys, value)
    if "age" in keys:
        draft.refuse("age", draft.values["age"] % 1 != 0, "is not a whole age.")
    cell = f"for the same {' and '.join(keys)}" if keys else "with no year or age"
    draft.sort_by(keys, value, f"is a second value {cell}. Give just one.")


def _season(draft: Draft) -> None:
    """Columns that give the season become facts, unless it was stated outside the table."""
    stated = "start" in draft.facts
    for name in ("start", "end"):
        if name in draft.values:
            draft.refuse(name, draft.values[name] > 1, "is not a fraction of the year, 0 to 1.")
            given = draft.values[name][~np.isnan(draft.values[name])]
            if len(given) and not stated:
                varies = np.ptp(given) > 0
                draft.facts[name] = float(given.mean() if varies else given[0])
                if varies:
                    draft.notes.append(f"The season's {name} varies: used its mean.")
            draft.drop(name, name)
    if not {"start", "end"} & set(draft.facts):
        fishery = "effort" in draft.values
        draft.facts |= {"start": 0.0, "end": float(fishery)}
        draft.notes.append(
            f"No season is given, so took it as {'the whole year' if fishery else '1 January'}. "
            + how(
                page="To change that, type its Season as you load it.",
                terminal="To change that, write FILE@0.5-0.75, in fractions of the year.",
                python="To change that, give read(FILE, season=(0.5, 0.75)).",
            )
        )
    start = draft.facts.setdefault("start", draft.facts.get("end", 0.0))
    end = draft.facts.setdefault("end", start)
    if not 0 <= start <= end <= 1:
        raise InputError(
            f"{draft.title}: the season runs from {start:g} to {end:g}. Give its start and then "
            "its end, as fractions of the year from 0 to 1."
        )


def _survey_rules(draft: Draft) -> None:
    draft.add("plus", np.nan_to_num(draft.values.get("plus", np.zeros(len(draft)))))
    honour_no_plus(draft)
    header = draft.labels.get("index")
    if "effort" in draft.values and header and not mention(words(header), _RATES):
        effort = draft.values["effort"]
        with np.errstate(over="ignore"):
            rate = draft.values["index"] / np.where(effort > 0, effort, np.nan)
        draft.refuse("effort", np.isinf(rate), "is too small an effort to divide by.")
        draft.leave_out(np.isnan(rate) & (draft.values["index"] > 0), "no effort")
        draft.values["index"] = rate[draft.first_rows]
        if (effort != 1).any():
            draft.notes.append("Divided the catches by the effort.")
    _season(draft)
    _order(draft, "index")


SURVEY_WORDS = phrases("survey, surveys, indices, cpue, tuning, fleet, fleets")
SURVEY_AT_AGE = Schema(
    "survey-at-age",
    "An index of numbers by year and age, or one fleet's catches with its effort.",
    (replace(YEARS, required=True), _AGE, _INDEX, PLUS, _EFFORT, _START, _END),
    _survey_rules,
    prepare=mark_plus_groups,
    wide=Wide((YEAR, AGE), "numbers", carried=(_EFFORT, _START, _END)),
    unpack=only_table,
    unique=("year", "age"),
    rank=190,
    file_words=("index", *SURVEY_WORDS),
)


def _catch_rules(draft: Draft) -> None:
    if draft.labels.get("plus"):  # a column of the user's own, which may deny a plus group
        draft.facts.setdefault("plus_group", float(np.nansum(draft.values["plus"]) > 0))
    CATCH_AT_AGE.rules(draft)


CATCH_BY_YEAR_AND_AGE = replace(
    CATCH_AT_AGE,
    rules=_catch_rules,
    records=lambda *_: None,  # a sample of fish is not the whole catch
    description="The catch in numbers by year and age.",
    roles=(replace(YEARS, required=True), _AGE, *CATCH_AT_AGE.roles[2:]),
)


def _upright(table: Table) -> Table:
    """One row of values under a row of ages, turned into two columns."""
    grid = table.chosen_grids[0]
    if len(table.chosen_grids) > 1 or not (found := lone_row(grid)):
        return table
    rows = (("age", "value"), *found[1])
    return replace(table, grids=(replace(grid, rows=rows, origin="frame"),))


def _need_header(match: Match, table: Table) -> None:
    """With years and ages both optional, the order of several columns tells nothing."""
    if match.assumed and len(match.sheets[0].columns) > 1:
        raise InputError(
            f"{match.title} needs a header over rows of numbers: 'year' and the ages, or 'age' "
            "and 'value'."
        )


def by_year_and_age(
    name: str, label: str, names: str, most: float = np.inf, unit: str = ""
) -> Schema:
    """Values that may be the same in every year, at every age, or both."""

    def rules(draft: Draft) -> None:
        draft.refuse("value", draft.values["value"] > most, f"is above {most:g}: too much.")
        _order(draft, "value")

    said = phrases(names)
    value = Role(
        "value", label, names=said, exactly=(*_VAGUE, *said), despite=("proportion",), unit=unit
    )
    return Schema(
        name,
        f"{label} by year and age, by age alone, or one value for all.",
        (YEARS, replace(_AGE, required=False), value),
        rules,
        wide=Wide((YEAR, AGE), "value"),
        prepare=_need_header,
        unpack=_upright,
        unique=("year", "age"),
    )


LANDINGS = Schema(
    "landings-by-year",
    "The total weight landed in each year.",
    (YEAR, Role("value", "Landings", names=phrases("landings, caton, yield"), exactly=_VAGUE)),
    lambda draft: draft.require("value"),
)
