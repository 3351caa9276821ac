"""The share of fish that are mature, by length or by age."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Self

import numpy as np
import scipy

from explorer.core.curve import Curve, Observed
from explorer.core.model import Ranges, Values
from explorer.core.questions import Question
from explorer.core.results import Fit, Output, Table
from explorer.equations import Array, maturity
from explorer.families.maturity.data import MATURITY
from explorer.families.maturity.equations import (
    deviance_residuals,
    least_nll,
    misstaged_log_odds,
    skewed_log_odds,
)
from explorer.families.parts import ogive, sampling, sexes
from explorer.families.parts.curves import with_new_guess
from explorer.families.parts.ogive import DISORDER, LOGISTIC, place
from explorer.inference.checks import RUNS_LEVEL, Check
from explorer.inference.intervals import Interval, Region, region_about
from explorer.inference.likelihood import Deviance, Likelihood, Series
from explorer.inference.optimiser import descend
from explorer.inference.problem import Progress, Space, auxiliary_axis, unwatched
from explorer.inference.resampling import Datasets, Resampler
from explorer.inference.search import Optimum
from explorer.inference.widening import with_group_effects
from explorer.inference.words import rough

_GROUP_SD = 0.2  # how much the log odds of one group of fish typically differ from the curve
_LOOSE = (" skew", " slips", " hauls")  # more parameters, in standard deviations from the usual
_HAUL_FISH, _HAUL_SD = 20, 0.5  # where none are named: a haul's size, and its log odds' spread
_MISSTAGED, _MISSTAGED_FACTOR = 0.005, 3.0  # a usual share staged wrongly, and its spread
_SKEW_SD = 0.5  # about that of the lopsided ogives in use: Gompertz's, and its mirror image
_MORE = "Sample more fish from the sizes or ages at which some are mature and some are not."


class LogisticMaturity(Curve):
    """An S-shaped rise in the share of fish that are mature."""

    key = "logistic-maturity"
    title = "Logistic maturity"
    commonly_used = True
    group = Question.LIFE
    source = "Gibson and Campana (2005), the porbeagle recovery assessment, table 8"
    schema = MATURITY
    example = "porbeagle-maturity"
    y = "mature"
    places = ("x50", "x95")
    infeasible = DISORDER
    equations = {
        "The share mature at length or age x": (r"m(x) = " + LOGISTIC),
        "Each fish is mature (y = 1) or not (y = 0), and the fit makes this least": (
            r"-\ln L = -\sum_i \left( y_i \ln m(x_i) + (1 - y_i) \ln (1 - m(x_i)) \right)"
        ),
        "It is a logistic regression, whose log odds are a line": (
            r"\text{slope} = \frac{\ln 19}{x_{95} - x_{50}} \qquad "
            r"\text{intercept} = -\text{slope} \times x_{50}"
        ),
    }

    x50 = place(50, label="Half mature", symbol="x₅₀", doc="Where half are mature.", advice=_MORE)
    x95 = place(60, label="95% mature", symbol="x₉₅", doc="Where 95% are mature.", advice=_MORE)
    by = ogive.BY.copy()
    sex = sexes.SEX.copy()

    def curve(self, x: Array, p: Values) -> Array:
        return maturity.logistic(x, p.x50, p.x95)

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
        arrays = self.data.arrays
        share = arrays["mature"] / arrays.get("total", 1.0)
        return sexes.select(self, Observed(arrays[self.x], share, arrays.get("total")))

    def likelihood(self) -> Likelihood:
        def build() -> Deviance:
            saturated = float(pooled.weight @ least_nll(pooled.mean))
            return Deviance((Series("mature", pooled.x, pooled.count),), saturated=saturated)

        pooled = self.pooled()
        return self.cached("likelihood", (pooled,), build)

    def residuals(self, p: Values) -> Array:
        pooled = self.pooled()
        odds = maturity.log_odds(pooled.x, p.x50, p.x95)
        return deviance_residuals(pooled.mean, pooled.weight, odds)

    def own_resampler(self, kind: str, random: np.random.Generator) -> tuple[str, Resampler]:
        """Each fish keeps its size, and is mature by chance, as the curve has it."""
        pooled, frozen = self.pooled(), self.clone()
        fish, chance = np.maximum(pooled.weight.round(), 1), np.nan_to_num(self(pooled.x))

        def more(count: int) -> Datasets:
            shares = random.binomial(fish.astype(int), chance, (count, len(fish))) / fish

            def residuals(varied: Mapping[str, Array], rows: np.ndarray) -> Array:
                p = Values(frozen, varied)
                odds = maturity.log_odds(pooled.x, p.x50, p.x95)
                return deviance_residuals(shares[rows], fish, odds)

            likelihood = Deviance(frozen.likelihood().series)
            return Datasets(residuals, likelihood, offsets=least_nll(shares) @ fish)

        return "binomial", more

    def guess(self) -> dict[str, float]:
        return self.cached("guess", (self.pooled(),), self._guess)

    def _guess(self) -> dict[str, float]:
        """The cut that sorts most fish rightly, and a gentle slope through it."""
        pooled, (low, high) = self.pooled(), ogive.extent(self)
        cut = np.cumsum(pooled.weight * (1 - 2 * pooled.mean))[:-1].argmax()
        x50 = max(pooled.x[cut : cut + 2].mean(), low)
        # The gap exceeds any rounding, so the guess is always possible.
        x95 = x50 + max((high - low) / 5, x50 / 20)
        return {"x50": float(f"{x50:.3g}"), "x95": float(f"{x95:.3g}")}

    def spans(self) -> Ranges:
        return ogive.spans(self, self.places)

    def limits(self) -> Ranges:
        return ogive.limits(self, self.places)

    def own_quantities(self, p: Values) -> list[Output]:
        intercept = maturity.log_odds(np.zeros(1), p.x50, p.x95)
        slope, pooled = -intercept / p.x50, self.pooled()
        share, doc = np.average(pooled.mean, weights=pooled.weight), "Of the log odds of maturity."
        span = "From 25% mature to 75%."
        return [
            Output("range", "Maturing range", np.log(9) / slope, self.unit("{by}"), span, True),
            Output("share_mature", "Mature in the sample", share, "of fish", headline=True),
            Output("intercept", "Intercept", intercept, doc=doc),
            Output("slope", "Slope", slope, self.unit("per {by}"), doc),
        ]

    def input_columns(self) -> list[Output]:
        return sexes.input_columns(self)

    def tabulate(self, p: Values) -> dict[str, Table]:
        tables = super().tabulate(p) | {"by_sex": lambda: sexes.table(self)}
        return tables if self.data.columns["sex"] else {"sheet": tables["sheet"]}

    def assumptions(self) -> list[str]:
        lacking = np.isnan(self.observed().x).sum()
        left_out = [f"Left out {lacking} rows with no {self.x}."] if lacking else []
        return [*sexes.notes(self), *left_out]

    def headline_intervals(
        self, region: Region, textbook: Mapping[str, Interval], progress: Progress
    ) -> Mapping[str, Interval]:
        """They allow for hauls and groups that differ, a lopsided ogive, and slips in staging."""
        if not sampling.can_widen(region):
            return textbook
        reach = np.fmax(self._group_reach(region), sampling.haul_reach(self, region, binomial=True))
        cutoff = region.cutoff.widened(np.fmax.reduce(reach))
        looser = region_about(self._loosened(region.optimum), cutoff, progress)
        return sampling.joined(textbook, self.intervals_in(looser))

    def _group_reach(self, region: Region) -> Array:
        """A group is a row of counts, or else the single fish of one length or age."""
        seen, pooled = self.observed(), self.pooled()
        x, share, fish = pooled.x, pooled.mean, pooled.weight
        if seen.count is not None:
            used = np.isfinite(seen.x + seen.y)
            x, share, fish = seen.x[used], seen.y[used], seen.count[used]
        expected, jacobian = sampling.linearised(self, region, x)
        variance = np.maximum(expected * (1 - expected), 1e-12)
        root = np.sqrt(fish / variance)
        effect = _GROUP_SD * np.sqrt(np.maximum(fish - 1, 0) * variance)
        residuals = np.clip(root * (share - expected), -1e3, 1e3)
        return with_group_effects(root[:, None] * jacobian, residuals, np.ones(len(x)), effect)

    def _loosened(self, optimum: Optimum) -> Optimum:
        """The best fit with a skew, a share staged wrongly and an error that the sample shares.

        Each is held near what is usual. The shared error is the mean of the unnamed hauls'.
        """
        pooled, problem = self.pooled(), optimum.space.problem
        hauls = max(pooled.weight.sum() / _HAUL_FISH, 1)
        shared_sd = 0 if sampling.names_hauls(self) else _HAUL_SD / np.sqrt(hauls)

        def residuals(varied: Mapping[str, Array]) -> Array:
            p, loose = Values(self, varied), [varied[name][:, None] for name in _LOOSE]
            skew, slips, shared = loose
            odds = skewed_log_odds(pooled.x, p.x50, p.x95, _SKEW_SD * skew) + shared_sd * shared
            odds = misstaged_log_odds(odds, np.minimum(_MISSTAGED * _MISSTAGED_FACTOR**slips, 0.4))
            return np.hstack([deviance_residuals(pooled.mean, pooled.weight, odds), *loose])

        usual = np.zeros(len(_LOOSE))
        wider = replace(
            problem,
            axes={**problem.axes, **{name: auxiliary_axis(name) for name in _LOOSE}},
            residuals=residuals,
            likelihood=Deviance((*problem.likelihood.series, Series("usual", usual))),
        )
        space = Space(wider, [*optimum.space.names, *_LOOSE])
        start = np.append(optimum.point, usual)
        found = descend(space, start[None], tolerance=1e-4, iterations=40)
        return replace(optimum, space=space, point=found.points[0], nll=float(found.nll[0]))

    def own_checks(self, intervals: Mapping[str, Interval]) -> list[Check]:
        pooled = self.pooled()
        mature, immature = pooled.x[pooled.mean > 0], pooled.x[pooled.mean < 1]
        if not len(mature) or not len(immature):
            found = (
                f"Every fish is {'mature' if len(mature) else 'immature'}, so nothing places it."
            )
        elif immature[-1] <= mature[0]:
            found = (
                f"No fish above {self.x} {rough(immature[-1])} is immature and none below "
                f"{rough(mature[0])} is mature, so the steeper it is, the better it fits."
            )
        else:
            message = f"Both kinds are found from {rough(mature[0])} to {rough(immature[-1])}."
            return [Check("overlap", True, "Mature and immature fish overlap", message)]
        message = f"The curve is not determined. {found} {_MORE}"
        return [Check("overlap", False, "Mature and immature fish are separated", message)]

    def best_fit(self, progress: Progress = unwatched) -> Fit:
        # Small fish all lie below an ogive and large ones above it, so runs of sign prove nothing.
        fit = super().best_fit(progress)
        shape = self.clone().set(**fit.parameters)._shape_check()
        return replace(fit, checks=tuple(shape if c.name == shape.name else c for c in fit.checks))

    def _shape_check(self) -> Check:
        """The score test for a squared term in the log odds."""
        pooled = self.pooled()
        share, along = self(pooled.x), (pooled.x - self.x50) / (self.x95 - self.x50)
        root = np.sqrt(pooled.weight * share * (1 - share))
        line = np.column_stack([np.ones(len(along)), along])
        squared = along**2 - line @ np.linalg.lstsq(line * root[:, None], along**2 * root)[0]
        score, variance = squared @ (pooled.weight * (pooled.mean - share)), squared**2 @ root**2
        if variance < 1e-9 or scipy.special.chdtrc(1, score**2 / variance) >= RUNS_LEVEL:
            message = "The shares mature do not bend away from a logistic curve."
            return Check("no_pattern", True, "No pattern in the residuals", message)
        message = (
            "The shares mature rise more steeply on one side than the other, which a logistic "
            "curve cannot follow. Look for wrongly staged fish, or fit the sexes or areas apart."
        )
        return Check("no_pattern", False, "The residuals show a pattern", message, grave=False)
