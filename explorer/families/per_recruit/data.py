"""Tables of schedules by age, and life histories for the bundled stock and recruit data."""

from typing import Any

import numpy as np

from explorer.data.about import About
from explorer.data.errors import InputError
from explorer.data.recognising.headers import phrases
from explorer.data.recognising.roles import Role
from explorer.data.schemas.draft import Draft
from explorer.data.schemas.measures import AGE
from explorer.data.schemas.schema import Schema
from explorer.families.growth.models import VonBertalanffy
from explorer.families.growth.weight import LengthWeight
from explorer.families.maturity.model import LogisticMaturity
from explorer.families.selectivity.models import LogisticSelectivity

_MOST_AGES = 200
_ROLES = (
    AGE,
    Role("selectivity", "Selectivity", names=phrases("selectivity, selection, exploitation, sel")),
    Role(
        "natural_mortality",
        "Natural mortality",
        names=phrases("natural mortality, natmor"),
        exactly=("m",),
    ),
    Role(
        "stock_weight",
        "Weight in the stock",
        names=phrases("weight, west, wt"),
        unless=phrases("catch, landings"),
    ),
    Role("maturity", "Maturity", names=phrases("maturity, mature, matprop, mat")),
    Role(
        "catch_weight",
        "Weight in the catch",
        names=phrases("catch weight, weight in the catch, landings weight, weca"),
        required=False,
    ),
    *(
        Role(
            f"{rate}_before_spawning",
            f"Share of {rate.upper()} before spawning",
            names=phrases(f"{rate} before spawning, prop {rate}, prop{rate}, {rate}prop"),
            required=False,
        )
        for rate in "fm"
    ),
)


def _rules(draft: Draft) -> None:
    draft.require("age")
    draft.keep(np.argsort(draft.values["age"], kind="stable"))
    if not 2 <= len(draft) <= _MOST_AGES:
        raise InputError(f"{draft.title} must have 2 to {_MOST_AGES} ages, not {len(draft)}.")
    ages = draft.values["age"]
    draft.refuse("age", ages % 1 != 0, "is not a whole age.")
    draft.refuse("age", np.append(False, np.diff(ages) != 1), "does not follow the age before it.")
    for name, values in draft.values.items():
        draft.refuse(name, np.isnan(values), "is missing. Every age needs a value.")
        if name == "maturity" or name.endswith("spawning"):
            draft.refuse(name, values > 1, "is above 1. Give a share, not a percentage.")
    draft.refuse("natural_mortality", draft.values["natural_mortality"] == 0, "must be above zero.")
    for name in ("selectivity", "stock_weight", "maturity"):
        if not draft.values[name].any():
            raise InputError(f"{draft.title} has no '{name}' above zero. Check which column it is.")


SCHEDULES = Schema(
    "schedules",
    "Selectivity, natural mortality, weight and maturity, with a row for each age.",
    _ROLES,
    _rules,
    unique=("age",),
    rank=140,
)


# L∞, k and t₀; a and b of weight in kg; the ages at which half are mature and half selected.
# The Icelandic growth and weight are from ICES (1999), 1995 meeting. All the rest is assumed.
_SMALL_FISH = (40, 0.3, 0), (1e-5, 3), (3, 2.5)
_FISH = {
    "icelandic-cod-recruits": ((153.8, 0.1073, 0), (4.5e-6, 3.1753), (6.5, 4.5)),
    "icelandic-haddock-recruits": ((89.1, 0.183, -0.681), (1.11e-5, 2.952), (4, 4)),
}


def is_icelandic(about: About) -> bool:
    """Whether data are `about` a stock whose growth, weight and M the report gives."""
    return (about.name or about.edited_from) in _FISH


def life_for(about: About) -> dict[str, Any]:
    """The life history of the stock that data are `about`, or else that of the example."""
    fish = _FISH.get(about.name or about.edited_from, _SMALL_FISH)
    (l_inf, k, t0), (a, b), (mature, selected) = fish
    return {
        "natural_mortality": 0.2,
        "oldest_age": 20,
        "oldest_fish": "plus",
        "growth": VonBertalanffy.bare(l_inf=l_inf, k=k, t0=t0),
        "weight": LengthWeight.bare(a=a, b=b),
        "maturity": LogisticMaturity.bare(by="age", x50=mature, x95=1.5 * mature),
        "selectivity": LogisticSelectivity.bare(by="age", x50=selected, x95=1.5 * selected),
    }
