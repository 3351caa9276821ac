"""The dynamics of an age-structured production model, as a part that a model holds.

The model is an `IndexedStock` with a life history. It also declares a copy of each parameter here,
as `recruitment = RECRUITMENT.copy()`, and its `age_structure` is then `AgeStructure(self)`.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from explorer.advice.stock import AgedStock, Present
from explorer.core.indexed import IndexedStock
from explorer.core.model import Ranges, Values
from explorer.core.parameters import CONVENTION, Number, Part
from explorer.core.results import Output, Table
from explorer.equations import Array, cohort
from explorer.families.life_history import recruits, variation
from explorer.families.life_history.schedules import LifeHistory, unit_checks
from explorer.families.life_history.stock import least_surviving, present_after
from explorer.families.recruitment.base import RecruitmentCurve
from explorer.families.recruitment.models import BevertonHoltSteepness
from explorer.families.recruitment.year_classes import conversion, unstated_units
from explorer.inference.checks import Check

# Weights are in kilograms, so the catch's unit decides what a recruit stands for.
_RECRUIT_UNITS = {"kg": "fish", "t": "thousands", "tonnes": "thousands", "kt": "millions"}
_MOST_PAIRS = 500  # every run of a projection holds its own copy

EQUATIONS = {
    "Unless it was fished before the data, the stock starts with R recruits a year": (
        r"N_{\text{first},a} = R \, e^{-M (a - a_1)}"
    ),
    "Each year class dies at the rate Z; s is selectivity": (
        r"N_{y+1,a+1} = N_{y,a} \, e^{-Z_{y,a}} \qquad Z_{y,a} = M + s_a F_y"
    ),
    "Recruits fall with x, the spawning stock over its unfished size; by default as": (
        r"N_{y,a_1} = R \, \frac{4 h x}{1 - h + (5h - 1) x}"
    ),
    "F is whatever gives the catch C; w is weight": (
        r"C_y = \sum_a w_a N_{y,a} \frac{s_a F_y}{Z_{y,a}} \left( 1 - e^{-Z_{y,a}} \right)"
    ),
    "The index U follows the biomass open to fishing": (
        r"\hat{U}_y = q \, B_y \qquad B_y = \sum_a s_a w_a N_{y,a}"
    ),
}

RECRUITMENT = Number(
    1000,
    label="Recruitment",
    symbol="R",
    unit="{recruitment}",
    doc="Recruits each year to the unfished stock. It sets the stock's size.",
    positive=True,
    advice="The index must fall under the catches for them to reveal the stock's size.",
)
INITIAL_F = Number(
    0,
    label="F before the data",
    symbol="F₀",
    unit="per year",
    doc="The stock starts in balance with this fishing mortality. At 0 it starts unfished.",
    fixed=True,
    bounds=(0, cohort.MOST_F),
    span=(0, 0.5),
    limits=(0, cohort.MOST_F),
    advice="An index seldom fixes the start. Take the catches back to the first years of fishing.",
    basis=CONVENTION,
)
RECRUITMENT_SD = variation.RECRUITMENT_SD.copy(formerly=0.5)
PROJECTED_CATCH = Number(
    0,
    label="Future catch",
    symbol="",
    unit="{catch}",
    doc="The catch taken in every year of the projection.",
    bounds=(0, np.inf),
    scenario=True,
)
PROJECTION_YEARS = Number(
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
STOCK_RECRUIT = Part(
    RecruitmentCurve,
    lambda: BevertonHoltSteepness.bare(steepness=recruits.USUAL_STEEPNESS),
    label="Stock and recruitment",
    doc="How recruitment falls with the stock. The curve keeps its shape and its slope at the "
    "origin, and is rescaled so that the unfished stock gets R recruits.",
    basis=CONVENTION,
)


@dataclass(frozen=True, eq=False)
class Trajectory:
    """One stock through its history and then its projection. Years run along the first axis."""

    years: Array
    catch: Array
    numbers: Array
    biomass: Array
    spawners: Array
    fishing: Array


def with_recruit_unit(template: str, catch_unit: str) -> str:
    """The unit `template`, with "{recruitment}" filled in to suit the catch's unit."""
    return template.replace("{recruitment}", _RECRUIT_UNITS.get(catch_unit, "catch units per kg"))


