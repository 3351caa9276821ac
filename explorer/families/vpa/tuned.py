"""Cohort analyses whose last year is set by indices of abundance, and by shrinkage."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from explorer.core.model import Ranges, SlowWork, find_quantities
from explorer.core.parameters import Choice, Number, Switch, Ticks, whole
from explorer.core.results import Output, Table
from explorer.core.values import Values
from explorer.data import Data, Fleet, InputError, at_age
from explorer.data.medium import how_to_add
from explorer.equations import Array
from explorer.equations.tuning import Fleets, Tuning
from explorer.equations.vpa import with_plus_group
from explorer.families.assessed.inputs import Estimates
from explorer.families.assessed.last_step import LastStep
from explorer.families.assessed.part import LATEST_SURVEY
from explorer.families.assessed.selection import YEARS, level_from, mean_and_error
from explorer.families.vpa import checks
from explorer.families.vpa.base import OLDEST, CohortAnalysis
from explorer.families.vpa.equations import Solution, laurec_shepherd, xsa
from explorer.families.vpa.replicates import (
    MOST_NOISE,
    Deviates,
    Replicator,
    SurveyErrors,
    noisy_catch,
)
from explorer.families.vpa.report import Report
from explorer.inference.checks import Check

SHRINKAGE, WEIGHTING, METHOD = "More on shrinkage", "Fleets and their weights", "Arithmetic"
_QUICK = 200  # iterations
_FEWEST = 3
_ROUGHLY = 1e-4  # the tolerance of a replicate
_FIRM, _LOOSE = (
    0.1,
    20.0,
)  # errors of the oldest age's F, where it is to fix the scale and where not
_YOUNG = "The youngest ages"
_NO_ANCHOR = 5.0  # shrinkage with a larger standard error has too little weight to set a scale
_OLDEST_RATIO = Number(
    1.0,
    label="Its F over their mean",
    symbol="",
    unit="no unit",
    doc="1 means that selection is level at the oldest ages. Below 1, it is domed.",
    positive=True,
    bounds=(0, 10),
    span=(0.25, 2.0),
    limits=(0.25, 2.0),
    group=OLDEST,
)


@dataclass(frozen=True, eq=False)
class _Solved(Estimates):
    solutions: list[Solution]


class Tuned(CohortAnalysis):
    """A method of tuning. It declares `method`, and adds its own settings to `tuning`."""

    tunes: ClassVar[str]  # what the fleets and the shrinkage each estimate

    f_shrinkage_se = Number(
        2.0,
        label="Shrinkage CV",
        symbol="",
        unit="no unit",
        doc="The CV, or standard error of ln F, given to the recent mean F. Small is strong: near "
        "0 the last F is that mean. Large leaves it to the fleets.",
        positive=True,
        span=(0.05, 3.0),
    )
    f_shrinkage = Choice(
        {"hard": "Hard", "soft": "Soft", "off": "Off"},
        label="Kind of shrinkage",
        doc="Hard uses the standard error as it is set. Soft raises it to the standard deviation "
        "of the log F that were averaged, where that is larger. Off uses the fleets alone.",
    )
    shrinkage_years = whole(
        5,
        "Years in the mean F",
        "years",
        "The last year's F is shrunk to its mean at the same age over so many years before.",
        0,
        200,
        span=(1, 10),
        group=SHRINKAGE,
    )
    min_se = Number(
        0.3,
        label="Least standard error",
        symbol="",
        unit="no unit",
        doc="No index is weighted as if it were more precise than this. 0 sets no floor.",
        bounds=(0, 100),
        span=(0, 1),
        group=WEIGHTING,
    )
    taper_years = whole(
        20,
        "Taper",
        "years",
        "Older indices count for less, and for nothing this many years back. 0 turns it off.",
        0,
        10**9,
        span=(0, 40),
        group=WEIGHTING,
    )
    taper_power = whole(
        3,
        "Power of the taper",
        "no unit",
        "3 is tricubic and 1 is linear. 0 weights the years equally until it cuts them off.",
        0,
        10,
        span=(0, 3),
        group=WEIGHTING,
    )
    use_fleets = Ticks(
        lambda m: {fleet.name: fleet.name for fleet in at_age(m.data).fleets},
        label="Fleets",
        doc="Those to tune to.",
        group=WEIGHTING,
    )
    plotted_fleet = Choice(
        lambda m: {"all": "All"} | {fleet.name: fleet.name for fleet in at_age(m.data).fleets},
        label="Bubbles of",
        doc="Whose residuals are drawn as bubbles. It has no effect on the tuning.",
        group=WEIGHTING,
        scenario=True,
    )
    max_iterations = whole(
        1000,
        "Most iterations",
        "iterations",
        "Tuning stops sooner, once no estimate changes by a part in 10¹⁰.",
        1,
        10_000,
        span=(1, 1000),
        group=METHOD,
    )
    equation = Choice(
        {"pope": "Pope's approximation", "exact": "Exact"},
        label="Cohort equation",
        doc="Pope takes the catch at mid-year. The exact form solves Baranov's catch equation.",
        group=METHOD,
    )

    @staticmethod
    def method(catch: Array, natural: Array, fleets: Fleets, tuning: Tuning) -> Solution:
        """Solve one parameter set, from the `catch` and `natural` mortality at the true ages."""
        raise NotImplementedError

    @classmethod
    def validate_data(cls, source: Any) -> Data | None:
        data: Any = super().validate_data(source)
        stock = at_age(data)
        if not stock.fleets:
            raise InputError(
                f"{cls.title} needs an index at age to tune to. Add a survey or a tuning file "
                f"{how_to_add('index')}, or use the model 'vpa', which needs none."
            )
        ages = len(stock.ages) - stock.plus_group
        if min(len(stock.years), ages) < _FEWEST:
            raise InputError(
                f"Tuning needs catches for {_FEWEST} years and {_FEWEST} ages below any plus "
                f"group. These have {len(stock.years)} and {ages}."
            )
        return data

    def limits(self) -> Ranges:
        """Every trial is a whole tuning, so a goal seek stays near the sliders."""
        near = {"f_shrinkage_se": (0.05, 3.0), "min_se": (0, 1), "natural_mortality": (0.05, 0.8)}
        return super().limits() | near

    def tuning(self, p: Values | None = None, row: int = 0) -> Tuning:
        """The settings as the equations take them, for one `row` of the batch `p`."""
        p, kind = p or Values(self), self.value("f_shrinkage")
        return Tuning(
            shrinkage_se=math.inf if kind == "off" else float(p.f_shrinkage_se[row, 0]),
            soft=kind == "soft",
            shrinkage_years=round(p.shrinkage_years[row, 0]),
            min_se=float(p.min_se[row, 0]),
            taper_years=float(p.taper_years[row, 0]),
            taper_power=float(p.taper_power[row, 0]),
            exact=self.value("equation") == "exact",
            max_iterations=max(round(p.max_iterations[row, 0]), 1),
        )

    def chosen_fleets(self) -> list[Fleet]:
        """The fleets that are tuned to."""
        names = self.value("use_fleets")
        return [fleet for fleet in self.assessed.aligned().fleets if fleet.name in names]

    def years_ahead(self) -> int:
        """How many years past the last catch the indices are used for."""
        return 0

    def fleets(self) -> Fleets:
        """The chosen fleets, on the catch's true ages, and its years with any `years_ahead`."""
        stock, chosen, ahead = self.assessed.aligned(), self.chosen_fleets(), self.years_ahead()
        ages = self.inputs().true_ages
        index = np.array([stock.index(fleet, ahead)[:, :ages] for fleet in chosen])
        return Fleets(index, *np.array([(fleet.start, fleet.end) for fleet in chosen], float).T)

    def estimate(self, p: Values) -> Estimates:
        given, fleets, ages = self.inputs(), self.fleets(), self.inputs().true_ages
        natural = np.broadcast_to(self.assessed.natural(p), (p.size, *given.catch.shape))
        solutions = [
            self.method(given.catch[:, :ages], natural[row, :, :ages], fleets, self.tuning(p, row))
            for row in range(p.size)
        ]
        return self._gathered(solutions, given.catch, natural, p.plus_ratio)

    def replicator(self) -> Replicator:
        """The catches and indices get new errors, and the oldest ages a slope that is not seen."""
        given, fleets, natural = self.inputs(), self.fleets(), self.natural(Values(self))
        tuning, ages, found = self.tuning(), given.true_ages, self.solution()
        tuning = replace(
            tuning, tolerance=_ROUGHLY, max_iterations=min(tuning.max_iterations, _QUICK)
        )
        fitted = ages if self.tunes == "F" else ages + min(len(given.years), YEARS)
        errors = SurveyErrors.of(fleets.index, found.catchability, fitted)
        noise, slope_sd = self.assessed.pattern().noise, self.slope_sd()
        beyond = np.maximum(
            np.arange(ages) - (ages if tuning.plateau is None else tuning.plateau), 0
        )
        plus_ratio = Values(self).plus_ratio
        apart = (min(tuning.shrinkage_ages, ages - 1) + 1) / 2

        def again(normal: Deviates) -> Estimates:
            catch, slope = noisy_catch(given.catch, noise, normal), slope_sd * float(normal())
            drawn = replace(fleets, index=errors.drawn(normal) * np.exp(-slope * beyond))
            sloped = replace(tuning, oldest_ratio=tuning.oldest_ratio * math.exp(slope * apart))
            solution = self.method(catch[:, :ages], natural[0, :, :ages], drawn, sloped)
            return self._gathered([solution], catch, natural, plus_ratio)

        return again

    def _over_catch(self, fleet: Fleet) -> tuple[NDArray[np.intp], Array]:
        """The positions of a `fleet`'s true ages, and ln(index / catch) there in recent years."""
        stock = self.assessed.aligned()
        with np.errstate(all="ignore"):
            logs = np.log(stock.index(fleet) / stock.catch)[-YEARS:, : self.inputs().true_ages]
        ages = np.flatnonzero(np.isfinite(logs).sum(axis=0) > 1)
        return ages, np.where(np.isfinite(logs), logs, np.nan)[:, ages]

    def slope_seen(self) -> float:
        """A survey and a fishery that part at the oldest ages cannot both be level there.

        The gap is taken over the last three ages, and over all that the catches make out to be
        level: a steady dome looks level in them, and shows only over many ages.
        """
        gaps, level = [], self.assessed.levelling().first
        for ages, logs in map(self._over_catch, self.chosen_fleets()):
            if len(ages) > 2 and ages[-1] >= self.inputs().true_ages - 2:
                starts = {len(ages) - 3, min(int(np.searchsorted(ages, level)), len(ages) - 3)}
                steps = ((logs[:, -1] - logs[:, at]) / (ages[-1] - ages[at]) for at in starts)
                gaps.append(
                    max(0.0, *(gap**2 - error**2 for gap, error in map(mean_and_error, steps)))
                )
        return max(super().slope_seen(), math.sqrt(min(gaps, default=0.0)))

    def _gathered(
        self, solutions: list[Solution], catch: Array, natural: Array, plus_ratio: Array
    ) -> _Solved:
        """The `solutions` as one batch, with any plus group sized by its `catch`."""
        given, ages = self.inputs(), self.inputs().true_ages
        numbers = np.array([solution.numbers for solution in solutions])
        fishing = np.array([solution.fishing for solution in solutions])
        if given.plus_group:  # with the oldest true age's M, as in FLXSA
            plus = catch[:, -1], natural[..., ages - 1], plus_ratio
            numbers, fishing = with_plus_group(numbers, self._fished(fishing), *plus)
            fishing[..., :-1] = [solution.fishing for solution in solutions]
        sunk = [solution.sunk for solution in solutions]
        numbers[sunk] = fishing[sunk] = np.nan
        young = [solution.next_recruits for solution in solutions]
        recruits = np.where(sunk, np.nan, np.array(young, float)) if any(young) else None
        return _Solved(numbers, fishing, solutions, next_recruits=recruits)

    @staticmethod
    def _fished(fishing: Array) -> Array:
        """F, where an oldest age with no catch has that of the oldest age which has one."""
        oldest = fishing.shape[-1] - 1 - (fishing[..., ::-1] > 0).argmax(axis=-1)
        return np.concatenate(
            [fishing[..., :-1], np.take_along_axis(fishing, oldest[..., None], -1)], axis=-1
        )

    def _solutions(self, p: Values) -> list[Solution]:
        found = self.assessed.estimates(p)
        assert isinstance(found, _Solved)
        return found.solutions

    def slow_work(self, output: str = "quantities") -> SlowWork | None:
        """The quantities wait for a tuning that is not known to settle quickly."""
        if output != "quantities":
            return None
        if (last := self.last_cached("estimates")) is None:
            return find_quantities
        slow = last[0] != self.signature() and last[1].solutions[0].iterations > _QUICK
        return find_quantities if slow else None

    def solution(self) -> Solution:
        """The tuning at the current parameters, over the true ages."""
        return self._solutions(Values(self))[0]

    def report(self, p: Values | None = None) -> Report:
        """The checks, notes and tables of the tuning, at `p` or else at the current parameters."""
        solution = self._solutions(p or Values(self))[0]
        return Report(solution, self.inputs(), self.chosen_fleets(), self.tunes)

    def derive(self, p: Values) -> list[Output]:
        solutions, averaged = self._solutions(p), self.mean_ages()[: self.inputs().true_ages]
        shares = np.array([solution.shares[-2:].sum(axis=0) for solution in solutions])
        return [
            *super().derive(p),
            Output(
                "shrinkage_weight",
                "Weight of shrinkage",
                100 * shares[:, averaged if averaged.any() else [-1]].mean(axis=1),
                "%",
                f"Its share in the last year's {self.tunes}, averaged over the ages of the mean F.",
                headline=True,
            ),
        ]

    def tabulate(self, p: Values) -> dict[str, Table]:
        report = self.report(p)
        return {
            **super().tabulate(p),
            "catchability": report.catchability,
            "residuals": report.residuals,
            "weights": report.weights,
        }

    def run_checks(self) -> tuple[Check, ...]:
        return (
            *self._tuning_checks(),
            *checks.oldest_age(self.assessed, self.averaged_by),
            *checks.level_with_surveys(self.assessed, self.slope_seen),
        )

    def _tuning_checks(self) -> tuple[Check, ...]:
        """The checks on the tuning itself."""
        lost = None if self.solution().sunk else super().infeasible_reason()
        impossible = [Check("feasible", False, "Impossible values", lost)] if lost else []
        return (*self.report().checks(), *impossible)

    def infeasible_reason(self) -> str | None:
        failed = (check for check in self._tuning_checks() if not check.passed)
        return next((c.message for c in failed if c.grave or c.name == "anchored"), None)

    def assumptions(self) -> list[str]:
        return [*super().assumptions(), *self.report().assumptions(self.fleets().index)]


