"""Time-series analysis of catch at age: ln F is a random walk, followed by a Kalman filter."""

from functools import partial
from types import MappingProxyType
from typing import Any

import numpy as np
import scipy

from explorer.core.model import Ranges, SlowWork
from explorer.core.parameters import whole
from explorer.core.results import Fit
from explorer.core.values import Values
from explorer.equations import Array
from explorer.families.assessed.inputs import Estimates
from explorer.families.statistical import filtering
from explorer.families.statistical.base import Statistical
from explorer.families.statistical.departures import Change, Linearised
from explorer.families.statistical.filtering import USUAL_SDS
from explorer.families.statistical.observed import scatter
from explorer.families.statistical.walk import Rates, Walk
from explorer.inference.components import Component
from explorer.inference.problem import Problem, Progress, unwatched


class TimeSeriesAge(Statistical):
    """Catches at age with errors, and an F that wanders from year to year and from age to age."""

    key = "time-series-age"
    title = "Time series of catch at age"
    source = "ICES (1999), Cooperative Research Report 230, 1993 meeting, section 2.1.3"
    residual_name = "Standardised innovation"
    slow_fit = True
    integrates_states = True
    equations = MappingProxyType(
        {
            "ln F has a lasting and a passing part": r"\ln F_{a,y} = W_{a,y} + \tau_{a,y}",
            "The lasting part is a random walk": r"W_{a,y+1} = W_{a,y} + \delta_y + \delta_{a,y}",
            "Survival": r"N_{a+1,y+1} = N_{a,y} e^{-Z_{a,y}}, \quad Z_{a,y} = F_{a,y} + M",
            "Recruits": r"\ln R_y = \mu + \nu_y",
            "Catch": r"\ln C_{a,y} = \ln \frac{F_{a,y} (1 - e^{-Z_{a,y}}) N_{a,y}}{Z_{a,y}}"
            r" + \epsilon_{a,y}",
            "Survey, at a time t of the year": r"\ln U_{a,y} = \ln (q_a N_{a,y}) - t Z_{a,y}"
            r" + \eta_{a,y}",
            "Objective, from innovations v with sd S": r"\sum \frac{v^2}{2 S^2} + \ln S",
        }
    )

    restraint_weight = filtering.RESTRAINT_WEIGHT.copy()
    state_errors = filtering.STATE_ERRORS.copy()
    year_step_sd = scatter(
        USUAL_SDS[0],
        "Yearly step in F",
        "σy",
        "The sd of the lasting change in ln F that all ages share.",
    )
    age_step_sd = scatter(
        USUAL_SDS[1],
        "Drift in selection",
        "σa",
        "The sd of each age's own lasting change in ln F. Near 0, selection is constant.",
    )
    transient_sd = scatter(
        USUAL_SDS[2],
        "Passing change in F",
        "σt",
        "The sd of a change in ln F at one age that lasts one year. It looks much like an error "
        "in the catch.",
    )
    recruitment_sd = scatter(0.7, "Scatter of recruits", "σR", "The sd of ln recruits.", minor=True)
    level_from = whole(
        200, "Selection is level from", "age", "Older ages share its walk.", 0, 200, minor=True
    )

    def extra_mortality(self, p: Values) -> Array | float:
        """Any mortality besides F and M, to broadcast to (batch, year, age). There is none here."""
        return 0.0

    def guess(self) -> dict[str, Any]:
        seen = self.observed()
        level = min(int(seen.typical[: seen.oldest + 1].argmax()) + 3, seen.oldest - 1)
        level = max(level, min(self.assessed.levelling().first, seen.oldest))
        return super().guess() | {"level_from": int(seen.ages[level])}

    def spans(self) -> Ranges:
        seen = self.observed()
        return super().spans() | {
            "level_from": (float(seen.ages[0]), float(seen.ages[seen.oldest]))
        }

    def reference(self) -> int:
        """The position of the age from which selection is level."""
        seen = self.observed()
        return int(np.clip(self.level_from - seen.ages[0], 0, seen.oldest))

    def walk(self) -> tuple[Walk, Array]:
        """The state-space model, and the path about which its first pass is linearised."""
        seen = self.observed()
        level = self.reference()

        def build() -> tuple[Walk, Array]:
            walks = np.minimum(np.arange(len(seen.ages)), level)
            walk = Walk(seen, walks, seen.held(self.assessed.aligned().natural_mortality))
            return walk, walk.settled(*USUAL_SDS)

        return self.cached("walk", (seen, level), build)

    def rates(self, p: Values) -> Rates:
        """The standard deviations and mortality that the walk takes, at `p`."""
        shape = p.size, *self.inputs().catch.shape
        other = np.broadcast_to(self.assessed.natural(p) + self.extra_mortality(p), shape)
        scatters = p.year_step_sd, p.age_step_sd, p.transient_sd, p.recruitment_sd
        return Rates(*scatters, self.error_sizes(p), self.observed().held(other))

    def filter(self) -> filtering.Filter:
        """The Kalman filter and smoother of this model."""
        restrained = "year_step_sd", "age_step_sd", "transient_sd"
        return filtering.Filter(self, self.observed(), self.walk, self.rates, restrained)

    def estimate(self, p: Values) -> Estimates:
        return self.filter().estimate(p)

    def filtered(self) -> Estimates:
        """What the data up to each year say of that year's numbers and F."""
        return self.filter().filtered()

    def log_errors(self, name: str) -> Array:
        """The standard error in each year of the logarithm of the summary series `name`."""
        return self.filter().standard_errors(
            lambda found: np.log(self.summary_series(None, found)[name].values)
        )

    def standardised(self) -> Array:
        return self.filter().standardised()

    def components(self) -> list[Component]:
        return self.filter().components()

    def compare(self, p: Values) -> dict[str, Any]:
        return self.filter().compare(p)

    def problem(self) -> Problem:
        return self.filter().problem(super().problem)

    def slow_work(self, output: str = "quantities") -> SlowWork | None:
        return self.filter().slow_work(output) or super().slow_work(output)

    def best_fit(self, progress: Progress = unwatched) -> Fit:
        return filtering.judged_by_stock(super().best_fit(progress), self.stock_measure())

    def why_not_resampled(self) -> str:
        return filtering.NOT_RESAMPLED

    def terminal_errors(self) -> Array:
        return self.filter().standard_errors(partial(self.terminal_logs, Values(self)))

    def freedom_used(self) -> Array:
        """One for each recruitment and each year's F, from the catch, and one for each column."""
        seen = self.observed()
        return np.asarray(1 + (seen.source == 0) * (1 + 2 * len(seen.catch_years) / len(seen.ages)))

    def linearised(self) -> Linearised:
        """As a separable stock, since changes in selection are among the departures."""
        tangent, level = self.tangent().recent(), self.reference()
        (years, ages), seen = tangent.here[0].shape, self.observed()
        year, age = np.indices((years, ages))
        born, walks = np.where((year == 0) | (age == 0), year - age, np.nan), np.minimum(age, level)
        cohorts = np.arange(1 - ages, years)[:, None, None] == born
        yearly = seen.held(
            np.arange(years - seen.ahead)[:, None, None] == year[: years - seen.ahead]
        )
        rates = np.vstack([yearly, np.arange(level)[:, None, None] == walks])
        causes = [tangent.after(numbers=1.0 * cohorts), tangent.after(fishing=1.0 * rates)]
        if "natural_mortality" in self.estimated:
            causes.append(tangent.after(natural=tangent.here[2][None]))
        log_f = np.log(tangent.here[1])
        wandered = log_f - log_f.mean(axis=0) - log_f.mean(axis=1, keepdims=True) + log_f.mean()
        roots = self.filter().smoothed(Values(self))[1][0]
        root = roots[len(seen.catch_years) - 1]
        if seen.sees_next_recruits:
            root = scipy.linalg.block_diag(root, roots[-1, :1])
        return Linearised(
            tangent,
            Change(*map(np.vstack, zip(*causes, strict=True))),
            {},
            tangent.after(fishing=self.selection_slope_sd() * (age - walks).astype(float)[None]),
            self.error_sizes(Values(self))[0],
            root @ root.T,
            tangent.after(fishing=np.asarray(wandered, float)[None]),
        )

    def assumptions(self) -> list[str]:
        said = [*super().assumptions(), *self.filter().assumptions()]
        if not self.surveyed:
            said.append(
                "With no survey, recent F rests on the random walk, which expects no change. A "
                "real trend in F is found late, and is mistaken for a trend in the stock."
            )
        return said
