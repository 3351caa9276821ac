"""What the statistical models of catch at age share: their data, errors and table of CVs."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import NDArray

from explorer.advice.stock import Present
from explorer.core.composite import CompositeModel
from explorer.core.model import Model, Ranges, SlowWork
from explorer.core.parameters import Basis, Number, Setting
from explorer.core.questions import Question
from explorer.core.results import Fit, Output, Table, Track
from explorer.core.values import Values
from explorer.core.vectors import Vector
from explorer.data import STOCK_AT_AGE, Data, at_age_with_gaps
from explorer.equations import Array
from explorer.families.assessed import onward, part
from explorer.families.assessed.equilibrium.result import Equilibrium
from explorer.families.assessed.equilibrium.study import StochasticEquilibrium
from explorer.families.assessed.inputs import Estimates, Inputs
from explorer.families.per_recruit.model import TabulatedPerRecruit
from explorer.families.recruitment.base import RecruitmentCurve
from explorer.families.statistical import checks
from explorer.families.statistical.departures import SCORES, STEP, Doubt, Linearised, Tangent
from explorer.families.statistical.observed import (
    ERRORS,
    USUAL_CATCH_SD,
    USUAL_POWER,
    USUAL_SURVEY_SD,
    Observed,
    scatter,
)
from explorer.inference.checks import Check
from explorer.inference.intervals import Interval, Region
from explorer.inference.problem import Axis, Progress, unwatched

_SLOPE = 0.02  # a step in ln selection from age to age that passes for level
_NEGLIGIBLE = 1e-3  # an error in a logarithm
_VAST = 1e3  # an interval that reaches so many times its estimate is open
_CV = "The textbook's standard error of its logarithm. The fit's intervals allow for more."
_QUICK_PRECISION = 300  # years times series at age


class Statistical(CompositeModel):
    """An assessment in which the catches have errors, as the surveys do."""

    group = Question.AGES
    schema = STOCK_AT_AGE
    example = "icelandic-haddock-at-age"
    infeasible = "the stock cannot be computed"
    state_scores = SCORES
    residual_name: ClassVar[str]

    _measures = part.MEASURES

    natural_mortality = part.NATURAL_MORTALITY.copy()
    mean_f_from = part.MEAN_F_FROM.copy()
    mean_f_to = part.MEAN_F_TO.copy()
    mature_from = part.MATURE_FROM.copy()
    plus_group = part.PLUS_GROUP.copy()
    recruitment_curve = part.RECRUITMENT_CURVE.copy()
    recruitment_from = part.RECRUITMENT_FROM.copy()
    recruitment_to = part.RECRUITMENT_TO.copy()
    recent_years = part.RECENT_YEARS.copy()
    latest_survey = part.LATEST_SURVEY.copy()
    catch_sd = scatter(
        USUAL_CATCH_SD, "Catch error", "σc", "The sd of ln catch, at its commonest age."
    )
    survey_sd = scatter(
        USUAL_SURVEY_SD,
        "Survey error",
        "σu",
        "The sd of ln index in the first survey, at its commonest age.",
    )
    rarity_power = Number(
        USUAL_POWER,
        label="Extra error at rare ages",
        symbol="ρ",
        unit="",
        doc="An age k times scarcer than the commonest has k to this power times its error. "
        "0 treats all ages alike; 0.5 is what simple random sampling gives.",
        bounds=(-1, 1.5),
        limits=(-1, 1.5),
        span=(-0.25, 0.75),
        group=ERRORS,
    )
    survey_ratio = Vector(
        lambda model: model.observed().names[2:],
        label="Error of other surveys",
        symbol="σu ratio",
        unit="",
        doc="Each further survey's sd, over the first's.",
        default=1.0,
        per="survey",
        positive=True,
        limits=(0.01, 100.0),
        group=ERRORS,
    )

    def __init__(self, data: Any = None, **values: Any) -> None:
        """Tables may be given by name, as `catch=`. A number for `natural_mortality` is M."""
        data = part.take_tables(type(self), data, values)
        super().__init__(data, **values)

    # What such a model declares

    def estimate(self, p: Values) -> Estimates:
        """Numbers and F over the years and ages of `inputs`; NaN where `p` is infeasible."""
        raise NotImplementedError

    def standardised(self) -> Array:
        """Residuals over their standard deviations, in the columns of `observed`."""
        raise NotImplementedError

    def terminal_errors(self) -> Array:
        """The standard errors of `terminal_logs`."""
        raise NotImplementedError

    def reference(self) -> int:
        """The position of an age that is fully fished."""
        raise NotImplementedError

    def freedom_used(self) -> Array:
        """How many degrees of freedom the fit takes from each column of `observed`."""
        raise NotImplementedError

    def linearised(self) -> Linearised:
        """The model about its current values, for `doubt`."""
        raise NotImplementedError

    # What follows from it

    @classmethod
    def validate_data(cls, source: Any) -> Data | None:
        data: Any = super().validate_data(source)
        Observed.of(at_age_with_gaps(data))  # it refuses what cannot be fitted
        return data

    def observed(self) -> Observed:
        """The logarithms of the catches and indices that are fitted."""
        stock, ahead = self.assessed.aligned(), self.latest_survey
        return self.cached("observed", (stock, ahead), lambda: Observed.of(stock, ahead))

    @property
    def surveyed(self) -> bool:
        """Whether any survey is fitted."""
        return len(self.observed().names) > 1

    def _unused(self) -> list[str]:
        return self.assessed.unused() + ([] if self.surveyed else ["survey_sd"])

    def hidden(self) -> tuple[str, ...]:
        return () if self.assessed.surveyed_ahead() else ("latest_survey",)

    def usually_free(self) -> list[str]:
        several = len(self.observed().names) > 2
        return [name for name in super().usually_free() if several or name != "survey_ratio"]

    def error_sizes(self, p: Values) -> Array:
        """The standard deviation of each column of `observed`, shaped (batch, column)."""
        seen = self.observed()
        by_source = np.hstack([p.catch_sd, p.survey_sd, p.survey_sd * p.survey_ratio])
        return np.asarray(by_source[:, seen.source] * np.exp(p.rarity_power * seen.rarity))

    def terminal_logs(self, p: Values, found: Estimates) -> Array:
        """ln F, ln N and ln survivors in the last year, shaped (batch, 3, age)."""
        fishing, log_n = found.fishing[:, -1], np.log(found.numbers[:, -1])
        return np.stack(
            [np.log(fishing), log_n, log_n - fishing - self.assessed.natural(p)[:, -1]], axis=1
        )

    def derive(self, p: Values) -> list[Output]:
        return [*self.assessed.derive(p), *self.scores(p)]

    def tabulate(self, p: Values) -> dict[str, Table]:
        tables = self.assessed.tabulate(p) | {
            "precision": self._precision,
            "residuals": self._residuals,
        }
        fishing = self.assessed.estimates(p).fishing[0]
        tables["fishing_mortality"] = lambda: self.assessed.by_age(fishing, "F per year")
        del tables["catch"]  # the residuals hold it
        return tables

    def terminal_cvs(self) -> Array:
        """Of F, N and survivors at each age in the last year: the standard errors of their logs."""
        with np.errstate(all="ignore"):
            return self.cached("terminal CVs", self.signature(), self.terminal_errors)

    def tangent(self) -> Tangent:
        """The current stock, from which to measure small changes."""
        return Tangent(self.observed(), self.current(), self.assessed.natural(Values(self))[0])

    def doubt(self) -> Doubt:
        """What departures from the model add to the error of a fit at the current values."""
        depends_on = *self.signature(), self.estimated, self.assumed
        return self.cached("doubt", depends_on, lambda: Doubt.of(self.linearised()))

    def headline_intervals(
        self, region: Region, textbook: Mapping[str, Interval], progress: Progress
    ) -> Mapping[str, Interval]:
        reach, known = region.cutoff.reach, {**self.parameters, **self.quantities}
        if self.infeasible_reason() or np.isinf(reach):
            return textbook
        doubt, intervals = self.doubt(), dict(textbook)
        moved = doubt.moved(self.current(), STEP * np.eye(len(SCORES)))
        series = self.summary_series(found=moved)
        last = {
            name: series[name].values[:, -1]
            for name in (self.stock_measure(), "mean_f", "recruits")
        }
        if moved.next_recruits is not None:
            last["next_recruits"] = moved.next_recruits
        results = set(last)
        last["terminal_f"] = moved.fishing[:, -1, self.reference()]
        for name, values in last.items():
            if not (value := known.get(name, 0)) > 0:
                continue
            beyond = reach * np.linalg.norm(np.log(values / value)) / STEP
            if name in textbook or (name in results and beyond > _NEGLIGIBLE):
                intervals[name] = _wider(value, textbook.get(name), float(beyond))
        for name, square in doubt.squares.items():
            if name in textbook and name not in last:
                axis = region.optimum.space.problem.axes.get(name)
                wide = _about(known[name], reach * np.sqrt(square), axis)
                intervals[name] = textbook[name].joined(wide)
        return intervals

    def selection_slope_sd(self) -> float:
        """The doubt that the oldest ages are level, as the sd of a step in ln selection."""
        fishing = np.median(self.current().fishing[0, :, self.reference()])
        return float(np.hypot(_SLOPE, min(self.assessed.levelling().unfinished(), fishing / 3)))

    def best_fit(self, progress: Progress = unwatched) -> Fit:
        fit = super().best_fit(progress)
        if not (exact := fit.model.exact_sources()):
            return fit
        again = checks.of_the_stock(fit, exact)  # an error of nothing is on a bound, and no fault
        return replace(fit, checks=tuple(again.get(check.name, check) for check in fit.checks))

    def exact_sources(self) -> list[int]:
        """Which of the catch and the surveys are fitted so closely that no error is left."""
        return checks.exact_sources(self.tangent(), self.freedom_used())

    def slow_work(self, output: str = "quantities") -> SlowWork | None:
        large = output == "precision" and self.observed().logs.size > _QUICK_PRECISION
        waits = large and not self.is_cached("terminal CVs", self.signature())
        return _find_precision if waits else None

    def _precision(self) -> list[Output]:
        given, logs = self.inputs(), self.terminal_logs(Values(self), self.current())[0]
        kinds = (
            ("f", "F", ""),
            ("numbers", "Numbers", given.units.fish),
            ("survivors", "Survivors", given.units.fish),
        )
        columns = [Output("age", "Age", given.ages, exact=True)]
        for (name, label, unit), log, cv in zip(kinds, logs, self.terminal_cvs(), strict=True):
            columns += [
                Output(name, label, np.exp(log), unit, f"Of {self.last_year()}."),
                Output(f"cv_{name}", "CV", cv, doc=_CV),
            ]
        return columns

    def _residuals(self) -> list[Output]:
        seen = self.observed()
        column, row = np.nonzero(seen.seen.T)
        return [
            Output("series", "Series", np.array(seen.names)[seen.source[column]], exact=True),
            Output("age", "Age", seen.ages[seen.age[column]], exact=True),
            Output("year", "Year", seen.years[row], exact=True),
            Output("observed", "Observed", np.exp(seen.logs[row, column])),
            Output("standardised", self.residual_name, self.standardised()[row, column]),
        ]

    def assumptions(self) -> list[str]:
        return [*self.assessed.assumptions(), *self.observed().notes]

    # The rest is handed to the part

    @property
    def assessed(self) -> part.Assessment:
        """The part that makes a summary, tables and notes of the estimates."""
        return part.Assessment(self, self.estimate)

    def inputs(self) -> Inputs:
        """The tables that the assessment uses, on common years and ages."""
        return self.assessed.inputs()

    def current(self) -> Estimates:
        """Numbers and F at age, at the current parameters."""
        return self.assessed.current()

    def mean_ages(self) -> NDArray[np.bool_]:
        """Which ages the mean F is taken over."""
        return self.assessed.mean_ages()

    def stock_measure(self) -> str:
        """The best summary of the stock that the data allow: "ssb", "biomass" or "abundance"."""
        return self.assessed.stock_measure()

    def summary_series(
        self, p: Values | None = None, found: Estimates | None = None
    ) -> dict[str, Track]:
        """The summary by year, of the estimates `found` or else of those at `p`."""
        return self.assessed.summary_series(p, found)

    def true_series(self, name: str) -> Mapping[int, float]:
        """The truth by year of the summary series `name`, if the stock is simulated."""
        return self.assessed.true_series(name)

    def settings(self) -> dict[str, Setting]:
        unused = self._unused() if self.data else ()
        return {name: each for name, each in super().settings().items() if name not in unused}

    def setting(self, name: str) -> Setting:
        return self.declared().get(name) or super().setting(name)

    def guess(self) -> dict[str, Any]:
        return self.assessed.guess()

    def spans(self) -> Ranges:
        return self.assessed.spans()

    def trajectories(self, p: Values) -> list[Track]:
        return self.assessed.trajectories(p)

    def infeasible_reason(self) -> str | None:
        return self.assessed.infeasible_reason()

    def own_checks(self, intervals: Mapping[str, Interval]) -> list[Check]:
        found = [*super().own_checks(intervals), *self.assessed.too_few_ages()]
        if self.infeasible_reason():
            return found
        return [*found, *checks.steady_catchability(self.doubt())]

    def default_bases(self) -> dict[str, Basis]:
        return self.assessed.not_in_data(super().default_bases())

    def last_year(self) -> int:
        return self.assessed.last_year()

    def peeled(self, years: int) -> Self:
        twin = self.clone()
        twin.data = self.assessed.peeled_data(years)
        return twin

    def compared(self) -> list[Track]:
        return self.assessed.trajectories(Values(self))

    def present(self, p: Values) -> Present:
        """The survivors of the last year at `p`, from which projections start.

        Draws about the fit carry `state_scores`, which add its `doubt` to theirs.
        """
        if not p.varies(SCORES[0]):
            return onward.present(self.assessed, p)
        question = self.data, self.held(*self.estimated), self.estimated, self.assumed
        doubt = self.cached("doubt of the fit", question, lambda: self.best_fit().model.doubt())
        scores = np.hstack([p[name] for name in SCORES])
        return onward.present(self.assessed, p, doubt.moved(self.assessed.estimates(p), scores))

    def stock_and_recruits(self, curve: str | None = None) -> RecruitmentCurve:
        """A recruitment `curve`, by its name in the catalogue, fitted to this assessment.

        With no name, it is the curve that the projections use.
        """
        return onward.stock_and_recruits(self.assessed, curve)

    def per_recruit(self) -> TabulatedPerRecruit:
        """Reference points from this assessment's selection, weights, maturity, M and recruits."""
        return onward.per_recruit(self.assessed)

    def equilibrium(self, /, **settings: Any) -> Equilibrium:
        """Long-term yield and risk against F, and Fmsy. `settings`: docs/methods/equilibrium.md."""
        return StochasticEquilibrium(self, **settings).run()

    def next_models(self) -> Mapping[str, Callable[[], Model]]:
        return onward.next_models(self.assessed)


def _wider(value: float, ends: Interval | None, beyond: float) -> Interval:
    """The `ends` about a positive `value`, with an independent error that reaches so far in ln."""
    ends, most = ends or Interval(value, value, False, False), np.log(_VAST)
    halves = np.hypot(np.log(np.array([*ends]) / value), beyond)
    low, high = (value * np.exp(halves.clip(max=most) * [-1, 1])).tolist()
    open_low, open_high = (halves >= most).tolist()
    return ends.joined(Interval(low, high, open_low or ends.open_low, open_high or ends.open_high))


def _about(value: float, half: float, axis: Axis | None) -> Interval:
    """So far on each side of a `value`. A parameter's is on the scale of its `axis`."""
    if axis is None:
        return Interval(value - half, value + half, False, False)
    (least, most), steps = axis.limits, np.array([-half, half])
    low, high = axis.natural(axis.scaled(value) + steps).tolist()
    return Interval(max(low, least), min(high, most), low <= least, high >= most)


def _find_precision(model: Statistical, _progress: Progress) -> None:
    model.terminal_cvs()
