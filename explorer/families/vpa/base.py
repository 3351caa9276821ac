"""What the untuned and tuned VPAs share: an assessment by age that takes the catches as exact."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from explorer.advice.stock import Present
from explorer.core.model import Model, Ranges
from explorer.core.parameters import Setting
from explorer.core.questions import Question
from explorer.core.results import Output, Table, Track
from explorer.core.values import Values
from explorer.data import STOCK_AT_AGE
from explorer.equations import Array
from explorer.families.assessed import onward, part
from explorer.families.assessed.inputs import Estimates, Inputs
from explorer.families.per_recruit.model import TabulatedPerRecruit
from explorer.families.recruitment.base import RecruitmentCurve


class CohortAnalysis(Model):
    """A method that adds each year class's catches back up. It declares `estimate`."""

    group = Question.AGES
    schema = STOCK_AT_AGE
    example = "icelandic-haddock-at-age"

    natural_mortality = part.NATURAL_MORTALITY.copy()
    mean_f_from = part.MEAN_F_FROM.copy()
    mean_f_to = part.MEAN_F_TO.copy()
    mature_from = part.MATURE_FROM.copy()
    plus_group = part.PLUS_GROUP.copy()
    recruitment_curve = part.RECRUITMENT_CURVE.copy()
    recent_years = part.RECENT_YEARS.copy()

    def __init__(self, data: Any = None, **values: Any) -> None:
        """Tables may be given by name, as `catch=`. A number for `natural_mortality` is M."""
        data = part.take_tables(type(self), data, values)
        super().__init__(data, **values)

    def estimate(self, p: Values) -> Estimates:
        """Numbers and F over the years and ages of `inputs`; NaN where `p` is infeasible."""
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

    def guess(self) -> dict[str, Any]:
        return self.assessed.guess()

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
        return onward.present(self.assessed, p)

    def stock_and_recruits(self, curve: str | None = None) -> RecruitmentCurve:
        """A recruitment `curve`, by its name in the catalogue, fitted to this assessment.

        With no name, it is the curve that the projections use.
        """
        return onward.stock_and_recruits(self.assessed, curve)

    def per_recruit(self) -> TabulatedPerRecruit:
        """Reference points from this assessment's selection, weights, maturity, M and recruits."""
        return onward.per_recruit(self.assessed)

    def next_models(self) -> Mapping[str, Callable[[], Model]]:
        return onward.next_models(self.assessed)
