"""The share of fish that the gear takes, by length or by age."""

from collections.abc import Mapping
from functools import cache
from typing import Any, Self

import numpy as np

from explorer.data import CATCH_AND_SURVEY
from explorer.equations import Array, maturity, selectivity
from explorer.models.biology.ogive import DISORDER, LOGISTIC, Ogive, place
from explorer.models.curve import Curve, Observed
from explorer.models.model import Ranges, Values
from explorer.models.parameters import Choice, Quantity, Setting
from explorer.models.questions import Question
from explorer.models.results import Variable

_RISE = "The data must cover the rise, from fish that are seldom caught to those that always are."
_FIT = {
    "Catch C over survey S follows the curve, if the survey takes all fish alike": (
        r"\frac{C_x}{S_x} \approx \omega \, s(x)"
    ),
    "The fit makes this least, with the weight w either the survey or 1": (
        r"\text{SSE} = \sum_x w_x \left( \frac{C_x}{S_x} - \omega \, s(x) \right)^2"
    ),
    "The share of the catch that is immature follows from the assumed maturity m": (
        r"\frac{\sum_x C_x \, (1 - m(x))}{\sum_x C_x}"
    ),
}
_ASSUMED = {"scenario": True, "observation": True, "fixed": True}


class SelectivityCurve(Ogive, Curve):
    """A form gives `curve`, and the `trials` among which the guess is the best."""

    group = Question.SELECTION
    source = "ICES (1999), Cooperative Research Report 230, 1995 meeting, section 4.6.3"
    schema = CATCH_AND_SURVEY
    example = "unit1-redfish-selection"
    y_role = "ratio"

    scale = Quantity(
        1,
        label="Scale",
        symbol="ω",
        unit="catch over survey",
        doc="Catch over survey for fish that are fully selected.",
        positive=True,
        advice=_RISE,
        observation=True,
    )
    maturity_x50 = place(
        50,
        label="Assumed maturity",
        symbol="m₅₀",
        doc="Where half of the fish are mature. These data cannot tell: set it for your species.",
        **_ASSUMED,
    )
    maturity_width = place(
        10,
        label="Assumed maturity width",
        symbol="Δm",
        doc="From half of the fish mature to 95%. These data cannot tell: set it for your species.",
        **_ASSUMED,
    )
    weighting = Choice(
        {"survey": "By the survey", "equal": "Equal"},
        label="Weights",
        doc="A ratio is unreliable where the survey took few fish, so the report weights by it.",
        observation=True,
    )

    @classmethod
    @cache
    def declared(cls) -> Mapping[str, Setting]:
        """A form's own numbers come before those that the family gives it."""
        ranked = sorted(super().declared().items(), key=lambda p: (p[1].rank, p[1].observation))
        return dict(ranked)

    def trials(self) -> Mapping[str, Any]:
        """Values of the form's parameters, which broadcast to a grid."""
        raise NotImplementedError

    def observe(self) -> Observed:
        x, catch, survey = (self.data.arrays[name] for name in (self.x_role, "catch", "survey"))
        weight = survey if self.value("weighting") == "survey" else None
        return Observed(x, catch / np.where(survey > 0, survey, np.nan), weight=weight)

    def expected(self, x: Array, p: Values) -> Array:
        return p.scale * self.curve(x, p)

    def mature(self, x: Array, p: Values) -> Array:
        """The share that is assumed to be mature."""
        return maturity.logistic(x, p.maturity_x50, p.maturity_x50 + p.maturity_width)

    def grid(self) -> tuple[Array, Array]:
        """Places along x as a column, and widths as a row."""
        return np.linspace(*self.extent(), 40)[:, None], np.geomspace(*self.widths(), 8)

    def widths(self) -> tuple[float, float]:
        whole = np.ptp(self.pooled().x)
        return whole / 150, whole / 2

    def guess(self) -> dict[str, float]:
        scale_held = self.data is None or (self.estimated and "scale" not in self.estimated)
        scale = self.scale if scale_held else None
        return self.remember("guess", (self.pooled(), scale), lambda: self._guess(scale))

    def _guess(self, scale: float | None) -> dict[str, float]:
        pooled, trials = self.pooled(), self.trials()
        grid = dict(zip(trials, map(np.ravel, np.broadcast_arrays(*trials.values())), strict=True))
        shapes = self.curve(pooled.x, Values(self, grid))
        solved = shapes @ (pooled.weight * pooled.mean) / (shapes**2 @ pooled.weight + 1e-300)
        scales = np.clip(solved, *self.limits()["scale"])
        if scale is not None:
            scales[:] = scale
        best = ((pooled.mean - scales[:, None] * shapes) ** 2 @ pooled.weight).argmin()
        caught = np.cumsum(pooled.weight * pooled.mean)
        quarter = max(pooled.x[np.searchsorted(caught, caught[-1] / 4)], self.extent()[0])
        return {name: float(f"{values[best]:.6g}") for name, values in grid.items()} | {
            "scale": float(f"{scales[best]:.4g}"),
            "maturity_x50": float(f"{quarter:.2g}"),
            "maturity_width": float(f"{np.ptp(pooled.x) / 8:.1g}"),
        }

    def _top(self) -> float:
        return float(self.pooled().mean.max()) or 1.0

    def spans(self) -> Ranges:
        return super().spans() | {
            "scale": (self._top() / 5, 2 * self._top()),
            "maturity_x50": self.extent(),
            "maturity_width": self.widths(),
        }

    def limits(self) -> Ranges:
        return super().limits() | {"scale": (self._top() / 1e4, 100 * self._top())}

    def own_quantities(self, p: Values) -> list[Variable]:
        x, catch = self.data.arrays[self.x_role], self.data.arrays["catch"]
        immature = 1 - self.mature(x, p) @ catch / catch.sum()
        return [
            Variable(
                "immature_catch",
                "Immature (assumed)",
                immature,
                "of the catch",
                "The share of the catch, in numbers, that is immature if maturity is as assumed.",
                headline=True,
            ),
            Variable(
                "selected_at_maturity",
                "Selected at maturity",
                self.curve(p.maturity_x50, p),
                "of full",
                "Selectivity where half are assumed mature. Near 1, fish are caught too young.",
                headline=True,
            ),
        ]

    def fit_columns(self, p: Values) -> list[Variable]:
        seen = self.observed()
        return [
            Variable("ratio", "Catch over survey", seen.y),
            *super().fit_columns(p),
            Variable("selectivity", "Selectivity", self.curve(seen.x, p)[0]),
            Variable("maturity", "Assumed maturity", self.mature(seen.x, p)[0]),
        ]

    def assumptions(self) -> list[str]:
        unseen = np.count_nonzero(
            (self.data.arrays["survey"] == 0) & (self.data.arrays["catch"] > 0)
        )
        lost = f"Rows with a catch but no survey have no ratio, and are not fitted: {unseen} here."
        return [
            "Maturity is assumed, not estimated: set it for your species.",
            *([lost] if unseen else []),
        ]