class LaurecShepherd(Tuned):
    """The last year's F, from each fleet's last index and its mean catchability before."""

    key = "laurec-shepherd"
    title = "Laurec-Shepherd tuning"
    source = "Pope and Shepherd (1985); ICES (1993), section 2.1.2"
    equations: ClassVar = {
        "Each cohort, back from the last year": r"N_{a,y} = N_{a+1,y+1} e^{M} + C_{a,y} e^{M/2}",
        "Catchability over the earlier years, with taper t": (
            r"\ln q_a = \frac{\sum_y t_y \ln (U_{a,y} F_{a,y} / C_{a,y})}{\sum_y t_y}"
        ),
        "Each fleet's estimate of F in the last year, Y": r"F_i = q_a C_{a,Y} / U_{a,Y}",
        "The recent mean of ln F, m, gives one more": (
            r"\ln F = \frac{\sum \ln F_i / s_i^2 + m / se^2}{\sum 1 / s_i^2 + 1 / se^2}"
        ),
    }
    tunes = "F"
    method = staticmethod(laurec_shepherd)

    oldest_ages = whole(
        3,
        "Ages that set its F",
        "ages",
        "In every year, F at the oldest true age follows the mean of so many ages below it.",
        1,
        200,
        span=(1, 6),
        group=OLDEST,
    )
    oldest_ratio = _OLDEST_RATIO.copy()
    unindexed_ages = Choice(
        {"follow": "Follow the others", "mean": "Keep their mean F"},
        label="Ages with no index",
        doc="In the last year, F at an age that no fleet sees is its recent mean, either raised or "
        "lowered as F is at the other ages, or as it stands.",
        formerly="mean",
        group=OLDEST,
    )
    weighted_by = Choice(
        {"f": "The error of its F", "index": "Its own error"},
        label="An index is weighted by",
        doc="The two are the same for an index of the whole year. An early survey says little of "
        "a high F, and if it is weighted by its own error one low value makes F run away.",
        formerly="index",
        group=WEIGHTING,
    )

    def tuning(self, p: Values | None = None, row: int = 0) -> Tuning:
        p = p or Values(self)
        return replace(
            super().tuning(p, row),
            shrinkage_ages=round(p.oldest_ages[row, 0]),
            oldest_ratio=float(p.oldest_ratio[row, 0]),
            unindexed_follow=self.value("unindexed_ages") == "follow",
            timed_weights=self.value("weighted_by") == "f",
        )


