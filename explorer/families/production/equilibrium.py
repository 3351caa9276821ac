"""Equilibrium fits of catch rate against effort. They are here to show how they mislead."""

from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np

from explorer.core.estimable import EstimableModel
from explorer.core.model import Ranges, Values
from explorer.core.parameters import Column, Number
from explorer.core.questions import Question
from explorer.core.results import Output
from explorer.data import CATCH_AND_INDEX, InputError
from explorer.equations import Array
from explorer.families.production.models import Fox, ProductionModel, Schaefer
from explorer.inference.checks import Check, verdict
from explorer.inference.intervals import Interval
from explorer.inference.likelihood import Likelihood, Series
from explorer.inference.words import rough

_AGREEMENT = 1.1  # two MSYs within this ratio would lead to much the same advice
_EFFORT = {"Effort is the catch C over the catch rate U": r"E_y = \frac{C_y}{U_y}"}


class EquilibriumModel(EstimableModel):
    """A line through catch rate and effort, as if each year's catch could be taken for ever."""

    group = Question.INDEX
    source = "ICES (1999), Cooperative Research Report 230, 1995 meeting, section 3.2"
    schema = CATCH_AND_INDEX
    example = "simulated-stock"
    dynamic: ClassVar[type[ProductionModel]]

    unfished_index = Number(
        1,
        label="Unfished index",
        symbol="a",
        unit="index units",
        doc="The catch rate at no effort: where the line meets the axis.",
        positive=True,
    )
    slope = Number(
        0,
        label="Decline with effort",
        symbol="b",
        unit="per unit effort",
        doc="How fast the catch rate falls as effort rises. MSY exists only if it is above zero.",
        advice="Effort has varied too little to show its effect. Use a dynamic model.",
    )
    index = Column("index", label="Index", doc="The index taken as the catch rate.")

    def predict(self, effort: Array, p: Values) -> Array:
        """The catch rate that this `effort` would sustain, for each set in `p`."""
        raise NotImplementedError

    def transform(self, index: Array) -> Array:
        """An `index` on the scale on which the relation is a straight line."""
        raise NotImplementedError

    def best_effort(self, p: Values) -> Array:
        """The effort at MSY, for each set in `p`."""
        raise NotImplementedError

    def _series(self) -> tuple[Array, Array, Array]:
        """Year, catch and index, in every row of the data."""
        arrays, (name,) = self.data.arrays, self.value("index")
        return arrays["year"], arrays["catch"], arrays[name]

    def points(self) -> tuple[Array, Array, Array]:
        """Year, effort and index, in the years that have both a catch and an index."""

        def find() -> tuple[Array, Array, Array]:
            year, catch, index = self._series()
            used = np.isfinite(catch * index)
            if used.sum() < 2 or not catch[used].any():
                raise InputError("An equilibrium fit needs two years with a catch and an index.")
            return year[used], (catch / index)[used], index[used]

        return self.cached("points", (self.data, self.index), find)

    def _steepest(self) -> float:
        _, effort, index = self.points()
        top = index.max()
        return float((self.transform(top) - self.transform(top / 10)) / effort.max())

    def guess(self) -> dict[str, float]:
        return {"unfished_index": float(self.points()[2].max()), "slope": self._steepest() / 2}

    def spans(self) -> Ranges:
        return {"slope": (-self._steepest(), 2 * self._steepest())}

    def likelihood(self) -> Likelihood:
        return Likelihood((Series(self.value("index")[0], self.points()[0]),))

    def errors(self) -> tuple[Any, ...]:
        return self.key, *super().errors()  # each form has its own scale of error

    def residuals(self, p: Values) -> Array:
        _, effort, index = self.points()
        return self.transform(index) - (self.transform(p.unfished_index) - p.slope * effort)

    def dynamic_fit(self) -> tuple[float, bool]:
        """MSY by the matching dynamic model on the same index, and whether that fit is usable."""

        def fit() -> tuple[float, bool]:
            found = self.dynamic(self.data, indices=self.value("index")).best_fit()
            return found.quantities["msy"], verdict(found.checks)[0] != "unsound"

        return self.cached("dynamic", (self.data, self.index), fit)

    def derive(self, p: Values) -> list[Output]:
        effort, unit = np.where(p.slope > 0, self.best_effort(p), np.nan), self.unit("{catch}")
        dynamic, usable = self.dynamic_fit()
        return [
            *self.scores(p),
            Output(
                "msy",
                "Equilibrium MSY",
                effort * self.predict(effort, p),
                unit,
                "The top of the yield curve, if every year's catch had been sustainable.",
                headline=True,
            ),
            Output("effort_msy", "Effort at MSY", effort, "", "In catch ÷ index.", True),
            Output(
                "dynamic_msy",
                "Dynamic model's MSY" if usable else "Dynamic MSY (unreliable)",
                np.full(p.size, dynamic),
                unit,
                f"From the {self.dynamic.title} model, which follows the stock from year to year.",
                headline=True,
            ),
        ]

    def tabulate(self, p: Values) -> dict[str, list[Output]]:
        (year, catch, index), (name,) = self._series(), self.value("index")
        effort, units = catch / index, self.data.units
        predicted = self.predict(effort, p)[0]
        residual = self.transform(index) - self.transform(predicted)
        return {
            "sheet": [
                Output("year", "Year", year.astype(int), exact=True),
                Output("catch", "Catch", catch, units["catch"], source="catch"),
                Output("index", name, index, units.get(name, ""), source=name),
                Output("effort", "Effort", effort, doc="Catch over index."),
                Output("predicted", "Predicted index", predicted, units.get(name, "")),
                Output(
                    "equilibrium_yield", "Equilibrium yield", predicted * effort, units["catch"]
                ),
                Output("residual", "Residual", residual, doc="On the scale of the fitted line."),
            ]
        }

    def infeasible_reason(self) -> str | None:
        if self.slope > 0:
            return None
        return "The catch rate does not fall with effort, so the yield has no peak and no MSY."

    def own_checks(self, intervals: Mapping[str, Interval]) -> list[Check]:
        ours, (dynamic, usable) = self.quantities["msy"], self.dynamic_fit()
        both = (
            f"The equilibrium MSY is {rough(ours)}, against {rough(dynamic)} from the "
            f"dynamic {self.dynamic.title} model{'' if usable else ', whose own fit is unsound'}."
        )
        advice = "Use the dynamic model, and read its own checks."
        if infeasible_reason := self.infeasible_reason():
            return [Check("equilibrium", False, "There is no MSY", f"{infeasible_reason} {advice}")]
        if usable and 1 / _AGREEMENT < ours / dynamic < _AGREEMENT:
            return [Check("equilibrium", True, "The dynamic model agrees", both)]
        cause = "This fit mistakes a stock that is being run down, or rebuilt, for one in balance."
        return [
            Check(
                "equilibrium",
                False,
                "The dynamic model does not bear it out",
                f"{both} {cause} {advice}",
            )
        ]


