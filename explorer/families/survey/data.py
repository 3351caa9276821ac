"""Surveys by year and age that need no catch beside them."""

from dataclasses import replace

import numpy as np
import pandas as pd

from explorer.data.kinds.age_arrays import Fleet, Labels
from explorer.data.kinds.aligning import fleet_of
from explorer.data.kinds.stock_at_age import STOCK_AT_AGE
from explorer.data.recognising.roles import Values
from explorer.data.schemas.composite import Composite
from explorer.data.schemas.composite_data import CompositeData
from explorer.data.schemas.validated import Data


def _fleets(data: CompositeData) -> tuple[Fleet, ...]:
    return tuple(fleet_of(one, name) for name, one in data.each("index").items())


def surveys_of(data: Data) -> tuple[Fleet, ...]:
    return data.derived(_fleets)


def _check(data: CompositeData) -> list[str]:
    surveys_of(data)  # which refuses a mistyped year or age
    return ["The catch is not used."] * ("catch" in data.tables)


SURVEYS_AT_AGE = replace(
    Composite.of(
        "surveys-at-age",
        "One or more surveys' indices by year and age, with any natural mortality, weights and "
        "maturity. No catch is needed.",
        replace(STOCK_AT_AGE.member("index"), required=True),
        *(replace(one, required=False) for one in STOCK_AT_AGE.members if one.name != "index"),
        check=_check,
        split=STOCK_AT_AGE.split,
        listing=STOCK_AT_AGE.listing,
    ),
    part_of=STOCK_AT_AGE.name,
    rank=180,
    file_words=STOCK_AT_AGE.member("index").schema.file_words,
)


def nearest(data: Data, years: Labels, ages: Labels) -> tuple[Values, bool]:
    """A table of values on these labels, and whether any had to come from the nearest it has."""
    frame = pd.DataFrame({"year": 0, "age": 0, **data.arrays})
    table = frame.pivot_table("value", "year", "age")
    rows, columns = (
        labels * float(name in data.arrays) for name, labels in (("year", years), ("age", ages))
    )
    lacking = np.isnan(table.reindex(index=rows, columns=columns).to_numpy()).any()
    table = table.ffill().bfill().reindex(index=rows, columns=columns, method="nearest")
    return table.to_numpy(float), bool(lacking)
