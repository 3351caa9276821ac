"""Pairing each year's spawners with the recruits that they gave."""

from typing import Any, Self

import numpy as np
import pandas as pd

from explorer.core.model import Model, Ranges
from explorer.core.parameters import Number
from explorer.core.results import Output
from explorer.data import STOCK_AND_RECRUITS
from explorer.data.recognising.roles import counted
from explorer.equations import Array


class YearClasses(Model):
    """A model of stock and recruit data. A row stands for the year class spawned in its year."""

    schema = STOCK_AND_RECRUITS
    example = "simulated-recruits"

    recruitment_age = Number(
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

    def reset(self, /, **values: Any) -> Self:
        # The lag decides the pairs, so it must be in place before anything is guessed from them.
        data = self.data
        if data and self.years() is not None and not data.facts.get("paired"):
            age = data.about.settings.get("recruitment_age", data.facts.get("recruit_age", 0))
            values = {"recruitment_age": age} | values
        return super().reset(**values)

    def spans(self) -> Ranges:
        rows = len(self.data.arrays["ssb"]) if self.data else 0
        return super().spans() | {"recruitment_age": (0, int(np.clip(rows // 3, 1, 8)))}

    def years(self) -> Array | None:
        return self.data.arrays.get("year")

    def pairs(self) -> tuple[Array, Array]:
        """Each row's spawners, and the recruits that they gave; NaN where either is unknown."""
        stock, recruits, years = self.data.arrays["ssb"], self.data.arrays["recruits"], self.years()
        if years is None or not self.recruitment_age:
            return stock, recruits
        return stock, self.cached(
            "offspring",
            (self.data, self.recruitment_age),
            lambda: pd.Series(recruits, years).reindex(years + self.recruitment_age).to_numpy(),
        )

    def scatter(self) -> tuple[Array, Array]:
        """The complete pairs, from the smallest stock to the largest."""
        stock, recruits = self.pairs()
        rows = np.flatnonzero(np.isfinite(stock + recruits))
        rows = rows[np.argsort(stock[rows], kind="stable")]
        return stock[rows], recruits[rows]

    def lagged_columns(self) -> list[Output]:
        """The recruits moved back to the year of their spawning, if they had to be moved."""
        if self.years() is None or not self.recruitment_age:
            return []
        doc = f"The recruits of {counted(self.recruitment_age, 'year')} later."
        return [Output("offspring", "Year class", self.pairs()[1], self.unit("{recruits}"), doc)]

    def assumptions(self) -> list[str]:
        if self.data is None:
            return []
        lag, usable = self.recruitment_age, np.isfinite(np.add(*self.pairs()))
        pairs = counted(int(usable.sum()), "pair")
        if self.years() is None:
            unused = ", so the lag is not used" * bool(lag)
            return [f"Took each row as a pair, which gives {pairs}: there are no years{unused}."]
        classes = self.data.facts.get("paired")
        if lag:
            return [
                f"Paired each year's spawners with the recruits of {counted(lag, 'year')} later, "
                f"which gives {pairs}."
                + " The rows are headed as year classes, which need no lag."
                * bool(classes)
            ]
        advice = " If the recruits are listed by the year in which they arrived, set the lag."
        return [f"Took each row as a year class, which gives {pairs}." + advice * (not classes)]
