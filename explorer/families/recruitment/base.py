"""What every stock-recruit curve shares: least squares on the logarithm of recruitment."""

from collections.abc import Mapping, Sequence
from typing import ClassVar

import numpy as np

from explorer.core.curve import Curve, Observed
from explorer.core.model import Ranges, Values
from explorer.core.questions import Question
from explorer.core.results import Output, Table
from explorer.equations import Array
from explorer.families.recruitment import evidence
from explorer.families.recruitment.year_classes import YearClasses
from explorer.inference.checks import Check
from explorer.inference.intervals import Interval


def rounded(value: float) -> float:
    return float(f"{value:.2g}")


class RecruitmentCurve(YearClasses, Curve):
    """Recruits as a function of the spawning stock. In most forms `a` only sets the height."""

    group = Question.RECRUITS
    source = "ICES (1999), Cooperative Research Report 230, 1993 meeting, sections 3.1 and 3.2"
    logged = True
    x, y = "ssb", "recruits"
    infeasible = "the curve gives no recruits at some of the stock sizes"
    restates: ClassVar[bool] = False  # whether it is another form, in other parameters

    # What a form declares

    def equilibrium(self, spawners_per_recruit: Array, p: Values) -> Array:
        """The stable spawning stock at these spawners per recruit; 0 where it collapses."""
        raise NotImplementedError

    def slope(self, p: Values) -> Array:
        """Recruits per unit of stock at the origin."""
        raise NotImplementedError

    def best_survival(self, p: Values) -> Array:
        """The greatest R/S. The stock collapses when spawners per recruit fall below 1 over it."""
        return self.slope(p)

    def outline(self) -> dict[str, float]:
        """A guess at every parameter but `a`."""
        return {}

    def fit_shape(self, spawners: Array, recruits: Array) -> dict[str, Array]:
        """Every parameter but `a`, for each row of `spawners` and `recruits`. It is optional."""
        raise NotImplementedError

    # What follows from it

    def observe(self) -> Observed:
        return Observed(*self.pairs())

    def stocks(self) -> tuple[float, float, float]:
        """The smallest, the middle and the largest stock seen."""
        x = self.pooled().x
        return x[0], float(np.median(x)), x[-1]

    def log_shape(self, spawners: Array, shape: Mapping[str, Array]) -> Array:
        """ln R at `spawners` when `a` is 1, for each set of the other parameters in `shape`."""
        size = max(map(len, shape.values()), default=1)
        return np.log(self.curve(spawners, Values(self, {**shape, "a": np.ones(size)})))

    def heights(self, shape: Mapping[str, Array]) -> tuple[Array, Array]:
        """For each set of the other parameters in `shape`, the best `a` and its sum of squares."""
        pooled = self.pooled()
        residuals = pooled.mean - self.log_shape(pooled.x, shape)
        level = residuals @ pooled.weight / pooled.weight.sum()
        return np.exp(level), (residuals - level[:, None]) ** 2 @ pooled.weight

    def guess(self) -> dict[str, float]:
        outline = {name: rounded(value) for name, value in self.outline().items()}
        height, _ = self.heights({name: np.array([value]) for name, value in outline.items()})
        return {"a": rounded(height[0]), **outline}

    def limits(self) -> Ranges:
        # Wide enough to reach both a level line and a line through the origin.
        return {name: (value / 1e7, value * 1e7) for name, value in self._sized().items()}

    def spans(self) -> Ranges:
        reach = {name: 6 if name == "a" else 20 for name in self._sized()}
        sized = {name: (v / reach[name], v * reach[name]) for name, v in self._sized().items()}
        return super().spans() | sized

    def _sized(self) -> dict[str, float]:
        """The guesses whose ranges depend on the units of the data."""
        declared = self.estimable()
        return {name: v for name, v in self.guess().items() if declared[name].softbounds is None}

    def own_quantities(self, p: Values) -> list[Output]:
        sse = self.likelihood().squares(self.residuals(p))
        sigma = np.sqrt(sse / self.pooled().count)
        doc = "The standard deviation of ln R about the curve."
        return [Output("sigma", "Scatter σ", sigma, doc=doc, headline=True)]

    def fit_columns(self, p: Values) -> list[Output]:
        return [*self.lagged_columns(), *super().fit_columns(p)]

    def tabulate(self, p: Values) -> dict[str, Table]:
        return super().tabulate(p) | {"tests": self.tests}

    def rivals(self) -> Sequence[Curve]:
        """One curve under two names would get twice its share of the support."""
        return [one for one in super().rivals() if not one.restates]

    def tests(self) -> list[Output]:
        """What the data say about the shape of the curve, whatever the sliders are at."""

        def run() -> list[Output]:
            fitted = {one.key: one for one in self.rivals()}
            return evidence.tests(fitted, *self.scatter())

        return self.cached("tests", (self.observed(),), run)

    def own_checks(self, intervals: Mapping[str, Interval]) -> list[Check]:
        in_time = [] if self.years() is None else [evidence.steady(self)]
        return [*self.shape_checks(), *in_time]

    def shape_checks(self) -> list[Check]:
        return [evidence.depends_on_stock(self), evidence.levels_off(self)]
