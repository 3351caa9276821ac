"""An assessment that estimates nothing: its numbers and F are read from a table."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from explorer.advice.stock import Present
from explorer.core.model import Model, Ranges
from explorer.core.parameters import Choice
from explorer.core.questions import Question
from explorer.core.results import Output, Table, Track
from explorer.core.values import Values
from explorer.data import AtAge, at_age_with_gaps
from explorer.equations import Array
from explorer.families.assessed import onward, part
from explorer.families.assessed.equilibrium.result import Equilibrium
from explorer.families.assessed.equilibrium.study import StochasticEquilibrium
from explorer.families.assessed.inputs import Estimates, Inputs
from explorer.families.reported.data import RESULTS_AT_AGE, Results, results


class _Reported(part.Assessment):
    """Its M and maturity always come from the table."""

    def _read(self) -> Results:
        return self.model.data.derived(results)

    def aligned(self) -> AtAge:
        stock, plus = at_age_with_gaps(self._read().tables), self.model.value("oldest_fish")
        return self.model.cached(
            "aligned", (stock, plus), lambda: replace(stock, plus_group=plus == "plus")
        )

    def inputs(self) -> Inputs:
        stock = self.aligned()
        return self.model.cached("inputs", (stock,), lambda: Inputs.of(self._read().tables, stock))

    def natural(self, p: Values) -> Array:
        return self.aligned().natural_mortality[None]

    def maturity(self) -> Array | None:
        return self.aligned().maturity


class ReportedAssessment(Model):
    """Take numbers and F at age that were estimated elsewhere on to reference points and advice."""

    key = "reported-assessment"
    title = "Assessment made elsewhere"
    group = Question.AGES
    source = "Any assessment by age, such as SAM or an FLStock written as one table"
    schema = RESULTS_AT_AGE
    example = "simulated-ages-results"
    equations = {
        "The spawning stock, with weight w, maturity m, and shares p of F and M before spawning": (
            r"S_y = \sum_a N_{a,y} \, w_{a,y} \, m_{a,y} \, e^{-p_F F_{a,y} - p_M M_{a,y}}"
        ),
        "The survivors of the last year Y are the stock that advice starts from": (
            r"N_{a+1,Y+1} = N_{a,Y} \, e^{-F_{a,Y} - M_{a,Y}}"
        ),
    }

    mean_f_from = part.MEAN_F_FROM.copy(group="")
    mean_f_to = part.MEAN_F_TO.copy(group="")
    oldest_fish = Choice(
        {"plus": "Plus group", "die": "All die"},
        label="Oldest age",
        doc="Whether the last age also holds every older fish.",
    )
    recruitment_curve = part.RECRUITMENT_CURVE.copy()
    recruitment_from = part.RECRUITMENT_FROM.copy()
    recruitment_to = part.RECRUITMENT_TO.copy()
    recent_years = part.RECENT_YEARS.copy()

    @property
    def assessed(self) -> part.Assessment:
        """The part that makes a summary and tables of the results."""
        return _Reported(self, self.estimate)

    def estimate(self, p: Values) -> Estimates:
        """The numbers and F of the table, whatever `p` is."""
        read = self.data.derived(results)
        return Estimates(read.numbers[None], read.fishing[None])

    def inputs(self) -> Inputs:
        """The catch and the biology, by year and age."""
        return self.assessed.inputs()

    def current(self) -> Estimates:
        """Numbers and F at age."""
        return self.assessed.current()

    def stock_measure(self) -> str:
        """The name of the series that measures the stock."""
        return self.assessed.stock_measure()

    def summary_series(self) -> dict[str, Track]:
        """The summary by year."""
        return self.assessed.summary_series()

    def true_series(self, name: str) -> Mapping[int, float]:
        """Nothing: no truth is known of the series `name` beyond the table."""
        return {}

    def guess(self) -> dict[str, Any]:
        return {k: v for k, v in self.assessed.guess().items() if k in self.declared()}

    def spans(self) -> Ranges:
        return {k: v for k, v in self.assessed.spans().items() if k in self.declared()}

    def derive(self, p: Values) -> list[Output]:
        return self.assessed.derive(p)

    def tabulate(self, p: Values) -> dict[str, Table]:
        return self.assessed.tabulate(p)

    def assumptions(self) -> list[str]:
        said = ["The numbers and F are taken as exact: their uncertainty is not in the table."]
        if "catch" not in self.data.arrays:
            said.append("With no catch in the table, took it to be what the numbers and F imply.")
        if "m_before_spawning" not in self.data.arrays:
            said.append("Counted the spawners at the start of the year.")
        return [*said, *self.data.derived(results).tables.notes, *self.inputs().notes]

    def present(self, p: Values) -> Present:
        """The survivors of the last year, from which projections start."""
        return onward.present(self.assessed, p)

    def equilibrium(self, /, **settings: Any) -> Equilibrium:
        """Long-term yield and risk against F, and Fmsy. `settings`: docs/methods/equilibrium.md."""
        return StochasticEquilibrium(self, **settings).run()

    def next_models(self) -> Mapping[str, Callable[[], Model]]:
        return onward.next_models(self.assessed)