class SteppedSelectivity(SelectivityCurve):
    """A curve that jumps. No slope leads a search to the best step, so the guess tries each."""

    def steps(self) -> Array:
        """A place just below each class, where rounding cannot change which are selected."""
        x = self.pooled().x
        return np.append(max(0, 1.5 * x[0] - 0.5 * x[1]), (x[:-1] + x[1:]) / 2)

    def spans(self) -> Ranges:
        return super().spans() | {self.places[0]: (self.steps()[0], self.pooled().x[-1])}

    def limits(self) -> Ranges:
        return super().limits() | {self.places[0]: (0, self.pooled().x[-1])}

    def own_quantities(self, p: Values) -> list[Variable]:
        x = self.pooled().x
        first = np.append(x, np.nan)[np.searchsorted(x, getattr(p, self.places[0]))]
        doc = "The first length or age in the data that the gear takes at all."
        first_class = Variable("first_class", "First class caught", first, self.unit("{by}"), doc)
        return [*super().own_quantities(p), first_class]


def _start(symbol: str, doc: str) -> Quantity:
    label = "First caught"
    return place(30, label=label, symbol=symbol, doc=doc, positive=False, bounds=(0, np.inf))


class KnifeEdge(SteppedSelectivity):
    """No fish is caught below one length or age, and all are caught alike from there on."""

    key = "knife-edge"
    title = "Knife-edge selectivity"
    source = "ICES (1999), Cooperative Research Report 230, 1995 meeting, section 3.4.2"
    places = ("first",)
    equations = {
        "Selectivity is a step": r"s(x) = 1 \; \text{ if } \; x \geq x_1 \text{, else } \; 0",
        **_FIT,
    }

    first = _start("x₁", "Where the step is. Any value between two classes fits them equally.")

    def curve(self, x: Array, p: Values) -> Array:
        return selectivity.knife_edge(x, p.first)

    def trials(self) -> Mapping[str, Any]:
        return {"first": self.steps()}

    @classmethod
    def through(cls, x: Array, y: Array, **values: Any) -> Self:
        """The step is put on the first of the points that it selects."""
        step = super().through(x, y, **values)
        return step.set(**{"first": x[x >= step.first].min(initial=x.max())} | values)