class EquilibriumSchaefer(EquilibriumModel):
    """A straight line of catch rate on effort: simple, once popular, and often too hopeful."""

    key = "equilibrium-schaefer"
    title = "Equilibrium Schaefer"
    dynamic = Schaefer
    equations = {
        **_EFFORT,
        "If the stock were always in balance with the effort": r"\hat{U} = a - b E",
        "Yield is effort times catch rate, and peaks at": r"\text{MSY} = \frac{a^2}{4 b}",
        "The fit makes this sum least": r"\text{SSE} = \sum_y (U_y - \hat{U}_y)^2",
    }

    def predict(self, effort: Array, p: Values) -> Array:
        return p.unfished_index - p.slope * effort

    def transform(self, index: Array) -> Array:
        return index

    def best_effort(self, p: Values) -> Array:
        return p.unfished_index / (2 * p.slope)


class EquilibriumFox(EquilibriumModel):
    """A straight line of log catch rate on effort, with the same flaw as its Schaefer twin."""

    key = "equilibrium-fox"
    title = "Equilibrium Fox"
    dynamic = Fox
    equations = {
        **_EFFORT,
        "If the stock were always in balance with the effort": r"\hat{U} = a \, e^{-b E}",
        "Yield is effort times catch rate, and peaks at": r"\text{MSY} = \frac{a}{b \, e}",
        "The fit makes this sum least": r"\text{SSE} = \sum_y (\ln U_y - \ln \hat{U}_y)^2",
    }

    def predict(self, effort: Array, p: Values) -> Array:
        return p.unfished_index * np.exp(-p.slope * effort)

    def transform(self, index: Array) -> Array:
        return np.log(index)

    def best_effort(self, p: Values) -> Array:
        return 1 / p.slope
