"""The data of a per-recruit analysis: what a fish weighs, spawns and suffers at each age."""

import numpy as np

from explorer.data.errors import InputError
from explorer.data.recognising.headers import phrases
from explorer.data.recognising.roles import Role
from explorer.data.schemas.draft import Draft
from explorer.data.schemas.measures import AGE
from explorer.data.schemas.schema import Schema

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
)
