"""The data for turning lengths into ages: a catch at length, and what ties length to age."""

import numpy as np

from explorer.data.errors import InputError
from explorer.data.kinds.catch_at_age import WHOLE_AGE
from explorer.data.kinds.length_frequency import AGED_SAMPLE, LENGTH_FREQUENCY
from explorer.data.kinds.stock_at_age import STOCK_AT_AGE
from explorer.data.recognising.headers import phrases
from explorer.data.recognising.roles import Role
from explorer.data.schemas.composite import Composite
from explorer.data.schemas.composite_data import CompositeData
from explorer.data.schemas.draft import Draft
from explorer.data.schemas.members import Member
from explorer.data.schemas.schema import Schema

MOST_CELLS = 40_000
_SURVEY = phrases("survey, surveys, indices, cpue, fleet")
_SPREAD = phrases("sd, s d, stdev, sigma, standard deviation")


def _growth_rules(draft: Draft) -> None:
    draft.require("age", "mean", "sd")
    draft.keep(np.argsort(draft.values["age"], kind="stable"))
    age, mean, sd = (draft.values[name] for name in ("age", "mean", "sd"))
    draft.refuse("age", (age % 1 != 0) | (age > 100), "is not a whole age up to 100.")
    draft.refuse("age", np.append(False, np.diff(age) != 1), "does not follow the age before.")
    draft.refuse("mean", np.append(False, np.diff(mean) < 0), "is below that of a younger age.")
    draft.refuse("mean", mean > 1e5, "is too long for a fish.")
    draft.refuse("sd", (sd <= 0) | (sd > 1e5), "is not a usable standard deviation.")
    if len(draft) < 2:
        raise InputError(f"{draft.title} needs two ages at least.")


LENGTH_AT_AGE = Schema(
    "length-at-age",
    "The mean length of each age in the catch, and its standard deviation.",
    (
        WHOLE_AGE,
        Role("mean", "Mean length", names=phrases("length, mode"), exactly=("mean",)),
        Role("sd", "Standard deviation", names=_SPREAD, despite=_SPREAD),
    ),
    _growth_rules,
)


def _check(data: CompositeData) -> list[str]:
    tables = {"catch": data["catch"]} | {f"index:{k}": v for k, v in data.each("index").items()}
    for key, one in tables.items():
        years = np.ptp(one.arrays.get("year", np.zeros(1))) + 1
        if years * len(np.unique(one.arrays["length"])) > MOST_CELLS:
            raise InputError(
                f"{data.schema.label(key)} has more than {MOST_CELLS:,} years times length "
                "classes. Use wider classes."
            )
        if ("year" in one.arrays) != ("year" in data["catch"].arrays):
            raise InputError(f"{data.schema.label(key)} and the catch must both have years.")
    return []


STOCK_AT_LENGTH = Composite.of(
    "stock-at-length",
    "The catch in numbers by length class, for one sample or many years, with any surveys, aged "
    "fish or table of length at age.",
    Member(
        "catch",
        "Catch at length",
        LENGTH_FREQUENCY,
        names=phrases("catches, landings, cal"),
        unless=(*_SURVEY, "index"),
    ),
    Member("index", "Survey", LENGTH_FREQUENCY, False, many=True, names=_SURVEY),
    Member("key", "Aged fish", AGED_SAMPLE, False, names=phrases("alk, aged, otolith, otoliths")),
    Member("growth", "Length at age", LENGTH_AT_AGE, False, names=("modes",)),
    STOCK_AT_AGE.member("stock_weight"),
    STOCK_AT_AGE.member("maturity"),
    check=_check,
)
