"""Weight at length."""

from collections.abc import Mapping

import numpy as np

from explorer.core.curve import Curve, Observed
from explorer.core.model import Ranges, Values
from explorer.core.parameters import Number
from explorer.core.questions import Question
from explorer.core.results import Output, Table
from explorer.data import LENGTH_AND_WEIGHT
from explorer.equations import Array, growth
from explorer.families.parts import sampling, sexes
from explorer.inference.intervals import Interval, Region
from explorer.inference.problem import Progress

_RANGE = "Telling a from b takes both small fish and large. Add them, or fix b at 3."


class LengthWeight(Curve):
    """Weight as a power of length."""

    key = "length-weight"
    title = "Length and weight"
    commonly_used = True
    group = Question.LIFE
    source = "ICES (1999), Cooperative Research Report 230, 1995 meeting, section 3.4.2"
    schema = LENGTH_AND_WEIGHT
    example = "porbeagle-weights"
    x, y = "length", "weight"
    logged = True
    equations = {
        "A fish that keeps its shape as it grows has b = 3": r"W = a L^b",
        "Heavy fish vary more than light ones, so the fit is to logarithms": (
            r"\text{SSE} = \sum_i \left( \ln W_i - \ln a - b \, \ln L_i \right)^2"
        ),
        "The curve is therefore the median weight, and the mean is a little more": (
            r"\bar{W} = a L^b \, e^{\sigma^2 / 2} \qquad \sigma^2 = \frac{\text{SSE}}{n}"
        ),
    }

    a = Number(
        1e-5,
        label="Coefficient",
        symbol="a",
        unit="{weight}",
        doc="The weight of a fish one unit long. It changes with the units of the data.",
        positive=True,
        advice=_RANGE,
    )
    b = Number(
        3,
        label="Exponent",
        symbol="b",
        unit="no unit",
        doc="Above 3, fish get stouter as they grow; below 3, slimmer.",
        bounds=(0, 10),
        span=(2.4, 3.6),
        limits=(0.1, 8),
        advice=_RANGE,
    )
    sex = sexes.SEX.copy()

    def curve(self, x: Array, p: Values) -> Array:
        return growth.weight_at_length(x, p.a, p.b)

    def observe(self) -> Observed:
        return sexes.observe(self)

    def _coefficients(self, *exponents: float) -> list[float]:
        """The best a for each b, in ascending order."""
        pooled = self.pooled()
        length, weight = np.average([np.log(pooled.x), pooled.mean], axis=1, weights=pooled.weight)
        return sorted(float(np.exp(weight - b * length)) for b in exponents)

    def guess(self) -> dict[str, float]:
        return {"a": float(f"{self._coefficients(self.b)[0]:.2g}")}

    def spans(self) -> Ranges:
        low, high = self._coefficients(*self.estimable()["b"].softbounds or ())
        return {"a": (low / 1.5, high * 1.5)}

    def limits(self) -> Ranges:
        low, high = self._coefficients(*self.estimable()["b"].possible)
        return {"a": (low / 100, high * 100)}

    def own_quantities(self, p: Values) -> list[Output]:
        variance = self.likelihood().variances(self.residuals(p))
        longest, unit = self.curve(self.pooled().x[-1:], p), self.unit("{weight}")
        doc = "Multiply the curve by this for the mean weight, as when adding up a catch."
        return [
            Output("longest_weight", "Weight of the longest", longest, unit, "On the curve.", True),
            Output("sigma", "Scatter", np.sqrt(variance), doc="Of ln(weight).", headline=True),
            Output("mean_factor", "Mean over median", np.exp(variance / 2), doc=doc),
        ]

    def headline_intervals(
        self, region: Region, textbook: Mapping[str, Interval], progress: Progress
    ) -> Mapping[str, Interval]:
        """They allow for fish of one haul being alike."""
        if not sampling.can_widen(region):
            return textbook
        reach = sampling.haul_reach(self, region)
        return sampling.reaching(self, region, textbook, reach, progress)

    def assumptions(self) -> list[str]:
        return sexes.notes(self)

    def input_columns(self) -> list[Output]:
        return sexes.input_columns(self)

    def tabulate(self, p: Values) -> dict[str, Table]:
        return super().tabulate(p) | {"by_sex": lambda: sexes.table(self)}
