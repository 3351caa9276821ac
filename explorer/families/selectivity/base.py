"""What every selectivity curve shares: its data, its fit, its guess and its quantities."""

from collections.abc import Mapping
from functools import cache
from typing import Any, ClassVar, Self

import numpy as np

from explorer.core.curve import Curve, Observed
from explorer.core.model import Ranges, Values
from explorer.core.parameters import Choice, Number, Setting
from explorer.core.questions import Question
from explorer.core.results import Output
from explorer.equations import Array, maturity
from explorer.families.parts import ogive
from explorer.families.parts.curves import with_new_guess
from explorer.families.parts.ogive import place
from explorer.families.selectivity.data import CATCH_AND_SURVEY

RISE = "The data must cover the rise, from fish that are seldom caught to those that always are."
_ASSUMED = {"scenario": True, "observation": True, "fixed": True}


class SelectivityCurve(Curve):
    """The share of fish that the gear takes, by length or by age.

    A form gives `curve`, `places`, and the `trials` among which the guess is the best.
    """

    group = Question.SELECTION
    source = "ICES (1999), Cooperative Research Report 230, 1995 meeting, section 4.6.3"
    schema = CATCH_AND_SURVEY
    example = "unit1-redfish-selection"
    y = "ratio"
    places: ClassVar[tuple[str, ...]]  # the parameters that say where on x the curve lies

    scale = Number(
        1,
        label="Scale",
        symbol="ω",
        unit="catch ÷ survey",
        doc="Catch divided by survey, for fish that are fully selected.",
        positive=True,
        advice=RISE,
        observation=True,
    )
    maturity_x50 = place(
        50,
        label="Assumed maturity",
        symbol="m₅₀",
        doc="Where half of the fish are mature, or 0 if you do not know. These data cannot tell.",
        positive=False,
        bounds=(0, None),
        **_ASSUMED,
    )
    maturity_width = place(
        10,
        label="Assumed maturity width",
        symbol="Δm",
        doc="From half of the fish mature to 95%. These data cannot tell: set it for your species.",
        **_ASSUMED,
    )
    by = ogive.BY.copy()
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

    @property
    def x(self) -> str:  # type: ignore[override]
        """The column that the curve follows: "length" or "age"."""
        return str(self.value("by"))

    def set(self, /, **values: Any) -> Self:
        """Change several parameters at once. A change of `by` brings a new guess at the rest."""
        return super().set(**with_new_guess(self, "by", values))

    def unit(self, template: str) -> str:
        return ogive.unit(self, template)

    def infeasible_reason(self) -> str | None:
        return ogive.wrong_unit(self, self.places[0]) or super().infeasible_reason()

    def observe(self) -> Observed:
        x, catch, survey = (self.data.arrays[name] for name in (self.x, "catch", "survey"))
        weight = survey if self.value("weighting") == "survey" else None
        return Observed(x, catch / np.where(survey > 0, survey, np.nan), weight=weight)

    def point_columns(self) -> tuple[str, ...]:
        return ("catch",) if self.data else ()

    def expected(self, x: Array, p: Values) -> Array:
        return p.scale * self.curve(x, p)

    def mature(self, x: Array, p: Values) -> Array:
        """The share that is assumed to be mature at each `x`, for the parameter sets `p`."""
        x50 = np.where(p.maturity_x50 > 0, p.maturity_x50, np.nan)
        return maturity.logistic(x, x50, x50 + p.maturity_width)

    def grid(self) -> tuple[Array, Array]:
        """Places along x as a column, and widths as a row."""
        return np.linspace(*ogive.extent(self), 40)[:, None], np.geomspace(*self.widths(), 8)

    def widths(self) -> tuple[float, float]:
        """The narrowest and the widest rise worth trying, in the unit of x."""
        whole = np.ptp(self.pooled().x)
        return whole / 150, whole / 2

    def guess(self) -> dict[str, float]:
        scale_held = self.data is None or (self.estimated and "scale" not in self.estimated)
        scale = self.scale if scale_held else None
        return self.cached("guess", (self.pooled(), scale), lambda: self._guess(scale))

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
        quarter = max(pooled.x[np.searchsorted(caught, caught[-1] / 4)], ogive.extent(self)[0])
        return {name: float(f"{values[best]:.6g}") for name, values in grid.items()} | {
            "scale": float(f"{scales[best]:.4g}"),
            "maturity_x50": float(f"{quarter:.2g}") if self.is_example() else 0.0,
            "maturity_width": float(f"{np.ptp(pooled.x) / 8:.1g}"),
        }

    def _top(self) -> float:
        return float(self.pooled().mean.max()) or 1.0

    def spans(self) -> Ranges:
        return ogive.spans(self, self.places) | {
            "scale": (self._top() / 5, 2 * self._top()),
            "maturity_x50": (0.0, ogive.extent(self)[1]),
            "maturity_width": self.widths(),
        }

    def limits(self) -> Ranges:
        return ogive.limits(self, self.places) | {"scale": (self._top() / 1e4, 100 * self._top())}

    def own_quantities(self, p: Values) -> list[Output]:
        x, catch = self.data.arrays[self.x], np.nan_to_num(self.data.arrays["catch"])
        immature = 1 - self.mature(x, p) @ catch / catch.sum()
        return [
            Output(
                "immature_catch",
                "Immature (assumed)",
                immature,
                "of the catch",
                "The share of the catch, in numbers, that is immature if maturity is as assumed.",
                headline=True,
            ),
            Output(
                "selected_at_maturity",
                "Selected at maturity",
                np.where(p.maturity_x50 > 0, self.curve(p.maturity_x50, p), np.nan),
                "of full",
                "Selectivity where half are assumed mature. Near 1, fish are caught too young.",
                headline=True,
            ),
        ]

    def fit_columns(self, p: Values) -> list[Output]:
        seen = self.observed()
        return [
            Output("ratio", "Catch ÷ survey", seen.y),
            *super().fit_columns(p),
            Output("selectivity", "Selectivity", self.curve(seen.x, p)[0]),
            Output("maturity", "Assumed maturity", self.mature(seen.x, p)[0]),
        ]

    def assumptions(self) -> list[str]:
        unseen = np.count_nonzero(
            (self.data.arrays["survey"] == 0) & (self.data.arrays["catch"] > 0)
        )
        lost = f"Rows with a catch but no survey have no ratio, and are not fitted: {unseen} here."
        return [
            "Maturity is assumed, not estimated: set it for your species."
            if self.maturity_x50
            else "Give the maturity of your fish to see how much of the catch is immature.",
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

    def own_quantities(self, p: Values) -> list[Output]:
        x = self.pooled().x
        first = np.append(x, np.nan)[np.searchsorted(x, getattr(p, self.places[0]))]
        doc = "The first length or age in the data that the gear takes at all."
        first_class = Output("first_class", "First class caught", first, self.unit("{by}"), doc)
        return [*super().own_quantities(p), first_class]
