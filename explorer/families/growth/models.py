"""Length at age."""

from collections.abc import Mapping
from typing import Any, ClassVar, Self

import numpy as np

from explorer.core.curve import Curve, Observed
from explorer.core.model import Ranges, Values
from explorer.core.parameters import Number
from explorer.core.questions import Question
from explorer.core.results import Output, Table
from explorer.data import AGE_AND_LENGTH
from explorer.equations import Array, growth
from explorer.families.growth.equations import gompertz, schnute, schnute_asymptote
from explorer.families.growth.spread import Spread, measure_spread
from explorer.families.parts import sampling, sexes
from explorer.families.parts.curves import is_far, unit_mismatch
from explorer.inference.checks import Check
from explorer.inference.intervals import Interval, Region
from explorer.inference.problem import Progress
from explorer.inference.widening import with_group_effects, with_growing_scatter
from explorer.inference.words import rough

_YEAR_CLASS_CV = 0.02  # how much a year class's mean length typically differs from the curve
_LEVELLING = (
    "L∞ is determined only if the oldest fish have nearly stopped growing; until then a larger L∞ "
    "with a smaller k draws the same line. Add older fish, or fix L∞ near the longest fish known."
)
_FIT = {
    "The fit makes the sum of squares least, over every fish": (
        r"\text{SSE} = \sum_i \left( L_i - L(t_i) \right)^2"
    ),
    "Fish of one age differ; 95% lie within 1.96 standard deviations of the curve": (
        r"\text{sd} = \text{intercept} + \text{slope} \times L"
    ),
    "One curve is tested against one for each sex by the likelihood ratio": (
        r"\chi^2 = n \, \ln \frac{\text{SSE}_{\text{together}}}"
        r"{\text{SSE}_{\text{females}} + \text{SSE}_{\text{males}}}"
    ),
}


class GrowthCurve(Curve):
    """Mean length as a function of age."""

    group = Question.LIFE
    schema = AGE_AND_LENGTH
    example = "porbeagle-lengths"
    x, y = "age", "length"

    sex = sexes.SEX.copy()

    def observe(self) -> Observed:
        return sexes.observe(self)

    def spread(self) -> Spread:
        """The standard deviation of length among fish of one age."""
        return self.cached("spread", (self.observed(),), lambda: measure_spread(self.observed()))

    def own_quantities(self, p: Values) -> list[Output]:
        spread, unit = self.spread(), self.unit("{length}")
        oldest = self.curve(self.pooled().x[-1:], p)
        doc = "The standard deviation of length at one age is intercept + slope × length."
        return [
            Output("oldest_length", "Length at oldest age", oldest, unit, "On the curve.", True),
            Output("sd_intercept", "Spread: intercept", spread.intercept, unit, doc),
            Output("sd_slope", "Spread: slope", spread.slope, doc=doc),
        ]

    def headline_intervals(
        self, region: Region, textbook: Mapping[str, Interval], progress: Progress
    ) -> Mapping[str, Interval]:
        """They allow for scatter that changes with length, and for year classes and hauls."""
        if not sampling.can_widen(region):
            return textbook
        pooled, spare = self.pooled(), region.cutoff.spare
        length, jacobian = sampling.linearised(self, region, pooled.x)
        root, size = np.sqrt(pooled.weight), np.maximum(length, 0.05 * pooled.mean.max())
        residuals, jacobian = root * (pooled.mean - length), root[:, None] * jacobian
        scatter = np.sqrt((pooled.within + residuals @ residuals) / spare) + 1e-300
        if np.isfinite(self.spread().slope):
            sd = np.maximum(self.spread()(size), 0.1 * scatter)
            effect = _YEAR_CLASS_CV * size * root
            errors = residuals / scatter, (sd / scatter) ** 2, effect / scatter
            reach = with_group_effects(jacobian, *errors, spare)
        else:  # too few fish of any one age to measure it
            reach = with_growing_scatter(jacobian, residuals / scatter, size)
        reach = np.fmax(reach, sampling.haul_reach(self, region))
        return sampling.reaching(self, region, textbook, reach, progress)

    def infeasible_reason(self) -> str | None:
        # A small k also leaves the curve far from the data, so a length must be at fault too.
        pooled, guess = self.pooled(), self.guess()
        lengths = [name for name, number in self.estimable().items() if number.unit == "{length}"]
        if any(is_far(self.value(name) / guess[name]) for name in lengths):
            ratio = (pooled.weight @ self(pooled.x)) / (pooled.weight @ pooled.mean)
            return unit_mismatch(ratio) or super().infeasible_reason()
        return super().infeasible_reason()

    def assumptions(self) -> list[str]:
        return sexes.notes(self)

    def input_columns(self) -> list[Output]:
        return sexes.input_columns(self)

    def tabulate(self, p: Values) -> dict[str, Table]:
        return super().tabulate(p) | {"by_sex": lambda: sexes.table(self)}


