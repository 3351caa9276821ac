"""Eight checks on whether a catch and a survey at age tell the same story."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, Self

import numpy as np

from explorer.advice.history import History
from explorer.core.model import Model, Ranges, SlowWork
from explorer.core.parameters import CONVENTION, Choice, Number, Setting, whole
from explorer.core.questions import Question
from explorer.core.results import Output, Table
from explorer.core.solving import SelfSolving
from explorer.core.values import Values
from explorer.data import STOCK_AT_AGE, Data, Fleet, InputError, at_age
from explorer.data.kinds.at_age_arrays import Labels
from explorer.data.medium import how_to_add
from explorer.equations.vpa import with_plus_group
from explorer.families.assessed.inputs import Estimates
from explorer.families.diagnostics.evidence import Evidence, f_test_table, yearly_table
from explorer.families.diagnostics.verdicts import Verdict, judge
from explorer.families.simulated import switches
from explorer.families.simulated.simulation import Simulation, true_history
from explorer.families.vpa.tuned import XSA
from explorer.inference.checks import Check
from explorer.inference.problem import Progress

_TESTS = "Ages and window"
_QUICK_CELLS = 400  # of catch at age
_MOST_INDICES, _MOST_EFFECTS = 1500, 1200  # the work grows as their cubes


def _run_diagnostics(model: "Diagnostics", _progress: Progress) -> None:
    model.variables()
    model.verdicts()


def _run_tests(model: "Diagnostics", _progress: Progress) -> None:
    model.f_tests()


class Diagnostics(SelfSolving):
    """Eight checks on whether the catches and a survey agree, and how a VPA fares if they do not.

    On a bundled simulated stock, the switches spoil the data. Other data are taken as they are.
    """

    key = "diagnostics"
    title = "Eight diagnostics"
    group = Question.MISLEADING
    source = "ICES (1999), Cooperative Research Report 230, 1995 meeting, section 6"
    schema = STOCK_AT_AGE
    example = "simulated-ages-steady"
    equations = {
        "Performance: a year's class among G, from its rank among n years": (
            r"\left\lfloor G \, (\mathrm{rank} - 0.5) / n \right\rfloor + 1"
        ),
        "Relative F: the catch C over the index u, averaged over A ages": (
            r"\ln f_y = \frac{1}{A} \sum_a \ln \frac{C_{a,y}}{u_{a,y}}"
        ),
        "CALM: effects of year class, age and year": (
            r"\ln u_{a,y} = k_{y-a} + \alpha_a + \beta_y"
        ),
        "Interaction: with separable F and constant catchability, every b is 0": (
            r"\ln \frac{u_{a,y}}{u_{a+1,y+1}} = \mu_a + s_a f_y + b_y"
        ),
        "Right-left: B takes year class k, or the reference r, back from age o to age j": (
            r"\frac{R}{L} = \frac{B_r(N_{o,k} \, u_{o,r} / u_{o,k})}"
            r"{B_k(N_{o,k}) \, u_{j,r} / u_{j,k}}"
        ),
        "Q-window: with N = u / q, two estimates of F should agree": (
            r"-\ln \left( 1 - \frac{C_{a,y} \, e^{M/2}}{N_{a,y}} \right) "
            r"\approx \ln \frac{N_{a,y}}{N_{a+1,y+1}} - M"
        ),
        "Outliers: the VPA's stock B on the survey's U, without the last year": (
            r"\ln B_y = a + b \ln U_y"
        ),
        "Relative q: the index over the VPA's numbers, about its mean at each age": (
            r"\ln \frac{u_{a,y}}{N_{a,y}} - \ln q_a"
        ),
    }

    locals().update(switches.declarations())

    survey = Choice(
        lambda model: {fleet.name: fleet.name for fleet in at_age(model.data).fleets},
        label="Survey examined",
        doc="The VPA is tuned to every survey, and CALM also compares them all.",
    )
    first_age = whole(0, "Youngest age", "age", "Of those that are examined.", 0, 200, group=_TESTS)
    last_age = whole(200, "Oldest age", "age", "A plus group is never used.", 0, 200, group=_TESTS)
    window = whole(
        7, "Q-window", "years", "The length of each short VPA.", 4, 30, span=(4, 15), group=_TESTS
    )
    level = Number(
        0.05,
        label="Level of the tests",
        symbol="",
        unit="0 to 1",
        doc="The chance of a false alarm that the eight are allowed between them.",
        bounds=(1e-6, 0.4),
        span=(0.001, 0.2),
        basis=CONVENTION,
    )

    @classmethod
    def validate_data(cls, source: Any) -> Data | None:
        data: Any = super().validate_data(source)
        stock = at_age(data)
        if not stock.fleets:
            raise InputError(
                f"The diagnostics need a survey at age as well. Add one {how_to_add('index')}."
            )
        indices = max(int((stock.index(fleet) > 0).sum()) for fleet in stock.fleets)
        effects = 2 * sum(sum(fleet.index.shape) for fleet in stock.fleets)
        if indices > _MOST_INDICES or effects > _MOST_EFFECTS:
            raise InputError(
                f"The diagnostics take surveys of up to {_MOST_INDICES} values each, whose years "
                f"and ages number {_MOST_EFFECTS // 2} in all. These have up to {indices} values, "
                f"and {effects // 2} years and ages. Leave out some surveys, years or ages."
            )
        return XSA.validate_data(data)

    @classmethod
    def following(cls, other: Model) -> Self:
        return switches.carried_over(cls, other)

    def settings(self) -> dict[str, Setting]:
        return switches.offered(super().settings(), switches.are_live(self.data))

    def setting(self, name: str) -> Setting:
        return self.declared().get(name) or super().setting(name)

    def hidden(self) -> tuple[str, ...]:
        """The parameters that have no effect just now, and so no control."""
        return switches.unused(self)

    def truth(self) -> History:
        """What really happened to the simulated stock, at the current switches."""
        return true_history(self)

    def _true_ages(self) -> Labels:
        stock = at_age(self.data)
        return stock.ages[: len(stock.ages) - stock.plus_group]

    def guess(self) -> dict[str, Any]:
        first, last = self._true_ages()[[0, -1]].tolist()
        return switches.guess(self.data) | {"first_age": first, "last_age": last}

    def spans(self) -> Ranges:
        first, last = map(float, self._true_ages()[[0, -1]])
        return dict.fromkeys(("first_age", "last_age"), (first, last))

    def assessment(self) -> XSA:
        """The VPA under test: XSA with its default settings, tuned to every survey."""
        data = Simulation.of(self).at_age() if switches.are_live(self.data) else self.data
        return self.cached("assessment", (data,), lambda: XSA(data))

    def _fleet(self) -> Fleet:
        fleets = at_age(self.assessment().data).fleets
        return next(fleet for fleet in fleets if fleet.name == self.value("survey"))

    def evidence(self) -> Evidence:
        """What the diagnostics are worked out from, at the current settings."""

        def gather() -> Evidence:
            vpa, ages = self.assessment(), self._true_ages()
            found, (low, high) = vpa.current(), sorted((self.first_age, self.last_age))
            numbers, fishing = (
                table[0, :, : len(ages)] for table in (found.numbers, found.fishing)
            )
            used = (low <= ages) & (ages <= high)
            return Evidence(at_age(vpa.data), self._fleet(), used, numbers, fishing, self.window)

        return self.cached("evidence", self.signature(), gather)

    def verdicts(self) -> Mapping[str, Verdict]:
        """The eight verdicts, each under its diagnostic's name."""
        found = self.evidence()
        return self.cached("verdicts", self.signature(), lambda: judge(found, self.level))

    def f_tests(self) -> list[Output]:
        """The columns of the table of F tests."""
        return self.cached("tests", self.signature(), lambda: f_test_table(self.evidence()))

    def slow_work(self, output: str = "quantities") -> SlowWork | None:
        if output == "tests" and not self.is_cached("tests", self.signature()):
            return _run_tests
        if output == "quantities" and at_age(self.data).catch.size > _QUICK_CELLS:
            return None if self.is_cached("variables", self.signature()) else _run_diagnostics
        return None

    def _reassessed(self, p: Values) -> Estimates:
        """The VPA at each set of switches, without the cost of making data and a model of each."""
        names = [name for name in switches.NAMES if isinstance(self.setting(name), Number)]
        batch = np.hstack([getattr(p, name) for name in names])
        sets, rows = np.unique(batch, axis=0, return_inverse=True)
        twin, vpa = self.clone(), self.assessment()
        fleets, tuning = vpa.fleets(), vpa.tuning()
        natural, found = vpa.natural(Values(vpa))[0, :, :-1], []
        for values in sets.tolist():
            pairs = zip(names, values, strict=True)
            twin.restore({name: type(self.value(name))(value) for name, value in pairs})
            seen = Simulation.of(twin).observed
            surveys = replace(fleets, index=np.array(list(seen.surveys.values()))[..., :-1])
            solved = vpa.method(seen.catch[:, :-1], natural, surveys, tuning)
            oldest = seen.catch[:, -1], natural[:, -1]
            both = with_plus_group(solved.numbers, solved.fishing, *oldest)
            found.append(np.array(both) * (np.nan if solved.sunk else 1.0))
        return Estimates(*np.array(found)[rows.ravel()].swapaxes(0, 1))

    def derive(self, p: Values) -> list[Output]:
        vpa = self.assessment()
        varied = switches.are_live(self.data) and not p.are_current(self)
        series = vpa.summary_series(found=self._reassessed(p) if varied else None)
        doc = f"By the VPA under test, in {vpa.last_year()}."
        return [
            Output(track.name, track.label, track.values[:, -1], track.unit, doc, headline=True)
            for track in (series[vpa.stock_measure()], series["mean_f"])
        ]

    def tabulate(self, p: Values) -> dict[str, Table]:
        found, series = self.evidence(), self.assessment().compared()
        return {
            "sheet": [
                Output("year", "Year", found.stock.years, exact=True),
                *(Output(track.name, track.label, track.values[0], track.unit) for track in series),
                *yearly_table(found),
            ],
            "tests": self.f_tests,
        }

    def infeasible_reason(self) -> str | None:
        return self.assessment().infeasible_reason()

    def run_checks(self) -> tuple[Check, ...]:
        return (
            *super().run_checks(),
            *(verdict.as_check() for verdict in self.verdicts().values()),
        )

    def next_models(self) -> Mapping[str, Callable[[], Model]]:
        return {"XSA": lambda: self.assessment().clone()}

    def assumptions(self) -> list[str]:
        said = ["The VPA under test is XSA with its default settings, tuned to every survey."]
        said += filter(None, [self.assessment().assumed_in_words()])
        if zeros := int((self._fleet().index == 0).sum()):
            said.append(f"An index of zero has no log, so {zeros} of this survey's are left out.")
        return [*said, *switches.notes(self, switches.are_live(self.data))]
