"""What every stock-recruit curve shares: least squares on the logarithm of recruitment."""

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, Self

import numpy as np

from explorer.core.curve import Curve, Observed
from explorer.core.model import Ranges, Values
from explorer.core.questions import Question
from explorer.core.results import Output, Table
from explorer.data import STOCK_AND_RECRUITS, InputError
from explorer.equations import Array
from explorer.families.parts import sampling
from explorer.families.recruitment import evidence
from explorer.families.recruitment.year_classes import (
    RECRUITMENT_AGE,
    YearClasses,
    lag_span,
    usual_lag,
)
from explorer.inference.checks import Check
from explorer.inference.intervals import Interval, Region
from explorer.inference.problem import Progress
from explorer.inference.widening import with_autocorrelation


def rounded(value: float) -> float:
    """To two significant figures, as a guess is."""
    return float(f"{value:.2g}")


class RecruitmentCurve(Curve):
    """Recruits as a function of the spawning stock. In most forms `a` only sets the height."""

    group = Question.RECRUITS
    source = "ICES (1999), Cooperative Research Report 230, 1993 meeting, sections 3.1 and 3.2"
    schema = STOCK_AND_RECRUITS
    example = "simulated-recruits"
    logged = True
    x, y = "ssb", "recruits"
    infeasible = "the curve gives no recruits at some of the stock sizes"
    restates: ClassVar[bool] = False  # whether it is another form, in other parameters

    recruitment_age = RECRUITMENT_AGE.copy()

    # What a form declares

    def equilibrium(self, spawners_per_recruit: Array, p: Values) -> Array:
        """The stable spawning stock at these `spawners_per_recruit`; 0 where it collapses."""
        raise NotImplementedError

    def slope(self, p: Values) -> Array:
        """Recruits per unit of stock at the origin, for the parameter sets `p`."""
        raise NotImplementedError

    def best_survival(self, p: Values) -> Array:
        """The greatest R/S for each set in `p`: 1 over the spawners per recruit at collapse."""
        return self.slope(p)

    def outline(self) -> dict[str, float]:
        """A guess at every parameter but `a`."""
        return {}

    def fit_shape(self, spawners: Array, recruits: Array) -> dict[str, Array]:
        """Every parameter but `a`, for each row of `spawners` and `recruits`. It is optional."""
        raise NotImplementedError

    # What follows from it

    @property
    def year_classes(self) -> YearClasses:
        """Each year's spawners, with the recruits that they gave."""
        return YearClasses.of(self)

    def pairs(self) -> tuple[Array, Array]:
        """Each row's spawners, and the recruits that they gave; NaN where either is unknown."""
        return self.year_classes.pairs

    def scatter(self) -> tuple[Array, Array]:
        """The complete pairs of spawners and recruits, from the smallest stock to the largest."""
        return self.year_classes.scatter()

    def reset(self, /, **values: Any) -> Self:
        return super().reset(**usual_lag(self.data) | values)

    def assumptions(self) -> list[str]:
        return [] if self.data is None else [self.year_classes.note()]

    def observe(self) -> Observed:
        return Observed(*self.pairs())

    def point_columns(self) -> tuple[str, ...]:
        """A year class goes with its spawners: the recruits in their row may be another's."""
        return ("ssb",) if self.data else ()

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
        return lag_span(self.data) | sized

    def _sized(self) -> dict[str, float]:
        """The guesses whose ranges depend on the units of the data."""
        declared = self.estimable()
        return {name: v for name, v in self.guess().items() if declared[name].softbounds is None}

    def own_quantities(self, p: Values) -> list[Output]:
        sse = self.likelihood().squares(self.residuals(p))
        sigma = np.sqrt(sse / self.pooled().count)
        doc = "The standard deviation of ln R about the curve."
        return [Output("sigma", "Scatter σ", sigma, doc=doc, headline=True)]

    def _log_residuals(self) -> Array:
        spawners, recruits = self.scatter()
        with np.errstate(all="ignore"):
            return np.asarray(np.log(recruits / self(spawners)))

    def mean_over_median(self) -> float:
        """Mean recruitment over the median, exp(σ²/2), by the scatter about this form's best fit.

        It is 1 for a curve with no data, or with too few to fit.
        """

        def find() -> float:
            forms = (form for form in self.forms() if form.key == "beverton-holt")
            form = next(forms) if self.restates else type(self)
            try:
                best = form(self.data, recruitment_age=self.recruitment_age).quick_fit().model
            except InputError:
                return 1.0
            return float(np.exp(best._log_residuals().var(ddof=1) / 2))

        return self.cached("mean over median", (self.observed(),), find) if self.data else 1.0

    def is_at_mean(self) -> bool:
        """Whether it lies σ²/2 above the middle of its ln R, as an assessment's curve does."""
        if self.data is None or len(residuals := self._log_residuals()) < 2:
            return False
        return bool(np.isclose(-residuals.mean(), residuals.var(ddof=1) / 2, rtol=1e-6, atol=0))

    def fit_columns(self, p: Values) -> list[Output]:
        return [*self.year_classes.lagged_columns(self.unit("{recruits}")), *super().fit_columns(p)]

    def tabulate(self, p: Values) -> dict[str, Table]:
        return super().tabulate(p) | {"tests": self.tests}

    def rivals(self) -> Sequence[Curve]:
        """One curve under two names would get twice its share of the support."""
        return [rival for rival in super().rivals() if not rival.restates]

    def tests(self) -> list[Output]:
        """What the data say about the shape of the curve, whatever the sliders are at."""

        def run() -> list[Output]:
            fitted = {rival.key: rival for rival in self.rivals()}
            return evidence.tests(fitted, *self.scatter())

        return self.cached("tests", (self.observed(),), run)

    def headline_intervals(
        self, region: Region, textbook: Mapping[str, Interval], progress: Progress
    ) -> Mapping[str, Interval]:
        """They allow for good and bad years that come in runs."""
        seen, years = self.observed(), self.year_classes.years
        if years is None or not sampling.can_widen(region):
            return textbook
        rows = np.flatnonzero(np.isfinite(seen.x + seen.y))
        rows = rows[years[rows].argsort()]
        expected, jacobian = sampling.linearised(self, region, seen.x[rows])
        residuals = np.log(seen.y[rows]) - expected
        residuals /= np.sqrt(residuals @ residuals / region.cutoff.spare) + 1e-300
        reach = with_autocorrelation(jacobian, residuals, years[rows])
        return sampling.reaching(self, region, textbook, reach, progress)

    def own_checks(self, intervals: Mapping[str, Interval]) -> list[Check]:
        years = self.year_classes.years
        in_time = [] if years is None else [evidence.steady(self, years)]
        return [*self.shape_checks(), *in_time]

    def shape_checks(self) -> list[Check]:
        """The checks on the shape of the fitted curve."""
        return [evidence.depends_on_stock(self), evidence.levels_off(self)]
