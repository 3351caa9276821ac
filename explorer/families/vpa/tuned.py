"""A cohort analysis whose last year is set by indices of abundance, and by shrinkage."""

import math
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from explorer.core.model import Ranges
from explorer.core.parameters import Choice, Number, Ticks, whole
from explorer.core.results import Output, Table
from explorer.core.solving import SelfSolving
from explorer.core.values import Values
from explorer.data import STOCK_AT_AGE, Data, Fleet, InputError, at_age
from explorer.equations import Array
from explorer.equations.tuning import Fleets, Solution, Tuning
from explorer.equations.vpa import with_plus_group
from explorer.families.vpa import tuned_remarks, tuned_tables
from explorer.families.vpa.assessed import Assessed, Estimates
from explorer.inference.checks import Check

SHRINKAGE, WEIGHTING, METHOD = "More on shrinkage", "Fleets and their weights", "Arithmetic"
_QUICK = 200  # iterations
_FEWEST = 3


@dataclass(frozen=True, eq=False)
class _Solved(Estimates):
    solutions: list[Solution]


class Tuned(Assessed, SelfSolving):
    """A method of tuning. It declares `method`, and adds its own settings to `tuning`."""

    schema = STOCK_AT_AGE
    example = "icelandic-haddock-at-age"
    tunes: ClassVar[str]  # what the fleets and the shrinkage each estimate

    f_shrinkage_se = Number(
        0.5,
        label="Shrinkage to the mean F",
        symbol="se",
        unit="no unit",
        doc="The standard error, or CV, given to the recent mean F. Small is strong: near 0 the "
        "last F is that mean. Large leaves it to the fleets.",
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
        raise NotImplementedError

    @classmethod
    def validate_data(cls, source: Any) -> Data | None:
        data: Any = super().validate_data(source)
        stock = at_age(data)
        if not stock.fleets:
            raise InputError(
                f"{cls.title} needs an index at age to tune to. Add a survey (index=FILE) or a "
                "tuning file (fleets=FILE), or use the model 'vpa', which needs none."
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
        """The settings as the equations take them, for one parameter set of a batch."""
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
        names = self.value("use_fleets")
        return [fleet for fleet in self.aligned().fleets if fleet.name in names]

    def fleets(self) -> Fleets:
        """The chosen fleets, on the years and true ages of the catch."""
        stock, chosen = self.aligned(), self.chosen_fleets()
        index = np.array([stock.index(fleet)[:, : self.inputs().true_ages] for fleet in chosen])
        return Fleets(index, *np.array([(fleet.start, fleet.end) for fleet in chosen], float).T)

    def estimate(self, p: Values) -> Estimates:
        given, fleets, ages = self.inputs(), self.fleets(), self.inputs().true_ages
        natural = np.broadcast_to(self.natural(p), (p.size, *given.catch.shape))
        solutions = [
            self.method(given.catch[:, :ages], natural[row, :, :ages], fleets, self.tuning(p, row))
            for row in range(p.size)
        ]
        numbers = np.array([one.numbers for one in solutions])
        fishing = np.array([one.fishing for one in solutions])
        if given.plus_group:  # with the oldest true age's M as well as its F, as in FLXSA
            plus = given.catch[:, -1], natural[..., ages - 1]
            numbers, fishing = with_plus_group(numbers, self._fished(fishing), *plus)
            fishing[..., :-1] = [one.fishing for one in solutions]
        sunk = [one.sunk for one in solutions]
        numbers[sunk] = fishing[sunk] = np.nan
        return _Solved(numbers, fishing, solutions)

    @staticmethod
    def _fished(fishing: Array) -> Array:
        """F, where an oldest age with no catch has that of the oldest age which has one."""
        oldest = fishing.shape[-1] - 1 - (fishing[..., ::-1] > 0).argmax(axis=-1)
        return np.concatenate(
            [fishing[..., :-1], np.take_along_axis(fishing, oldest[..., None], -1)], axis=-1
        )

    def _solutions(self, p: Values) -> list[Solution]:
        found = self.estimates(p)
        assert isinstance(found, _Solved)
        return found.solutions

    def laborious(self) -> bool:
        """A tuning that is not known to settle quickly is kept off the page's event loop."""
        if (last := self.last_cached("estimates")) is None:
            return True
        return last[0] != self.signature() and last[1].solutions[0].iterations > _QUICK

    def solution(self) -> Solution:
        """The tuning at the current parameters, over the true ages."""
        return self._solutions(Values(self))[0]

    def derive(self, p: Values) -> list[Output]:
        solutions, averaged = self._solutions(p), self.mean_ages()[: self.inputs().true_ages]
        shares = np.array([one.shares[-2:].sum(axis=0) for one in solutions])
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
        found = self._solutions(p)[0]
        return {
            **super().tabulate(p),
            "catchability": lambda: tuned_tables.catchability(self, found),
            "residuals": lambda: tuned_tables.residuals(self, found),
            "weights": lambda: tuned_tables.weights(self, found),
        }

    def run_checks(self) -> tuple[Check, ...]:
        lost = None if self.solution().sunk else Assessed.infeasible_reason(self)
        impossible = [Check("feasible", False, "Impossible values", lost)] if lost else []
        return (*tuned_remarks.checks(self), *impossible)

    def infeasible_reason(self) -> str | None:
        return next((c.message for c in self.run_checks() if not c.passed), None)

    def assumptions(self) -> list[str]:
        return [*super().assumptions(), *tuned_remarks.assumptions(self)]