class XSA(Tuned):
    """Each cohort's survivors, from every index of it and from shrinkage to the mean F."""

    key = "xsa"
    title = "Extended survivors analysis (XSA)"
    commonly_used = True
    source = "Shepherd (1999); Darby and Flatman (1994); ICES (1993), sections 2.1.2 and 2.5"
    equations: ClassVar = {
        "Each cohort, back from its survivors S": r"N_{a,y} = N_{a+1,y+1} e^{M} + C_{a,y} e^{M/2}",
        "Catchability, from the index U moved to 1 January, with taper t": (
            r"\ln q_a = \frac{\sum_y t_y \ln (U_{a,y} / N_{a,y})}{\sum_y t_y}"
        ),
        "Each index estimates its cohort's survivors": (r"\ln S_i = \ln (U_{a,y} / q_a) - \sum Z"),
        "Its weight falls with the fishing still to come": r"w_i = t_y e^{-\sum F} / s_a^2",
        "The mean F gives one more estimate": (
            r"\ln S = \frac{\sum w_i \ln S_i + \ln S_F / se^2}{\sum w_i + 1 / se^2}"
        ),
    }
    tunes = "survivors"
    averaged_by = "shrinkage_ages"
    plain_rule: ClassVar = {**Tuned.plain_rule, "oldest_se": 0.0}
    method = staticmethod(xsa)

    q_plateau_age = whole(
        10,
        "Catchability is level from",
        "age",
        "Older fish take the catchability of this age. At the oldest age there is no plateau.",
        0,
        200,
    )
    shrinkage_ages = whole(
        5,
        "Ages that set its F",
        "ages",
        "The oldest age's F is shrunk to the mean of so many ages below it, in every year.",
        0,
        200,
        span=(1, 10),
        group=OLDEST,
    )
    oldest_ratio = _OLDEST_RATIO.copy(formerly=1.0)
    oldest_se = Number(
        0.0,
        label="Shrinkage to that F",
        symbol="",
        unit="no unit",
        doc="Its standard error. A small one lets the oldest ages fix the stock's size. 0 takes "
        "that of the shrinkage to the mean F, as FLXSA does.",
        bounds=(0, 100),
        span=(0, 2),
        formerly=0.0,
        group=OLDEST,
    )
    shrinkage_scope = Choice(
        {"marginal": "Marginal", "universal": "Universal"},
        label="Where F is shrunk",
        doc="Marginal: in the last year and at the oldest age. Universal: in every other cell "
        "too, where the catch and a running mean of F act as one more survey.",
        group=SHRINKAGE,
    )
    power_ages = whole(
        0,
        "Ages with a power model",
        "ages",
        "At so many of the youngest ages, catchability depends on abundance: U = q N^power.",
        0,
        200,
        group=_YOUNG,
    )
    population_shrinkage = Switch(
        False,
        label="Shrinkage to the mean population",
        doc="At the ages with a power model, survivors are also drawn to their mean over years.",
        group=_YOUNG,
    )

    latest_survey = LATEST_SURVEY.copy()

    def years_ahead(self) -> int:
        return int(self.latest_survey and self.assessed.surveyed_ahead())

    def hidden(self) -> tuple[str, ...]:
        return () if self.assessed.surveyed_ahead() else ("latest_survey",)

    def oldest_rule(self) -> dict[str, Any]:
        """The oldest age's F fixes the stock's size, unless a plateau can or it is erratic."""
        given = self.inputs()
        if LastStep.of(self.assessed).measured:
            oldest = int(given.ages[given.true_ages - 1])
            return super().oldest_rule() | {"oldest_se": _FIRM, "q_plateau_age": oldest}
        plateau, error = self.cached("plateau", (given,), self._plateau)
        by_plateau = (
            error < self.assessed.levelling().unfinished() and self.assessed.pattern().domed
        )
        erratic = np.median(self.assessed.pattern().noise) > MOST_NOISE
        return super().oldest_rule() | {
            "oldest_se": _LOOSE if by_plateau else 0.0 if erratic else _FIRM,
            "q_plateau_age": int(given.ages[plateau]),
        }

    def _plateau(self) -> tuple[int, float]:
        """The position of the age from which every fleet's catchability seems to be level.

        A fleet's index over the catch is the same at all the ages where both are level. Where no
        two ages agree, the fleet's last two are taken to be level only if selection is not.
        With it comes the least error in the step between those two, if they are so taken.
        """
        true, levelling, starts = self.inputs().true_ages, self.assessed.levelling(), []
        error = math.inf
        for ages, logs in map(self._over_catch, self.assessed.aligned().fleets):
            if len(ages) < 2:
                continue
            first = max(ages[level_from(logs)], levelling.first)
            if first >= ages[-1] == true - 1 and not levelling.seen:
                first, error = ages[-2], min(error, mean_and_error(logs[:, -1] - logs[:, -2])[1])
            starts.append(int(min(first, ages[-1])))
        return min(max(starts, default=true), true - 1), error

    def spans(self) -> Ranges:
        ages = self.inputs().ages[: self.inputs().true_ages].astype(float)
        own = {"q_plateau_age": (ages[0], ages[-1]), "power_ages": (0, min(4, len(ages) - 1))}
        return super().spans() | own

    def tuning(self, p: Values | None = None, row: int = 0) -> Tuning:
        p, given = p or Values(self), self.inputs()
        return replace(
            super().tuning(p, row),
            universal=self.value("shrinkage_scope") == "universal",
            shrinkage_ages=round(p.shrinkage_ages[row, 0]),
            oldest_ratio=float(p.oldest_ratio[row, 0]),
            oldest_se=float(p.oldest_se[row, 0]),
            plateau=max(round(p.q_plateau_age[row, 0]) - int(given.ages[0]), 0),
            power_ages=min(round(p.power_ages[row, 0]), given.true_ages - 1),
            population_shrinkage=self.value("population_shrinkage"),
        )

    def _level(self) -> NDArray[np.bool_]:
        """Which true ages are on the plateau."""
        tuning = self.tuning()
        return np.arange(self.inputs().true_ages) >= max(tuning.plateau or 0, tuning.power_ages)

    def _tuning_checks(self) -> tuple[Check, ...]:
        found, tuning = self.solution(), self.tuning()
        shared = ((found.catchability.points > 0) & self._level()).sum(axis=1) > 1
        oldest = (math.isfinite(tuning.shrinkage_se) and tuning.oldest_se) or tuning.shrinkage_se
        shrunk = (tuning.shrinkage_ages and oldest < _NO_ANCHOR) or (
            tuning.shrinkage_years and tuning.shrinkage_se < _NO_ANCHOR
        )
        if shared.any() or shrunk:
            return super()._tuning_checks()
        message = (
            "With neither shrinkage nor a plateau in catchability, little fixes the stock's size. "
            "Start the plateau at a younger age, or shrink."
        )
        loose = Check("anchored", False, "Scale is loose", message, False)
        return (*super()._tuning_checks(), loose)

    def assumptions(self) -> list[str]:
        return [*super().assumptions(), *self._remarks()]

    def _remarks(self) -> Iterator[str]:
        fit, tuning, level = self.solution().catchability, self.tuning(), self._level()
        young, ages = np.arange(len(level)) < tuning.power_ages, self.inputs().ages
        if np.isfinite(fit.residuals[:, len(self.inputs().years) :]).any():
            yield f"Used the indices of {self.last_year() + 1} as estimates of the survivors."
        if tuning.population_shrinkage and not young.any():
            yield "Shrinkage to the mean population does nothing until power_ages is 1 or more."
        if tuning.power_ages > (tuning.plateau or 0):
            yield f"The plateau starts above the power model, at age {ages[tuning.power_ages]}."
        for name, used, power in zip(
            self.value("use_fleets"), fit.points > 0, fit.power, strict=True
        ):
            if (used & level).any() and not used[level.argmax()]:
                first = ages[(used & level).argmax()]
                yield f"{name!r} lacks the plateau's first age, so its plateau starts at {first}."
            if (plain := young & (power == 1)).any():
                where = self.report().ages_in_words(plain)
                yield f"Took the q of {name!r} as constant at {where}: a power needs five years."
            if (falling := power < 0).any():
                where = self.report().ages_in_words(falling)
                yield f"At {where}, {name!r} falls as the stock rises. Consider leaving it out."