class AsymptoticGrowth(GrowthCurve):
    """Growth towards L∞ at a rate k, timed by a third parameter."""

    timing: ClassVar[str]  # the name of that parameter

    l_inf = Number(
        100,
        label="Asymptotic length",
        symbol="L∞",
        unit="{length}",
        doc="The mean length that very old fish approach.",
        positive=True,
        advice=_LEVELLING,
    )
    k = Number(
        0.2,
        label="Growth rate",
        symbol="k",
        unit="per year",
        doc="How quickly fish close the gap to L∞.",
        positive=True,
        advice=_LEVELLING,
    )

    def straightened(self, share: Array) -> Array:
        """k times the years since the timing age, from length as a `share` of L∞."""
        raise NotImplementedError

    def guess(self) -> dict[str, float]:
        return self.cached("guess", (self.pooled(),), self._guess)

    def _guess(self) -> dict[str, float]:
        """An L∞ a little above the longest age group, and the line that then fits."""
        pooled, spans = self.pooled(), self.spans()
        l_inf = 1.15 * pooled.mean.max()
        line = self.straightened(np.maximum(pooled.mean / l_inf, 0.01))
        k = np.clip(np.polyfit(pooled.x, line, 1, w=np.sqrt(pooled.weight))[0], *spans["k"])
        age = np.clip(np.average(pooled.x - line / k, weights=pooled.weight), *spans[self.timing])
        found = {"l_inf": l_inf, "k": k, self.timing: age}
        return {name: float(f"{value:.2g}") for name, value in found.items()}

    def spans(self) -> Ranges:
        longest, oldest = self.pooled().mean.max(), self.pooled().x[-1]
        return {
            "l_inf": (longest / 2, 3 * longest),
            "k": (0.3 / oldest, 20 / oldest),
            self.timing: (-oldest / 2, oldest / 2),
        }

    def limits(self) -> Ranges:
        longest, oldest = self.pooled().mean.max(), self.pooled().x[-1]
        return {
            "l_inf": (longest / 10, 100 * longest),
            "k": (1e-4 / oldest, 200 / oldest),
            self.timing: (-20 * oldest, 20 * oldest),
        }

    def own_quantities(self, p: Values) -> list[Output]:
        oldest, *others = super().own_quantities(p)
        doc = "Length at the oldest age, divided by L∞. Well below 1, L∞ is an extrapolation."
        grown = Output("grown", "Growth completed", oldest.values / p.l_inf, "of L∞", doc, True)
        return [oldest, grown, *others]

    def own_checks(self, intervals: Mapping[str, Interval]) -> list[Check]:
        if "l_inf" not in intervals:
            return []
        grown = self.quantities["grown"]
        reached = f"At age {rough(self.pooled().x[-1])} the curve has reached {grown:.0%} of L∞"
        if grown >= 0.5 and not intervals["l_inf"].open_high:
            return [Check("levels_off", True, "Growth levels off", f"{reached}.")]
        message = (
            f"L∞ is not determined, because the lengths do not clearly level off. {reached}. It "
            "describes the ages sampled, but says nothing of older fish. Add older fish, or fix L∞."
        )
        return [Check("levels_off", False, "L∞ is not determined", message)]


class VonBertalanffy(AsymptoticGrowth):
    """Growth that slows steadily towards a maximum length."""

    key = "von-bertalanffy"
    title = "Von Bertalanffy"
    commonly_used = True
    source = "ICES (1999), Cooperative Research Report 230, 1995 meeting, section 3.4.2"
    timing = "t0"
    equations = {
        "Each year closes the same share of the gap to L∞": (
            r"L(t) = L_\infty \left( 1 - e^{-k (t - t_0)} \right)"
        ),
        **_FIT,
    }

    t0 = Number(
        0,
        label="Age at zero length",
        symbol="t₀",
        unit="{age}",
        doc="Where the curve, run backwards, meets zero. It is negative for fish born large.",
        advice="Add young fish, or fix t₀ to match the length at birth.",
    )

    def curve(self, x: Array, p: Values) -> Array:
        return growth.von_bertalanffy(x, p.l_inf, p.k, p.t0)

    def straightened(self, share: Array) -> Array:
        return -np.log1p(-share)


class Gompertz(AsymptoticGrowth):
    """Growth that first quickens, and then slows towards a maximum length."""

    key = "gompertz"
    title = "Gompertz"
    source = "The curve of Gompertz, in the form that fisheries use"
    timing = "inflection"
    equations = {
        "Growth is quickest at 37% of L∞": r"L(t) = L_\infty \exp \left( -e^{-k (t - t_i)} \right)",
        **_FIT,
    }

    inflection = Number(
        2,
        label="Age of quickest growth",
        symbol="tᵢ",
        unit="{age}",
        doc="The age at which the curve is steepest.",
        advice=_LEVELLING,
    )

    def curve(self, x: Array, p: Values) -> Array:
        return gompertz(x, p.l_inf, p.k, p.inflection)

    def straightened(self, share: Array) -> Array:
        return -np.log(-np.log(share))


