"""A stock whose truth is known, beside the data that an assessor would get of it."""

from collections.abc import Callable, Mapping
from functools import partial

import pandas as pd

from explorer.advice.history import MEAN_F_AGES, NATURAL_MORTALITY, History
from explorer.advice.sampling import Samples
from explorer.core.model import Model, Values
from explorer.core.questions import Question
from explorer.core.results import Output, Table
from explorer.data import CompositeData, Data
from explorer.equations import Array
from explorer.families.simulated import switches
from explorer.families.simulated.simulation import Simulation, true_history
from explorer.registry import Registry

SERIES = {
    "ssb": ("Spawning stock", "t"),
    "mean_f": ("Mean F, ages {}–{}".format(*MEAN_F_AGES), "per year"),
    "recruits": ("Recruits at age 1", "thousands"),
}
# What other families can make of a simulated stock, each under the words of its button.
NEXT_MODELS: Registry[str, Callable[["SimulatedStock"], Model]] = Registry()


class SimulatedStock(Model):
    """A stock with a known truth, and switches that spoil its data, for testing any method."""

    key = "simulated-stock-at-age"
    title = "A simulated stock"
    group = Question.TRUST
    source = "After the simulation tests of ICES (1999), Cooperative Research Report 230"
    equations = {
        "A year class dies of fishing, of the stated M, and of any hidden mortality H": (
            r"N_{a+1,y+1} = N_{a,y} \, e^{-Z_{a,y}} \qquad Z_{a,y} = s_a F_y + M + H_y"
        ),
        "Recruits scatter about a Beverton-Holt curve; each error ε has a mean of 1": (
            r"N_{1,y+1} = \frac{\alpha S_y}{\beta + S_y} \, \varepsilon"
        ),
        "The share u of the catch goes unreported": (
            r"C_{a,y} = (1 - u_y) \, \frac{s_a F_y}{Z_{a,y}} "
            r"\left( 1 - e^{-Z_{a,y}} \right) N_{a,y} \, \varepsilon"
        ),
        "A survey at time t of the year, whose catchability may drift by the factor d": (
            r"I_{a,y} = d_y \, q_a \, N_{a,y} \, e^{-t Z_{a,y}} \, \varepsilon"
        ),
    }

    locals().update(switches.declarations())

    def truth(self, p: Values | None = None) -> History:
        """What really happened, with a row for each parameter set in `p`, or the current one."""
        return true_history(self, p)

    def observed(self) -> Samples:
        """All the data, as plain arrays."""
        return Simulation.of(self).observed

    def at_age(self, effort: bool = False) -> CompositeData:
        """The data of an assessment by age. With `effort`, the fishery is a third tuning fleet."""
        return Simulation.of(self).at_age(effort)

    def catch_and_index(self) -> Data:
        """The data of a production model: the catch in weight, and the spring survey's biomass."""
        return Simulation.of(self).catch_and_index()

    def at_length(self) -> dict[str, pd.DataFrame]:
        """The "catch" and the spring "survey": years down, and each class's lower bound across."""
        return Simulation.of(self).at_length()

    def spoiled_by(self) -> list[str]:
        """The faults that are switched on, in words."""
        return switches.spoiled_by(self)

    def derive(self, p: Values) -> list[Output]:
        found, doc = self.truth(p).summary(), "The truth, in the last year."
        return [
            Output(name, label, found[name][:, -1], unit, doc, headline=True)
            for name, (label, unit) in SERIES.items()
        ]

    def _by_year(self, names: list[str], labels: list[str], values: Array) -> list[Output]:
        columns = map(Output, names, labels, values.T)
        return [Output("year", "Year", self.truth().years, exact=True), *columns]

    def tabulate(self, p: Values) -> dict[str, Table]:
        truth, seen = self.truth(p), self.observed()
        found, ages = truth.summary(), list(map(str, truth.ages))
        labels = [*(f"Age {age}" for age in ages[:-1]), f"Age {ages[-1]}+"]
        by_age = partial(partial, self._by_year, ages, labels)

        def by_length(name: str) -> list[Output]:
            table = self.at_length()[name]
            names = [f"{low:g}" for low in table.columns]
            return self._by_year(names, [f"From {low} cm" for low in names], table.to_numpy())

        return {
            "sheet": [
                Output("year", "Year", truth.years, exact=True),
                *(Output(k, label, found[k][0], unit) for k, (label, unit) in SERIES.items()),
                Output("true_catch", "True catch", truth.catch[0] @ truth.weight, "t"),
                Output("catch", "Reported catch", seen.landings, "t"),
                Output("index", "Spring survey", seen.index, "relative biomass"),
                Output("effort", "Effort", seen.effort, "days"),
            ],
            "true_numbers": by_age(truth.numbers[0]),
            "catch_at_age": by_age(seen.catch),
            **{f"{name.lower()}_survey": by_age(index) for name, index in seen.surveys.items()},
            "catch_at_length": partial(by_length, "catch"),
            "survey_at_length": partial(by_length, "survey"),
        }

    def next_models(self) -> Mapping[str, Callable[[], Model]]:
        return {words: partial(make, self) for words, make in NEXT_MODELS.items()}

    def assumptions(self) -> list[str]:
        return [
            f"This stock is simulated: like a cod, with M = {NATURAL_MORTALITY:g}, half of it "
            "mature at age 3½, and a plus group at 10.",
            *switches.notes(self),
        ]
