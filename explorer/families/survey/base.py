"""What the two methods that lean on surveys share: one solution, or words on why none."""

from typing import Any, ClassVar, Self

import numpy as np

from explorer.advice.history import History
from explorer.core.model import Model, SlowWork, find_quantities
from explorer.core.parameters import Number, Setting
from explorer.core.questions import Question
from explorer.core.results import Output
from explorer.core.solving import SelfSolving, stacked
from explorer.core.values import Values
from explorer.data import CompositeData, InputError
from explorer.data.kinds.at_age_arrays import Labels
from explorer.equations import Array
from explorer.families.simulated import switches
from explorer.families.simulated.simulation import Simulation, true_history


class SurveyMethod(SelfSolving):
    """A method that is solved afresh for each set of parameters.

    On a bundled simulated stock, the switches spoil the data. Other data are taken as they are.
    """

    group = Question.MISLEADING
    needs_effort: ClassVar[bool] = False  # whether a simulated fishery is among the fleets

    locals().update(switches.declarations())

    # What a method declares

    def solve(self) -> Any:
        """The estimates at the current settings, or an InputError that says why there are none."""
        raise NotImplementedError

    def summarise(self) -> list[Output]:
        """The quantities at the current settings."""
        raise NotImplementedError

    def is_large(self) -> bool:
        """Whether one solution takes too long to follow a slider, judged without finding it."""
        raise NotImplementedError

    # The simulated stock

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

    def guess(self) -> dict[str, Any]:
        return switches.guess(self.data)

    def assumptions(self) -> list[str]:
        return switches.notes(self, switches.are_live(self.data))

    def truth(self) -> History:
        """What really happened to the simulated stock, at the current switches."""
        return true_history(self)

    def used(self) -> CompositeData:
        """The data that the method is given: simulated afresh, if the switches act on them."""
        if switches.are_live(self.data):
            return Simulation.of(self).at_age(self.needs_effort)
        data: CompositeData = self.data
        return data

    # The solution

    def _outcome(self) -> Any:
        def attempt() -> Any:
            try:
                with np.errstate(all="ignore"):
                    return self.solve()
            except InputError as error:
                return str(error)

        return self.cached("outcome", self.signature(), attempt)

    def solution(self) -> Any:
        """What `solve` gives, or None if there is an `infeasible_reason`."""
        return None if self.infeasible_reason() else self._outcome()

    def infeasible_reason(self) -> str | None:
        return outcome if isinstance(outcome := self._outcome(), str) else None

    def slow_work(self, output: str = "quantities") -> SlowWork | None:
        if output != "quantities" or not self.is_large():
            return None
        return None if self.is_cached("variables", self.signature()) else find_quantities

    def derive(self, p: Values) -> list[Output]:
        if p.are_current(self):
            return self.summarise()
        names = [name for name, setting in self.settings().items() if isinstance(setting, Number)]
        rows, twin = [], self.clone()
        for values in np.hstack([getattr(p, name) for name in names]).tolist():
            pairs = zip(names, values, strict=True)
            twin.restore({name: type(self.value(name))(value) for name, value in pairs})
            rows.append(twin.summarise())
        return stacked(rows)


def by_age(years: Labels, ages: Labels, table: Array, unit: str = "") -> list[Output]:
    """The columns of a `table` by year and age."""
    columns = zip(ages, table.T, strict=True)
    return [
        Output("year", "Year", years, exact=True),
        *(Output(str(age), f"Age {age}", column, unit) for age, column in columns),
    ]
