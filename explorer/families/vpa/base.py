"""What the untuned and tuned VPAs share: an assessment by age that takes the catches as exact."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar, Self

import numpy as np
import scipy
from numpy.typing import NDArray

from explorer.advice.stock import Present
from explorer.core.model import Model, Ranges
from explorer.core.parameters import Basis, Number, Setting
from explorer.core.questions import Question
from explorer.core.results import Output, Run, Table, Track
from explorer.core.values import Values
from explorer.data import STOCK_AT_AGE, InputError
from explorer.equations import Array
from explorer.families.assessed import onward, part
from explorer.families.assessed.equilibrium.result import Equilibrium
from explorer.families.assessed.equilibrium.study import StochasticEquilibrium
from explorer.families.assessed.inputs import Estimates, Inputs
from explorer.families.assessed.last_step import LastStep
from explorer.families.assessed.selection import YEARS, Pattern, rounded
from explorer.families.per_recruit.model import TabulatedPerRecruit
from explorer.families.recruitment.base import RecruitmentCurve
from explorer.families.vpa import checks
from explorer.families.vpa.replicates import REPLICATES, Deferred, Replicates, Replicator
from explorer.inference.checks import WIDEST_RATIO, Check
from explorer.inference.draws import Draws
from explorer.inference.intervals import Interval
from explorer.studies.standard_graphs import Bands, history

OLDEST = "The oldest age"
_MOST_AVERAGED = 3  # ages
_FIRST_LOOK = 8  # replicates
_MIXTURE = "mixture of replicates"
_SLOPE = 0.02  # a step in ln selection from age to age that passes for level


class CohortAnalysis(Model):
    """A method that adds each year class's catches back up. It declares the next two."""

    group = Question.AGES
    schema = STOCK_AT_AGE
    example = "icelandic-haddock-at-age"
    solves_itself = True
    # The setting that says how many ages give the oldest its F, and the plain values of those
    # that are guessed to go with it.
    averaged_by: ClassVar[str] = "oldest_ages"
    plain_rule: ClassVar[Mapping[str, float]] = {"oldest_ratio": 1.0, "plus_ratio": 1.0}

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
    plus_ratio = Number(
        1.0,
        label="F of the plus group",
        symbol="",
        unit="times that age's",
        doc="F in any plus group, divided by F at the oldest true age. Below 1, a dome in "
        "selection goes on into the plus group, which then holds more fish.",
        positive=True,
        bounds=(0, 10),
        span=(0.25, 2.0),
        limits=(0.25, 2.0),
        formerly=1.0,
        group=OLDEST,
    )

    def __init__(self, data: Any = None, **values: Any) -> None:
        """Tables may be given by name, as `catch=`. A number for `natural_mortality` is M."""
        data = part.take_tables(type(self), data, values)
        super().__init__(data, **values)

    def estimate(self, p: Values) -> Estimates:
        """Numbers and F over the years and ages of `inputs`; NaN where `p` is infeasible."""
        raise NotImplementedError

    def replicator(self) -> Replicator:
        """A function that estimates afresh, from data and assumptions drawn about the present."""
        raise NotImplementedError

    def followed(self) -> int | None:
        """The year class to pick out in the sheet and the plots."""
        return None

    def picked(self, columns: Sequence[str]) -> list[tuple[int, int]]:
        """The followed year class's rows and columns, if these `columns` are a year and ages."""
        given = self.inputs()
        names = [name.removeprefix("age") for name in columns[: len(given.ages) + 1]]
        if names != ["year", *map(str, given.ages)]:
            return []
        rows, ages = given.diagonal(self.followed())
        return list(zip(rows.tolist(), (ages + 1).tolist(), strict=True))

    def oldest_rule(self) -> dict[str, Any]:
        """The settings of the oldest age that suit these catches.

        Its F is that of the ages that are fished like it, or else that of the one below it times
        the step in selection between the two. A plus group has the same F, unless the catches
        measure the step into it.
        """
        last, count = LastStep.of(self.assessed), self.assessed.levelling().ages_below
        if count and not last.measured:
            averaged = min(count, _MOST_AVERAGED)
            return {self.averaged_by: averaged, "oldest_ratio": 1.0, "plus_ratio": 1.0}
        below, oldest = self.pattern().selection[-2:]
        plus = np.exp(last.step) if last.measured and self.inputs().plus_group else 1.0
        ratios = {"oldest_ratio": oldest / below, "plus_ratio": plus}
        return {self.averaged_by: 1} | {
            name: rounded(np.clip(ratio, 0.1, 10), 4) for name, ratio in ratios.items()
        }

    def pattern(self, years: int = YEARS) -> Pattern:
        """The selection of the last `years`, unless the catches measure its last step."""
        last = LastStep.of(self.assessed)
        return last.pattern if last.measured else self.assessed.pattern(years)

    def reset(self, /, **values: Any) -> Self:
        """The oldest age's rule is guessed as a whole, so it is plain if `values` name its ages."""
        return super().reset(
            **{**self.plain_rule, **values} if self.averaged_by in values else values
        )

    def with_presets(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """What is still at its guess follows a new plus group.

        The ages and the shrinkage, given together, are the textbook's whole rule, which is plain.
        """
        values, implied = super().with_presets(values), {}
        chosen = values.keys() >= {self.averaged_by, "f_shrinkage_se"}
        if not chosen and "plus_group" not in values:
            return values
        guessed = {name for name, value in self.oldest_rule().items() if self.value(name) == value}
        if "plus_group" in values and guessed == self.oldest_rule().keys():
            twin = self.clone()
            decisive = [name for name in ("plus_group", "natural_mortality") if name in values]
            twin.restore({name: self._clean(name, values[name]) for name in decisive})
            implied = twin.oldest_rule()
        for name, plain in self.plain_rule.items() if chosen else ():
            if name in guessed or self.value(name) == plain:
                implied[name] = plain
        return implied | values

    def run_checks(self) -> tuple[Check, ...]:
        return (*super().run_checks(), *checks.oldest_age(self.assessed, self.averaged_by))

    def slope_seen(self) -> float:
        """The step in ln selection at the oldest ages that the data give reason to fear."""
        return self.assessed.levelling().unfinished()

    def slope_sd(self) -> float:
        """The doubt that the oldest ages are level, as the sd of a step in ln selection.

        A step is mistaken for as much F, so three sds of it cannot be more than the F there is.
        """
        fishing = self.current().fishing[0, -YEARS:, self.inputs().true_ages - 2]
        seen = last.error if (last := LastStep.of(self.assessed)).measured else self.slope_seen()
        return float(np.hypot(_SLOPE, min(seen, np.median(fishing) / 3)))

    def replicates(self) -> Replicates:
        """The assessment, repeated on data that are simulated about it."""

        def repeat() -> Replicates:
            with np.errstate(all="ignore"):
                return Replicates.of(self.current(), self.replicator())

        return self.cached("replicates", self.signature(), repeat)

    def run_intervals(self) -> dict[str, Interval]:
        """95% intervals of the last year's stock, mean F and recruits, from the `replicates`."""
        if self.infeasible_reason():
            return {}
        made = self.replicates()
        best, others = (self.summary_series(found=each) for each in (made.best, made.others))
        with np.errstate(all="ignore"):
            found = {
                name: made.interval(
                    best[name].values[0, -1], others[name].values[:, -1], name != "mean_f"
                )
                for name in (self.stock_measure(), "mean_f", "recruits")
            }
            young, drawn = made.best.next_recruits, made.others.next_recruits
            if young is not None and drawn is not None:
                found["next_recruits"] = made.interval(young[0], drawn, True)
        return found

    @np.errstate(all="ignore")
    def history_bands(self) -> Bands:
        """The 95% intervals of every year's stock, mean F and recruits, from the `replicates`."""
        if self.infeasible_reason() or not (count := len(made := self.replicates())):
            return Bands(words="There are no bands: no replicate has a finite stock.")
        each = Values(self, {_MIXTURE: np.sqrt(count) * np.eye(count)})  # a replicate to a row
        best, others = (history(self.present(p)) for p in (Values(self), each))
        ends = {name: made.ends(best[name][0], others[name]) for name in best}
        return Bands(ends, f"Bands are 95% intervals, from {count} replicates of the assessment.")

    def fit(self) -> Run:
        """The estimates with their intervals and checks. There is no parameter to search for."""
        self.require_biology()
        found, intervals = self.run_checks(), Deferred(self.clone().run_intervals)
        if not self.infeasible_reason() and self._may_be_loose():
            found = (*found, *checks.determined(intervals[self.stock_measure()]))
        parts = self.parameters, self.quantities, found, self.notes, self.overview()
        return Run(self.heading, *parts, self.clone(), intervals)

    @np.errstate(all="ignore")
    def _may_be_loose(self) -> bool:
        """Whether a few replicates leave a chance of 1% that the stock's interval is too wide."""
        made, name = (
            Replicates.of(self.current(), self.replicator(), _FIRST_LOOK),
            self.stock_measure(),
        )
        errors = np.log(
            self.summary_series(found=made.others)[name].values[:, -1] / self.quantities[name]
        )
        most = np.sqrt(errors @ errors / scipy.special.chdtri(_FIRST_LOOK, 0.99))
        return len(made) < _FIRST_LOOK or not 4 * most < np.log(WIDEST_RATIO)

    def survivor_draws(self, runs: int, seed: int) -> Draws:
        """So many `runs` of present stocks, for `present` to start projections from."""
        if not (count := len(self.replicates())):
            raise InputError("The survivors cannot be drawn: no replicate has a finite stock.")
        said = (
            f"In {REPLICATES - count} of {REPLICATES} replicates of the assessment the stock has "
            "no finite size, so it may be larger than any run here."
        )
        return Draws(
            "Survivors drawn",
            {_MIXTURE: np.random.default_rng([seed, 1]).standard_normal((runs, count))},
            "errors in the data, and in what is assumed of F",
            warnings=(said,) if count < REPLICATES else (),
        )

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

    def natural(self, p: Values) -> Array:
        """M per year at `p`, shaped (batch, year, age)."""
        return self.assessed.natural(p)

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
        unused = self.assessed.unused() if self.data else ()
        return {name: each for name, each in super().settings().items() if name not in unused}

    def setting(self, name: str) -> Setting:
        return self.declared().get(name) or super().setting(name)

    def default_bases(self) -> dict[str, Basis]:
        return self.assessed.not_in_data(super().default_bases())

    def guess(self) -> dict[str, Any]:
        return self.assessed.guess() | self.oldest_rule()

    def spans(self) -> Ranges:
        return self.assessed.spans()

    def trajectories(self, p: Values) -> list[Track]:
        """The stock, the mean F and the recruits, for each parameter set of `p`."""
        return self.assessed.trajectories(p)

    def derive(self, p: Values) -> list[Output]:
        return self.assessed.derive(p)

    def tabulate(self, p: Values) -> dict[str, Table]:
        return self.assessed.tabulate(p)

    def assumptions(self) -> list[str]:
        return self.assessed.assumptions()

    def infeasible_reason(self) -> str | None:
        return self.assessed.infeasible_reason()

    def last_year(self) -> int:
        return self.assessed.last_year()

    def peeled(self, years: int) -> Self:
        twin = self.clone()
        twin.data = self.assessed.peeled_data(years)
        return twin

    def compared(self) -> list[Track]:
        return self.assessed.trajectories(Values(self))

    def present(self, p: Values) -> Present:
        """The survivors of the last year at `p`, from which projections start."""
        drawn = self.replicates().mixed(p[_MIXTURE][:, 0]) if p.varies(_MIXTURE) else None
        return onward.present(self.assessed, p, drawn)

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