class LogisticSelectivity(SelectivityCurve):
    """An S-shaped rise to full selection, as in a trawl."""

    key = "logistic-selectivity"
    title = "Logistic selectivity"
    places = ("x50", "x95")
    infeasible = DISORDER
    equations = {
        "Selectivity at length or age x": (r"s(x) = " + LOGISTIC),
        **_FIT,
    }

    x50 = place(30, label="Half selected", symbol="x₅₀", doc="Where s is 0.5.", advice=_RISE)
    x95 = place(36, label="95% selected", symbol="x₉₅", doc="Where s is 0.95.", advice=_RISE)

    def curve(self, x: Array, p: Values) -> Array:
        return maturity.logistic(x, p.x50, p.x95)

    def trials(self) -> Mapping[str, Any]:
        places, widths = self.grid()
        return {"x50": places, "x95": places + widths}


class ExponentialSelectivity(SteppedSelectivity):
    """Selection that starts at once and then closes on 1, quickly or slowly."""

    key = "exponential-selectivity"
    title = "Exponential selectivity"
    source = "ICES (1999), Cooperative Research Report 230, 1995 meeting, section 3.4.2"
    places = ("a0",)
    equations = {
        "From a₀ on; below it, nothing is caught": r"s(x) = 1 - e^{-k^s (x - a_0 + 1)}",
        **_FIT,
    }

    ks = Quantity(
        0.5,
        label="Rate of selection",
        symbol="kˢ",
        unit="per {by}",
        doc="How quickly selection closes on 1. Above about 4 it is a knife edge.",
        positive=True,
        span=(0.009, 29.9),
        limits=(1e-4, 100),
        advice="Any large kˢ draws the same step: try the knife edge.",
    )
    a0 = _start("a₀", "The first length or age that is caught at all.")

    def curve(self, x: Array, p: Values) -> Array:
        return selectivity.exponential(x, p.ks, p.a0)

    def trials(self) -> Mapping[str, Any]:
        return {"ks": np.geomspace(0.01, 10, 25), "a0": self.steps()[:, None]}


class NormalSelectivity(SelectivityCurve):
    """An S-shaped rise, as if each fish became catchable at a size of its own."""

    key = "normal-selectivity"
    title = "Cumulative normal selectivity"
    places = ("mean",)
    equations = {
        "Φ is the cumulative normal distribution": (
            r"s(x) = \Phi \left( \frac{x - \mu}{\sigma} \right)"
        ),
        **_FIT,
    }

    mean = place(30, label="Half selected", symbol="μ", doc="Where s is 0.5.", advice=_RISE)
    sd = place(3, label="Spread", symbol="σ", doc="From s = 0.5 to s = 0.84.", advice=_RISE)

    def curve(self, x: Array, p: Values) -> Array:
        return selectivity.cumulative_normal(x, p.mean, p.sd)

    def trials(self) -> Mapping[str, Any]:
        return dict(zip(("mean", "sd"), self.grid(), strict=True))

    def spans(self) -> Ranges:
        return super().spans() | {"sd": self.widths()}


def _limb(default: float, side: str, symbol: str) -> Quantity:
    return Quantity(
        default,
        label=f"Width on the {side}",
        symbol=symbol,
        unit="{by}²",
        doc=f"The square of the distance to the {side} at which selectivity has fallen to 37%.",
        positive=True,
        advice=f"The data may show no fall to the {side} of the peak. Try a curve with no dome.",
    )


class DomeSelectivity(SelectivityCurve):
    """Selection that peaks and falls again, as when large fish escape or live elsewhere."""

    key = "dome-selectivity"
    title = "Dome selectivity"
    source = "Gibson and Campana (2005), the porbeagle recovery assessment"
    places = ("peak",)
    equations = {
        "Two halves of bell curves meet at the peak, each with its own width v": (
            r"s(x) = \exp \left( -\frac{(x - x_p)^2}{v} \right)"
        ),
        **_FIT,
    }

    peak = place(40, label="Peak", symbol="xₚ", doc="Where selection is full.", advice=_RISE)
    var_left = _limb(100, "left", "vₗ")
    var_right = _limb(1000, "right", "vᵣ")

    def curve(self, x: Array, p: Values) -> Array:
        return selectivity.dome(x, p.peak, p.var_left, p.var_right)

    def _variances(self) -> tuple[float, float]:
        narrow, wide = self.widths()
        return (2 * narrow) ** 2, (10 * wide) ** 2

    def trials(self) -> Mapping[str, Any]:
        variances = np.geomspace(*self._variances(), 8)
        return {
            "peak": self.grid()[0],
            "var_left": variances,
            "var_right": variances[:, None, None],
        }

    def spans(self) -> Ranges:
        return super().spans() | dict.fromkeys(("var_left", "var_right"), self._variances())
