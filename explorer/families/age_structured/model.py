"""The age-structured production model: a life history, catches, and one number to estimate."""

from collections.abc import Mapping

import numpy as np

from explorer.core.model import Ranges, Values
from explorer.core.questions import Question
from explorer.core.results import Output, Table
from explorer.equations import Array, cohort
from explorer.families.age_structured.stock import RecruitedStock, Trajectory
from explorer.families.recruitment.units import conversion
from explorer.inference.checks import Check
from explorer.inference.intervals import Interval


class AgeStructuredProduction(RecruitedStock):
    """A stock of many ages, unfished at the start, with F solved each year from the catch."""

    key = "age-structured-production"
    title = "Age-structured production"
    group = Question.INDEX
    source = "ICES (1999), Cooperative Research Report 230, 1995 meeting, section 3.4.2"
    example = "sebastes-marinus-reconstructed"
    equations = {
        "The stock starts unfished, with R recruits a year": (
            r"N_{\text{first},a} = R \, e^{-M (a - a_1)}"
        ),
        "Each year class dies at the rate Z; s is selectivity": (
            r"N_{y+1,a+1} = N_{y,a} \, e^{-Z_{y,a}} \qquad Z_{y,a} = M + s_a F_y"
        ),
        "F is whatever gives the catch C; w is weight": (
            r"C_y = \sum_a w_a N_{y,a} \frac{s_a F_y}{Z_{y,a}} \left( 1 - e^{-Z_{y,a}} \right)"
        ),
        "The index U follows the biomass open to fishing": (
            r"\hat{U}_y = q \, B_y \qquad B_y = \sum_a s_a w_a N_{y,a}"
        ),
        "The fit makes the sum of squares least": (
            r"\text{SSE} = \sum_y \left( \ln U_y - \ln \hat{U}_y \right)^2"
        ),
    }

    def _biomass_per_recruit(self) -> float:
        life = self.current_schedule()
        alive = cohort.survivorship(life.natural_mortality, life.plus_group)
        found = float((alive * life.selectivity * life.weight).sum())
        return found if 1e-30 < found < 1e30 else 1.0

    def guess(self) -> dict[str, float]:
        """A little more than the least recruitment that could have given the catches."""
        catch = self.history().catch
        least = self.least_surviving("recruitment", self._biomass_per_recruit())
        return {
            "recruitment": float(f"{1.15 * least:.2g}"),
            "projected_catch": float(f"{catch[-3:].mean() / 2:.2g}"),
        }

    def spans(self) -> Ranges:
        catch, each = self.history().catch, self._biomass_per_recruit()
        return super().spans() | {
            "recruitment": (max(catch.max(), catch.sum() / 8) / each, 5 * catch.sum() / each),
            "projected_catch": (0.0, catch.max()),
        }

    def limits(self) -> Ranges:
        catch, each = self.history().catch, self._biomass_per_recruit()
        return {"recruitment": (catch.max() / 100 / each, 1000 * catch.sum() / each)}

    def derive(self, p: Values) -> list[Output]:
        biomass = self.biomass(p)
        return [*self.scores(p, self.residuals_of(biomass)), *self.stock_quantities(biomass)]

    def stock_quantities(self, biomass: Array) -> list[Output]:
        unit = self.unit("{catch}")
        return [
            Output(
                "unfished_biomass",
                "Unfished biomass",
                biomass[:, 0],
                unit,
                "The biomass open to fishing, before fishing began.",
                headline=True,
            ),
            Output(
                "last_biomass", "Biomass now", biomass[:, -1], unit, "After the last catch.", True
            ),
            Output(
                "depletion",
                "Depletion now",
                biomass[:, -1] / biomass[:, 0],
                doc="Biomass after the last catch, over the unfished biomass.",
                headline=True,
            ),
            *self.index_quantities(biomass),
        ]

    def _stock_columns(self, path: Trajectory, rows: slice) -> list[Output]:
        unit = self.data.units["catch"]
        return [
            Output("biomass", "Biomass", path.biomass[rows], unit, "Open to fishing."),
            Output(
                "spawners", "Spawning stock", path.spawners[rows], unit, "At the start of the year."
            ),
            Output("recruits", "Recruits", path.numbers[rows, 0], self.unit("{recruitment}")),
            Output("fishing_mortality", "F", path.fishing[rows], "per year", "At full selection."),
        ]

    def tabulate(self, p: Values) -> dict[str, Table]:
        path = self.trajectory()

        def numbers() -> list[Output]:
            by_age = zip(self.ages(), path.numbers.T, strict=True)
            return [
                Output("year", "Year", path.years, exact=True),
                *(Output(f"{age:g}", f"Age {age:g}", column) for age, column in by_age),
            ]

        def projection() -> list[Output]:
            ahead, rows = self.trajectory(self.projection_years), slice(len(path.years) - 1, None)
            return [
                Output("year", "Year", ahead.years[rows], exact=True),
                Output("catch", "Catch", ahead.catch[rows], self.data.units["catch"]),
                *self._stock_columns(ahead, rows),
            ]

        return {
            "sheet": [
                *self.input_columns(),
                *self._stock_columns(path, slice(None)),
                *self.fit_columns(path.biomass[None]),
            ],
            "by_age": lambda: self.schedule_columns(p),
            "numbers": numbers,
            "projection": projection,
        }

    def infeasible_reason(self) -> str | None:
        if (mismatch := self.mismatch()) or (year := self.collapse_year()) is None:
            return mismatch
        if np.isnan(self.column("biomass")[0]):
            return "This recruitment curve cannot replace even the unfished stock. Make it steeper."
        return f"This stock could not have supplied the catch of {year}. Raise the recruitment."

    def assumptions(self) -> list[str]:
        fitted = self.stock_recruit.data is not None  # so it has units of its own
        return super().assumptions() + [conversion(self.stock_recruit)[1]] * fitted

    def own_checks(self, intervals: Mapping[str, Interval]) -> list[Check]:
        if mismatch := self.mismatch():
            return [Check("parts_agree", False, "The parts do not describe one fish", mismatch)]
        return [Check("parts_agree", True, "The parts agree", "Their units and sizes match.")]
