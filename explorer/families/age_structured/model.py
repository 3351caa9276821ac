"""The age-structured production model: a life history, catches, and one number to estimate."""

from collections.abc import Mapping
from typing import Any, Self

from explorer.advice.stock import Present
from explorer.core.curve import Curve
from explorer.core.indexed import IndexedStock
from explorer.core.model import Ranges, Values
from explorer.core.parameters import Basis, Setting
from explorer.core.results import Fit, Output, Table
from explorer.equations import Array
from explorer.families.age_structured import stock
from explorer.families.age_structured.stock import AgeStructure
from explorer.families.life_history import recruits, schedules, variation
from explorer.families.life_history.schedules import LifeHistory
from explorer.inference.checks import Check
from explorer.inference.intervals import Interval, Region
from explorer.inference.latent import Latent
from explorer.inference.problem import Progress, unwatched


class AgeStructuredProduction(IndexedStock):
    """A stock of many ages, unfished at the start, with F solved each year from the catch."""

    key = "age-structured-production"
    title = "Age-structured production"
    source = "ICES (1999), Cooperative Research Report 230, 1995 meeting, section 3.4.2"
    example = "sebastes-marinus-reconstructed"
    slow_verdict = True
    equations = {
        **stock.EQUATIONS,
        "The fit makes the sum of squares least": (
            r"\text{SSE} = \sum_y \left( \ln U_y - \ln \hat{U}_y \right)^2"
        ),
    }

    natural_mortality = schedules.NATURAL_MORTALITY.copy()
    first_age = schedules.FIRST_AGE.copy()
    oldest_age = schedules.OLDEST_AGE.copy()
    oldest_fish = schedules.OLDEST_FISH.copy()
    growth = schedules.GROWTH.copy()
    weight = schedules.WEIGHT.copy()
    maturity = schedules.MATURITY.copy()
    selectivity = schedules.SELECTIVITY.copy()
    recruitment = stock.RECRUITMENT.copy()
    initial_f = stock.INITIAL_F.copy()
    recruitment_sd = stock.RECRUITMENT_SD.copy()
    projected_catch = stock.PROJECTED_CATCH.copy()
    projection_years = stock.PROJECTION_YEARS.copy()
    stock_recruit = stock.STOCK_RECRUIT.copy()

    @property
    def life_history(self) -> LifeHistory:
        """Its growth, maturity, selectivity and natural mortality, by age."""
        return LifeHistory(self)

    @property
    def age_structure(self) -> AgeStructure:
        """Its dynamics: the numbers at age, year by year."""
        return AgeStructure(self)

    def settings(self) -> dict[str, Setting]:
        return recruits.in_use(self, super().settings(), "unfished_recruits")

    def set(self, /, **values: Any) -> Self:
        for step in recruits.curve_last(self, values):
            super().set(**step)
        return self

    def default_bases(self) -> dict[str, Basis]:
        return schedules.bases(self, super().default_bases(), "maturity")

    def biomass(self, p: Values) -> Array:
        return self.age_structure.biomass(p)

    def present(self, p: Values) -> Present:
        """The stock after its last catch, for the parameter sets `p`. Projections start from it."""
        return self.age_structure.present(p)

    def guess(self) -> dict[str, float]:
        return self.age_structure.guess()

    def spans(self) -> Ranges:
        return self.age_structure.spans()

    def limits(self) -> Ranges:
        return self.age_structure.limits()

    def breadth(self) -> int:
        return self.age_structure.breadth()

    def unit(self, template: str) -> str:
        return super().unit(stock.with_recruit_unit(template, self.data.units["catch"]))

    def likeness(self, name: str, form: type[Curve]) -> Curve:
        return self.life_history.likeness(name, form)

    def derive(self, p: Values) -> list[Output]:
        biomass = self.biomass(p)
        return [
            *self.scores(p, self.residuals_of(biomass)),
            *self.age_structure.quantities(p, biomass),
        ]

    def tabulate(self, p: Values) -> dict[str, Table]:
        return self.age_structure.tables(p)

    def infeasible_reason(self) -> str | None:
        return self.age_structure.infeasible_reason()

    def assumptions(self) -> list[str]:
        return super().assumptions() + self.age_structure.assumptions()

    def best_fit(self, progress: Progress = unwatched) -> Fit:
        return variation.judged(super().best_fit(progress))

    def headline_intervals(
        self, region: Region, textbook: Mapping[str, Interval], progress: Progress
    ) -> Mapping[str, Interval]:
        return variation.headline_intervals(self, region, textbook, progress)

    def has_unfitted_doubt(self) -> bool:
        """Whether recruitment varies, or a convention is in doubt."""
        return variation.is_in_doubt(self)

    def unfitted_doubt(self) -> Latent | None:
        """All that the headline intervals of this fitted stock allow for, to be sampled."""
        return variation.latent(self, sampled=True)

    def own_checks(self, intervals: Mapping[str, Interval]) -> list[Check]:
        return self.age_structure.checks()