def _reference_age(default: int, which: str, symbol: str) -> Number:
    doc = f"The {which.lower()} of two ages that anchor the curve. It does not change the best fit."
    return Number(
        default,
        label=f"{which} age",
        symbol=symbol,
        unit="{age}",
        doc=doc,
        whole=True,
        fixed=True,
        bounds=(0, np.inf),
    )


def _reference_length(default: float, which: str, symbol: str) -> Number:
    label, doc = f"{which} length", f"The mean length at the {which.lower()} age."
    return Number(default, label=label, symbol=symbol, unit="{length}", doc=doc, positive=True)


class Schnute(GrowthCurve):
    """A curve that takes in von Bertalanffy, Gompertz and growth with no limit."""

    key = "schnute"
    title = "Schnute"
    source = "The four-parameter curve of Schnute"
    infeasible = "the two ages are the same, or lengths grow without bound"
    equations = {
        "The curve joins two lengths; b = 1 gives von Bertalanffy": (
            r"L(t)^b = L_1^b + \left( L_2^b - L_1^b \right) s(t) \qquad "
            r"s(t) = \frac{1 - e^{-a (t - t_1)}}{1 - e^{-a (t_2 - t_1)}}"
        ),
        "At b = 0 it is Gompertz, and at a = 0 the share s is a straight line": (
            r"L(t) = L_1 \left( \frac{L_2}{L_1} \right)^{s(t)} \qquad "
            r"s(t) = \frac{t - t_1}{t_2 - t_1}"
        ),
        **_FIT,
    }

    l1 = _reference_length(18, "Younger", "L₁")
    l2 = _reference_length(86, "Older", "L₂")
    a = Number(
        0.2,
        label="Slowing",
        symbol="a",
        unit="per year",
        doc="How quickly growth slows. At zero or below, it never levels off.",
        advice="Fix the shape b at 1 or 0, and fit again.",
    )
    b = Number(
        1,
        label="Shape",
        symbol="b",
        unit="no unit",
        doc="1 is von Bertalanffy, 0 is Gompertz and −1 is logistic growth.",
        span=(-3, 5),
        limits=(-20, 20),
        advice="Fix the shape b at 1 or 0, and fit again.",
    )
    age1 = _reference_age(1, "Younger", "t₁")
    age2 = _reference_age(10, "Older", "t₂")

    def curve(self, x: Array, p: Values) -> Array:
        return schnute(x, p.l1, p.l2, p.a, p.b, p.age1, p.age2)

    @classmethod
    def through(cls, x: Array, y: Array, **values: Any) -> Self:
        return super().through(x, y, **_reference_ages(x[y > 0]) | values)

    def guess(self) -> dict[str, float]:
        pooled = self.pooled()
        ages = _reference_ages(pooled.x[pooled.mean > 0])
        l1, l2 = np.clip(
            np.interp(list(ages.values()), pooled.x, pooled.mean), *self.limits()["l1"]
        )
        found = {"l1": l1, "l2": l2, "a": 2 / pooled.x[-1]}
        return {name: float(f"{value:.2g}") for name, value in found.items()} | ages

    def spans(self) -> Ranges:
        guess, oldest = self.guess(), self.pooled().x[-1]
        return {
            **{name: (guess[name] / 2, 2 * guess[name]) for name in ("l1", "l2")},
            **dict.fromkeys(("age1", "age2"), (0, np.ceil(oldest))),
            "a": (-4 / oldest, 12 / oldest),
        }

    def limits(self) -> Ranges:
        longest, oldest = self.pooled().mean.max(), self.pooled().x[-1]
        lengths = (longest / 1e4, 100 * longest)
        return {"l1": lengths, "l2": lengths, "a": (-40 / oldest, 200 / oldest)}

    def own_quantities(self, p: Values) -> list[Output]:
        l_inf = schnute_asymptote(p.l1, p.l2, p.a, p.b, p.age1, p.age2)
        doc = "There is none if the curve never levels off."
        return [
            *super().own_quantities(p),
            Output("l_inf", "Asymptotic length", l_inf, self.unit("{length}"), doc, True),
        ]


def _reference_ages(ages: Array) -> dict[str, float]:
    """Two whole ages near the ends of the data, and inside them if that can be."""
    first, last = np.ceil(ages.min()), np.floor(ages.max())
    if first >= last:
        first, last = np.floor(ages.min()), np.floor(ages.min()) + np.ceil(np.ptp(ages) or 1)
    return {"age1": int(first), "age2": int(last)}
