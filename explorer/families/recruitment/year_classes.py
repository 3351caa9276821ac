"""Stock and recruit data: pairing spawners with the recruits that they gave, and their units.

A model of them declares `recruitment_age = RECRUITMENT_AGE.copy()`, and holds `YearClasses`.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from explorer.core.model import Model, Ranges
from explorer.core.parameters import Number
from explorer.core.results import Output
from explorer.data import Data
from explorer.data.recognising.amounts import fish, kilograms
from explorer.data.recognising.roles import counted
from explorer.equations import Array

RECRUITMENT_AGE = Number(
    0,
    label="Lag to recruitment",
    symbol="",
    unit="years",
    doc="Each year's spawners are paired with the recruits of this many years later. "
    "Use 0 if every row holds its own pair already.",
    whole=True,
    fixed=True,
    bounds=(0, 50),
    span=(0, 8),
    observation=True,
)


@dataclass(frozen=True, eq=False)
class YearClasses:
    """A row of `data` stands for the year class spawned in its year, counted `lag` years later."""

    data: Data
    lag: int

    @classmethod
    def of(cls, model: Model) -> "YearClasses":
        """Those of a model's data, at its `recruitment_age`."""
        key = model.data, model.value("recruitment_age")
        return model.cached("year classes", key, lambda: cls(*key))

    @property
    def years(self) -> Array | None:
        """Each row's year, if the data have years."""
        return self.data.arrays.get("year")

    @cached_property
    def pairs(self) -> tuple[Array, Array]:
        """Each row's spawners, and the recruits that they gave; NaN where either is unknown."""
        stock, recruits, years = self.data.arrays["ssb"], self.data.arrays["recruits"], self.years
        if years is None or not self.lag:
            return stock, recruits
        later = pd.Series(recruits, years).reindex(years + self.lag)
        return stock, np.asarray(later, np.float64)

    def scatter(self) -> tuple[Array, Array]:
        """The complete pairs, from the smallest stock to the largest."""
        stock, recruits = self.pairs
        rows = np.flatnonzero(np.isfinite(stock + recruits))
        rows = rows[np.argsort(stock[rows], kind="stable")]
        return stock[rows], recruits[rows]

    def lagged_columns(self, unit: str) -> list[Output]:
        """The recruits, in `unit`, moved back to their year of spawning, if they had to be."""
        if self.years is None or not self.lag:
            return []
        doc = f"The recruits of {counted(self.lag, 'year')} later."
        return [Output("offspring", "Year class", self.pairs[1], unit, doc)]

    def note(self) -> str:
        """How the rows were paired."""
        pairs = counted(int(np.isfinite(np.add(*self.pairs)).sum()), "pair")
        if self.years is None:
            unused = ", so the lag is not used" if self.lag else ""
            return f"Took each row as a pair, which gives {pairs}: there are no years{unused}."
        paired = self.data.facts.get("paired")
        if self.lag:
            warning = " The rows are headed as year classes, which need no lag." if paired else ""
            return (
                f"Paired each year's spawners with the recruits of {counted(self.lag, 'year')} "
                f"later, which gives {pairs}.{warning}"
            )
        advice = " If the recruits are listed by the year in which they arrived, set the lag."
        return f"Took each row as a year class, which gives {pairs}.{'' if paired else advice}"


def usual_lag(data: Data | None) -> dict[str, Any]:
    """The `recruitment_age` that `data` suggest, for `reset` to set before anything is guessed."""
    if not data or "year" not in data.arrays or data.facts.get("paired"):
        return {}
    age = data.about.settings.get("recruitment_age", data.facts.get("recruit_age", 0))
    return {"recruitment_age": age}


def lag_span(data: Data | None) -> Ranges:
    """The slider range of `recruitment_age` for these `data`."""
    rows = len(data.arrays["ssb"]) if data else 0
    return {"recruitment_age": (0, int(np.clip(rows // 3, 1, 8)))}


def unstated_units(model: Model) -> list[str]:
    """The note of `conversion`, if the `model`'s data leave a unit in doubt."""
    known = np.isfinite(fish(model.unit("{recruits}")) / kilograms(model.unit("{ssb}")))
    return [] if known else [conversion(model)[1]]


def conversion(model: Model) -> tuple[float, str]:
    """What turns kilograms per recruit into a model's stock per recruits, and a note of it."""
    stock, recruits = model.unit("{ssb}"), model.unit("{recruits}")
    factor = fish(recruits) / kilograms(stock)
    if np.isfinite(factor):
        return factor, f"Took the stock to be in {stock}, recruits in {recruits} and weights in kg."
    return 1.0, (
        "The units of the stock and the recruits are not both known, so stock over recruits is "
        "taken to be in kg a fish, as it is for tonnes and thousands. If it is not, the results "
        "are wrong: give the units in the headers, as 'SSB (t)' and 'Recruits (millions)'."
    )
