"""The age-structured production model: a life history, catches, and one number to estimate."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from explorer.advice.stock import AgedStock, Present
from explorer.equations import Array, cohort
from explorer.inference.checks import Check
from explorer.inference.intervals import Interval
from explorer.models.indexed import IndexedStock
from explorer.models.life_history import LifeHistory
from explorer.models.model import Ranges, Values
from explorer.models.parameters import Part, Quantity
from explorer.models.questions import Question
from explorer.models.recruitment.curves import ConstantRecruitment
from explorer.models.recruitment.family import RecruitmentCurve
from explorer.models.recruitment.units import conversion
from explorer.models.results import Table, Variable

# Weights are in kilograms, so the catch's unit decides what a recruit stands for.
_RECRUIT_UNITS = {"kg": "fish", "t": "thousands", "tonnes": "thousands", "kt": "millions"}
_MOST_PAIRS = 500  # every run of a projection holds its own copy


@dataclass(frozen=True, eq=False)
class Trajectory:
    """One stock through its history and then its projection. Years run along the first axis."""

    years: Array
    catch: Array
    numbers: Array
    biomass: Array
    spawners: Array
    fishing: Array


class AgeStructuredProduction(LifeHistory, IndexedStock):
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

    recruitment = Quantity(
        1000,
        label="Recruitment",
        symbol="R",
        unit="{recruitment}",
        doc="Recruits each year to the unfished stock. It sets the stock's size.",
        positive=True,
        advice="The index must fall under the catches for them to reveal the stock's size.",
    )
    projected_catch = Quantity(
        0,
        label="Future catch",
        symbol="",
        unit="{catch}",
        doc="The catch taken in every year of the projection.",
        bounds=(0, np.inf),
        scenario=True,
    )
    projection_years = Quantity(
        20,
        label="Years to project",
        symbol="",
        unit="years",
        doc="How far past the data the projection runs.",
        whole=True,
        bounds=(1, 1000),
        span=(1, 60),
        minor=True,
        scenario=True,
    )
    stock_recruit = Part(
        RecruitmentCurve,
        lambda: ConstantRecruitment.bare(a=1000),
        label="Stock and recruitment",
        doc="How recruitment falls with the stock. The curve keeps its shape and its slope at the "
        "origin, and is rescaled so that the unfished stock gets R recruits.",
    )

    def unit(self, template: str) -> str:
        recruits = _RECRUIT_UNITS.get(self.data.units["catch"], "catch units per kg")
        return super().unit(template.replace("{recruitment}", recruits))

    def _rescaling(self, p: Values, unfished: Array) -> tuple[Array, Array]:
        """The unfished spawners in the curve's own units, and what multiplies its recruits."""
        curve, shape = self.stock_recruit, p.part("stock_recruit")
        balance = curve.equilibrium(conversion(curve)[0] * unfished / p.recruitment, shape)
        return balance, p.recruitment / curve.curve(balance, shape)

    def _pairs(self, p: Values, unfished: Array) -> tuple[Array, Array] | None:
        """The data of a fitted curve, rescaled with it, and so that it runs through their mean."""
        curve = self.stock_recruit
        if curve.data is None or len(curve.scatter()[0]) > _MOST_PAIRS:
            return None
        (spawners, recruits), (balance, scale) = curve.scatter(), self._rescaling(p, unfished)
        excess = (recruits / curve.curve(spawners, p.part("stock_recruit"))).mean(axis=1)
        return spawners * unfished / balance, recruits * scale / excess[:, None]

    def unfished(self, p: Values) -> AgedStock:
        """The stock before its first catch."""
        biology, recruits = self.schedule(p).biology(), p.recruitment[:, 0]
        numbers = cohort.unfished(biology, recruits)
        unfished = cohort.total(numbers, biology.fecundity)[:, None]
        curve, shape = self.stock_recruit, p.part("stock_recruit")
        balance, scale = self._rescaling(p, unfished)
        # A curve that cannot replace even the unfished stock leaves nothing to fish.
        numbers = numbers * np.where(balance > 0, 1.0, np.nan)[..., None]

        def recruit(spawners: Array) -> Array:
            return (scale * curve.curve(spawners[:, None] * balance / unfished, shape))[:, 0]

        biomass = cohort.total(numbers, biology.selectivity[:, 0] * biology.weight)
        return AgedStock(biology, numbers, recruit, biomass, unfished[:, 0])

    def run(self, p: Values, catch: Array) -> tuple[Array, Iterator[cohort.Year]]:
        """The weight of one fish open to fishing at each age, and the stock year by year."""
        first = self.unfished(p)
        years = cohort.simulate(first.biology, first.numbers, catch[:, None, None], first.recruit)
        return first.biology.selectivity[:, 0] * first.biology.weight, years

    def present(self, p: Values) -> Present:
        """The stock after its last catch, from which projections start."""
        history, first, spawners, fishing = self.history(), self.unfished(p), [], []
        for year in self.run(p, history.catch)[1]:
            spawners.append(year.spawners)
            fishing.append(year.fishing[:, 0])
        return Present(
            replace(first, numbers=year.numbers, earlier=tuple(spawners[:-1])),
            history.years,
            np.array(spawners).T,
            np.array(fishing[1:]).T,
            history.catch,
            self.unit("{catch}"),
            "Spawning stock",
            "F",
            self._pairs(p, first.unfished_spawners[:, None]),
        )

    def biomass(self, p: Values) -> Array:
        with np.errstate(all="ignore"):
            exposed, years = self.run(p, self.history().catch)
            return np.array([cohort.total(year.numbers, exposed) for year in years]).T

    def trajectory(self, ahead: int = 0) -> Trajectory:
        """At the current parameters, with `ahead` years of projection."""

        def follow() -> Trajectory:
            catch = np.append(self.history().catch, np.full(ahead, float(self.projected_catch)))
            with np.errstate(all="ignore"):
                exposed, years = self.run(Values(self), catch)
                states = list(years)
            numbers = np.array([year.numbers[0] for year in states])
            return Trajectory(
                self.history().years[0] + np.arange(len(states)),
                np.append(catch, np.nan),
                numbers[:, 0],
                cohort.total(numbers, exposed),
                np.array([year.spawners[0] for year in states]),
                np.roll([year.fishing[0, 0] for year in states], -1),
            )

        return self.remember(f"trajectory{bool(ahead)}", (ahead, self.signature()), follow)

    def breadth(self) -> int:
        return 3 * len(self.ages())

    def _biomass_per_recruit(self) -> float:
        life = self.current_schedule()
        alive = cohort.survivorship(life.natural_mortality, life.plus_group)
        found = float((alive * life.selectivity * life.weight).sum())
        return found if 1e-30 < found < 1e30 else 1.0

    def guess(self) -> dict[str, float]:
        """A little more than the least recruitment that could have given the catches."""
        catch = self.history().catch
        sizes = np.geomspace(catch.max(), 4 * catch.sum(), 60) / self._biomass_per_recruit()
        survives = self.biomass(Values(self, {"recruitment": sizes}))[:, -1] > 0
        least = sizes[survives.argmax()] if survives.any() else sizes[-1]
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

    def derive(self, p: Values) -> list[Variable]:
        biomass = self.biomass(p)
        return [*self.scores(p, self.residuals_of(biomass)), *self.stock_quantities(biomass)]

    def stock_quantities(self, biomass: Array) -> list[Variable]:
        unit = self.unit("{catch}")
        return [
            Variable(
                "unfished_biomass",
                "Unfished biomass",
                biomass[:, 0],
                unit,
                "The biomass open to fishing, before fishing began.",
                headline=True,
            ),
            Variable(
                "last_biomass", "Biomass now", biomass[:, -1], unit, "After the last catch.", True
            ),
            Variable(
                "depletion",
                "Depletion now",
                biomass[:, -1] / biomass[:, 0],
                doc="Biomass after the last catch, over the unfished biomass.",
                headline=True,
            ),
            *self.index_quantities(biomass),
        ]

    def _stock_columns(self, path: Trajectory, rows: slice) -> list[Variable]:
        unit = self.data.units["catch"]
        return [
            Variable("biomass", "Biomass", path.biomass[rows], unit, "Open to fishing."),
            Variable(
                "spawners", "Spawning stock", path.spawners[rows], unit, "At the start of the year."
            ),
            Variable("recruits", "Recruits", path.numbers[rows, 0], self.unit("{recruitment}")),
            Variable(
                "fishing_mortality", "F", path.fishing[rows], "per year", "At full selection."
            ),
        ]

    def tabulate(self, p: Values) -> dict[str, Table]:
        path = self.trajectory()

        def numbers() -> list[Variable]:
            by_age = zip(self.ages(), path.numbers.T, strict=True)
            return [
                Variable("year", "Year", path.years, exact=True),
                *(Variable(f"{age:g}", f"Age {age:g}", column) for age, column in by_age),
            ]

        def projection() -> list[Variable]:
            ahead, rows = self.trajectory(self.projection_years), slice(len(path.years) - 1, None)
            return [
                Variable("year", "Year", ahead.years[rows], exact=True),
                Variable("catch", "Catch", ahead.catch[rows], self.data.units["catch"]),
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

    def trouble(self) -> str | None:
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
