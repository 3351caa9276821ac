"""Set-by-set records of catch rates, with the factors that might explain them."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from explorer.data.errors import InputError
from explorer.data.kinds.catch_and_index import CATCH, INDEX
from explorer.data.recognising.headers import phrases
from explorer.data.recognising.roles import YEAR, Kind, Role, Values
from explorer.data.schemas.draft import Draft
from explorer.data.schemas.schema import Schema

MOST_FACTORS = 8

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
    Kind.LABEL,
    (*VESSEL.names, *_FACTOR_NAMES),
    unless=(*_CATCH.names, *_RATE.names, "days", "hours", "swept"),
    despite=("month", "id"),
    many=True,
)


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
    """Each record's catch rate: as given in `values`, or else its catch over its effort."""
    return values["cpue"] if "cpue" in values else values["catch"] / values["effort"]


CATCH_RATES = Schema(
    "catch-rates",
    "A row for each set: its year, its catch rate (or catch and effort), and factors such as "
    "vessel, season and area, in words or numbers.",
    (replace(YEAR, repeats=True), _RATE, _CATCH, _EFFORT, _FACTOR),
    _rules,
    one_of=(_RATE, _CATCH),
    rank=100,
)
