"""Set-by-set records of catch rates, with the factors that might explain them."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from explorer.data.catch_and_index import CATCH, INDEX
from explorer.data.draft import Draft
from explorer.data.errors import InputError
from explorer.data.grid import quote, show
from explorer.data.headers import phrases
from explorer.data.matching import Match
from explorer.data.numerals import is_missing, to_number
from explorer.data.roles import YEAR, Kind, Role, Values
from explorer.data.schema import Data, Schema
from explorer.data.table import Table

MOST_FACTORS = 8
MOST_NAMES = 2000  # of the levels of all the factors

VESSEL = Role(
    "vessel",
    "Vessel",
    names=phrases("vessel, boat, ship, skipper, buque, barco, embarcacion, navio, navire, bateau"),
)
_FACTOR_NAMES = phrases(
    "factor, season, quarter, month, area, region, zone, division, stratum, ground, gear, fleet, "
    "port, bait, target, class, temporada, trimestre, mes, zona, arte, flota, puerto, saison, "
    "mois, engin"
)
_RATE = replace(INDEX, name="cpue", label="Catch rate", many=False, required=False, stand_in=None)
_CATCH = replace(CATCH, required=False)
_EFFORT = replace(INDEX.stand_in or CATCH, required=False)
_FACTOR = Role(
    "factor",
    "Factor",
    Kind.NUMBER,
    (*VESSEL.names, *_FACTOR_NAMES),
    unless=(*_CATCH.names, *_RATE.names, "days", "hours", "swept"),
    despite=("month", "id"),
    many=True,
    levels={1.0: "the first level"},  # having levels lets a column of words play the role
)


def level_names(data: Data, factor: str) -> dict[float, str]:
    """The words that a factor's codes stand for, if it was written in words."""
    prefix = f"{factor} = "
    return {v: k.removeprefix(prefix) for k, v in data.facts.items() if k.startswith(prefix)}


class _Records(Schema):
    """Data hold only numbers, so a factor in words is numbered, and its words kept as facts."""

    def _data(self, match: Match, tables: list[Table]) -> Data:
        coded, words = [], []
        for column in match.columns[_FACTOR]:
            cells = [cell for cell in dict.fromkeys(column.cells) if not is_missing(cell)]
            codes: dict[str, float] = {}
            if any(to_number(cell, column.decimal_mark()) is None for cell in cells):
                codes = {w: float(n) for n, w in enumerate(sorted(set(map(show, cells))), start=1)}
                known = {cell: codes[show(cell)] for cell in cells}
                column = replace(column, cells=tuple(known.get(c, "") for c in column.cells))
            coded.append(column)
            words.append(codes)
            if sum(map(len, words)) > MOST_NAMES:
                raise InputError(
                    f"With {quote(column.header)} the factors have over {MOST_NAMES:,} levels. "
                    "Leave it out, or group its values."
                )
        data = super()._data(replace(match, columns=match.columns | {_FACTOR: coded}), tables)
        pairs = zip(data.columns["factor"], words, strict=True)
        return replace(data, facts={f"{f} = {w}": n for f, own in pairs for w, n in own.items()})


def _rules(draft: Draft) -> None:
    if len(draft.columns["factor"]) > MOST_FACTORS:
        raise InputError(f"{draft.title} has over {MOST_FACTORS} factors. Choose fewer.")
    needed = ["cpue"] if "cpue" in draft.values else ["catch", "effort"]
    if not all(name in draft.values for name in needed):
        raise InputError(f"{draft.title} needs a catch rate, or both a catch and an effort.")
    draft.require("year", *needed, *draft.columns["factor"])
    if "effort" in needed:
        draft.leave_out(draft.values["effort"] == 0, "no effort")
    with np.errstate(over="ignore"):
        rates = catch_rates(draft.values)
    draft.refuse(needed[0], (rates > 1e100) | ((rates > 0) & (rates < 1e-100)), "is unusable.")
    years = draft.values["year"][rates > 0]
    if not 2 <= len(np.unique(years)) < len(years):
        raise InputError(
            f"{draft.title} needs catches in at least two years, with a row for each set or trip "
            "and so several rows to a year."
        )


def catch_rates(values: Mapping[str, Values]) -> Values:
    return values["cpue"] if "cpue" in values else values["catch"] / values["effort"]


CATCH_RATES = _Records(
    "catch-rates",
    "A row for each set: its year, its catch rate (or catch and effort), and factors such as "
    "vessel, season and area, in words or numbers.",
    (replace(YEAR, repeats=True), _RATE, _CATCH, _EFFORT, _FACTOR),
    _rules,
    one_of=(_RATE, _CATCH),
)
