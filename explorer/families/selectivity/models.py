"""The share of fish that the gear takes, by length or by age."""

from collections.abc import Mapping
from typing import Any, Self

import numpy as np

from explorer.core.model import Ranges, Values
from explorer.core.parameters import Number
from explorer.equations import Array, maturity, selectivity
from explorer.families.parts.ogive import DISORDER, LOGISTIC, place
from explorer.families.selectivity.base import RISE, SelectivityCurve, SteppedSelectivity

_FIT = {
    "Catch C divided by survey S follows the curve, if the survey takes all fish alike": (
        r"\frac{C_x}{S_x} \approx \omega \, s(x)"
    ),
    "The fit makes this least, with the weight w either the survey or 1": (
        r"\text{SSE} = \sum_x w_x \left( \frac{C_x}{S_x} - \omega \, s(x) \right)^2"
    ),
    "The share of the catch that is immature follows from the assumed maturity m": (
        r"\frac{\sum_x C_x \, (1 - m(x))}{\sum_x C_x}"
    ),
}


def _start(symbol: str, doc: str) -> Number:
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

    x50 = place(30, label="Half selected", symbol="x₅₀", doc="Where s is 0.5.", advice=RISE)
    x95 = place(36, label="95% selected", symbol="x₉₅", doc="Where s is 0.95.", advice=RISE)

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

    ks = Number(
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

    mean = place(30, label="Half selected", symbol="μ", doc="Where s is 0.5.", advice=RISE)
    sd = place(3, label="Spread", symbol="σ", doc="From s = 0.5 to s = 0.84.", advice=RISE)

    def curve(self, x: Array, p: Values) -> Array:
        return selectivity.cumulative_normal(x, p.mean, p.sd)

    def trials(self) -> Mapping[str, Any]:
        return dict(zip(("mean", "sd"), self.grid(), strict=True))

    def spans(self) -> Ranges:
        return super().spans() | {"sd": self.widths()}


def _limb(default: float, side: str, symbol: str) -> Number:
    return Number(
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

    peak = place(40, label="Peak", symbol="xₚ", doc="Where selection is full.", advice=RISE)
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