class AgeStructure:
    """The stock that `model` declares: recruits each year, fished all year round.

    It reads the model as it now is, so make one for each use.
    """

    def __init__(self, model: IndexedStock) -> None:
        self.model, self.life = model, LifeHistory(model)
        self.curve: RecruitmentCurve = model.parts()["stock_recruit"]

    def _shape(self, p: Values, unfished: Array) -> Values:
        return recruits.curve_values(self.curve, p, unfished / p.recruitment)

    def factor(self) -> float:
        """From kilograms per recruit to the curve's units, allowing for a curve of the median."""
        curve = self.curve
        return curve.cached(
            "factor to the mean",
            (curve.signature(),),
            lambda: conversion(curve)[0] * (1 if curve.is_at_mean() else curve.mean_over_median()),
        )

    def _rescaling(self, p: Values, unfished: Array) -> tuple[Array, Array]:
        """The unfished spawners in the curve's own units, and what multiplies its recruits."""
        curve, shape = self.curve, self._shape(p, unfished)
        balance = curve.equilibrium(self.factor() * unfished / p.recruitment, shape)
        return balance, p.recruitment / curve.curve(balance, shape)

    def _pairs(self, p: Values, unfished: Array) -> tuple[Array, Array] | None:
        """The data of a fitted curve, rescaled with it, and so that it runs through their mean."""
        curve = self.curve
        if curve.data is None or len(curve.scatter()[0]) > _MOST_PAIRS:
            return None
        (spawners, young), (balance, scale) = curve.scatter(), self._rescaling(p, unfished)
        excess = (young / curve.curve(spawners, p.part("stock_recruit"))).mean(axis=1)
        return spawners * unfished / balance, young * scale / excess[:, None]

    def unfished(self, p: Values) -> AgedStock:
        """The stock as it would be with no fishing."""
        biology = self.life.schedule(p).biology()
        numbers = cohort.unfished(biology, p.recruitment[:, 0])
        unfished = cohort.total(numbers, biology.fecundity)[:, None]
        curve, shape = self.curve, self._shape(p, unfished)
        balance, scale = self._rescaling(p, unfished)
        # A curve that cannot replace even the unfished stock leaves nothing to fish.
        numbers = numbers * np.where(balance > 0, 1.0, np.nan)[..., None]
        recruit = partial(_rescaled, curve, shape, scale, balance, unfished)
        biomass = cohort.total(numbers, biology.selectivity[:, 0] * biology.weight)
        return AgedStock(biology, numbers, recruit, biomass, unfished[:, 0])

    def _start(self, p: Values, first: AgedStock) -> Array:
        """The numbers that `initial_f` leaves of the unfished `first`; NaN if it collapses."""
        if not p.initial_f.any():
            return first.numbers
        life, unfished = first.biology, first.unfished_spawners[:, None]
        total = life.natural_mortality + p.initial_f[..., None] * life.selectivity[:, 0]
        alive = cohort.survivorship(total, life.plus_group)
        each = self.factor() * cohort.total(alive, life.fecundity)[:, None]
        stock = self.curve.equilibrium(each, self._shape(p, unfished))
        young = np.where(stock > 0, stock / each, np.nan) * self._rescaling(p, unfished)[1]
        return np.asarray(young[..., None] * alive)

    def run(self, p: Values, catch: Array) -> tuple[Array, Iterator[cohort.Year]]:
        """The weight of one fish open to fishing at each age, and the stock year by year."""
        first = self.unfished(p)
        numbers, recruit = variation.with_strengths(p, self._start(p, first), first.recruit)
        years = cohort.simulate(first.biology, numbers, catch[:, None, None], recruit)
        return first.biology.selectivity[:, 0] * first.biology.weight, years

    def present(self, p: Values) -> Present:
        """The stock after its last catch, from which projections start."""
        first, years = self.unfished(p), self.run(p, self.model.history().catch)[1]
        pairs = self._pairs(p, first.unfished_spawners[:, None])
        return variation.with_unseen(p, present_after(self.model, first, years, pairs=pairs))

    def biomass(self, p: Values) -> Array:
        """Biomass open to fishing at the start of each year; NaN once a catch cannot be taken."""
        with np.errstate(all="ignore"):
            exposed, years = self.run(p, self.model.history().catch)
            return np.array([cohort.total(year.numbers, exposed) for year in years]).T

    def trajectory(self, ahead: int = 0) -> Trajectory:
        """At the current parameters, with `ahead` years of projection."""

        def follow() -> Trajectory:
            future = np.full(ahead, float(self.model.value("projected_catch")))
            catch = np.append(self.model.history().catch, future)
            with np.errstate(all="ignore"):
                exposed, years = self.run(Values(self.model), catch)
                states = list(years)
            numbers = np.array([year.numbers[0] for year in states])
            return Trajectory(
                self.model.history().years[0] + np.arange(len(states)),
                np.append(catch, np.nan),
                numbers[:, 0],
                cohort.total(numbers, exposed),
                np.array([year.spawners[0] for year in states]),
                np.roll([year.fishing[0, 0] for year in states], -1),
            )

        return self.model.cached(
            f"trajectory{bool(ahead)}", (ahead, self.model.signature()), follow
        )

    def breadth(self) -> int:
        """The longest array that one parameter set needs."""
        return 3 * len(self.life.ages)

    def _biomass_per_recruit(self) -> float:
        life = self.life.current_schedule()
        alive = cohort.survivorship(life.natural_mortality, life.plus_group)
        found = float((alive * life.selectivity * life.weight).sum())
        return found if 1e-30 < found < 1e30 else 1.0

    def guess(self) -> dict[str, float]:
        """A little more than the least recruitment that could have given the catches."""
        catch = self.model.history().catch
        least = least_surviving(self.model, "recruitment", self._biomass_per_recruit())
        return {
            "recruitment": float(f"{1.15 * least:.2g}"),
            "projected_catch": float(f"{catch[-3:].mean() / 2:.2g}"),
        }

    def spans(self) -> Ranges:
        """Slider ranges that follow the catches."""
        catch, each = self.model.history().catch, self._biomass_per_recruit()
        return self.life.spans() | {
            "recruitment": (max(catch.max(), catch.sum() / 8) / each, 5 * catch.sum() / each),
            "projected_catch": (0.0, catch.max()),
            "initial_f": (0.0, 2 * self.model.value("natural_mortality")),
        }

    def limits(self) -> Ranges:
        """Bounds of a fit that follow the catches."""
        catch, each = self.model.history().catch, self._biomass_per_recruit()
        return {"recruitment": (catch.max() / 100 / each, 1000 * catch.sum() / each)}

    def quantities(self, p: Values, biomass: Array) -> list[Output]:
        """Unfished biomass, biomass now, depletion and catchability, given `biomass` at `p`."""
        unit, unfished = self.model.unit("{catch}"), self.unfished(p).unfished_biomass
        return [
            Output(
                "unfished_biomass",
                "Unfished biomass",
                unfished,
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
                biomass[:, -1] / unfished,
                doc="Biomass after the last catch, over the unfished biomass.",
                headline=True,
            ),
            *self.model.index_quantities(biomass),
        ]

    def _stock_columns(self, path: Trajectory, rows: slice) -> list[Output]:
        unit = self.model.data.units["catch"]
        return [
            Output("biomass", "Biomass", path.biomass[rows], unit, "Open to fishing."),
            Output(
                "spawners", "Spawning stock", path.spawners[rows], unit, "At the start of the year."
            ),
            Output("recruits", "Recruits", path.numbers[rows, 0], self.model.unit("{recruitment}")),
            Output("fishing_mortality", "F", path.fishing[rows], "per year", "At full selection."),
        ]

    def tables(self, p: Values) -> dict[str, Table]:
        """The sheet, the life history, numbers at age and the projection."""
        path = self.trajectory()

        def numbers() -> list[Output]:
            by_age = zip(self.life.ages, path.numbers.T, strict=True)
            return [
                Output("year", "Year", path.years, exact=True),
                *(Output(f"{age:g}", f"Age {age:g}", column) for age, column in by_age),
            ]

        def projection() -> list[Output]:
            ahead = self.trajectory(self.model.value("projection_years"))
            rows = slice(len(path.years) - 1, None)
            return [
                Output("year", "Year", ahead.years[rows], exact=True),
                Output("catch", "Catch", ahead.catch[rows], self.model.data.units["catch"]),
                *self._stock_columns(ahead, rows),
            ]

        return {
            "sheet": [
                *self.model.input_columns(),
                *self._stock_columns(path, slice(None)),
                *self.model.fit_columns(path.biomass[None]),
            ],
            "by_age": lambda: self.life.columns(p),
            "numbers": numbers,
            "projection": projection,
        }

    def infeasible_reason(self) -> str | None:
        """Why the current parameters are impossible, if they are."""
        if (mismatch := self.life.mismatch()) or (year := self.model.collapse_year()) is None:
            return mismatch
        if np.isnan(self.model.column("biomass")[0]):
            if self.model.value("initial_f"):
                return "The stock collapses under this F before the data. Lower it."
            return "This recruitment curve cannot replace even the unfished stock. Make it steeper."
        return f"This stock could not have supplied the catch of {year}. Raise the recruitment."

    def assumptions(self) -> list[str]:
        """Notes of the units and the steepness of any curves that bring their own."""
        return [
            *self.life.unstated_units(),
            *([] if self.curve.data is None else [conversion(self.curve)[1]]),
            *recruits.notes(self.curve, self.life.current_schedule().unfished_spawners()),
        ]

    def checks(self) -> list[Check]:
        """Whether the parts agree. The weight of a fish counts only against a curve's own scale."""
        scaled = not recruits.follows_life(self.curve) and np.isfinite(
            self.curve.slope(Values(self.curve))
        )
        doubts = [*self.life.unstated_units(), *unstated_units(self.curve)] if scaled else []
        return [self.life.check(), *unit_checks(doubts)]


def _rescaled(
    curve: RecruitmentCurve,
    shape: Values,
    scale: Array,
    balance: Array,
    unfished: Array,
    spawners: Array,
) -> Array:
    return np.asarray(scale * curve.curve(spawners[:, None] * balance / unfished, shape))[:, 0]
