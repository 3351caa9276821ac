"""The dynamics of the age-structured production model, and its parameters."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from explorer.advice.stock import AgedStock, Present
from explorer.core.model import Values
from explorer.core.parameters import Number, Part
from explorer.equations import Array, cohort
from explorer.families.life_history.aged_index import AgedIndexedStock
from explorer.families.recruitment.base import RecruitmentCurve
from explorer.families.recruitment.models import ConstantRecruitment
from explorer.families.recruitment.units import conversion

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


class RecruitedStock(AgedIndexedStock):
    """Recruits each year, from which the catches are taken all year round."""

    recruitment = Number(
        1000,
        label="Recruitment",
        symbol="R",
        unit="{recruitment}",
        doc="Recruits each year to the unfished stock. It sets the stock's size.",
        positive=True,
        advice="The index must fall under the catches for them to reveal the stock's size.",
    )
    projected_catch = Number(
        0,
        label="Future catch",
        symbol="",
        unit="{catch}",
        doc="The catch taken in every year of the projection.",
        bounds=(0, np.inf),
        scenario=True,
    )
    projection_years = Number(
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
        recruit = partial(_rescaled, curve, shape, scale, balance, unfished)
        biomass = cohort.total(numbers, biology.selectivity[:, 0] * biology.weight)
        return AgedStock(biology, numbers, recruit, biomass, unfished[:, 0])

    def run(self, p: Values, catch: Array) -> tuple[Array, Iterator[cohort.Year]]:
        """The weight of one fish open to fishing at each age, and the stock year by year."""
        first = self.unfished(p)
        years = cohort.simulate(first.biology, first.numbers, catch[:, None, None], first.recruit)
        return first.biology.selectivity[:, 0] * first.biology.weight, years

    def present(self, p: Values) -> Present:
        """The stock after its last catch, from which projections start."""
        first, years = self.unfished(p), self.run(p, self.history().catch)[1]
        return self.after(first, years, pairs=self._pairs(p, first.unfished_spawners[:, None]))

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

        return self.cached(f"trajectory{bool(ahead)}", (ahead, self.signature()), follow)

    def breadth(self) -> int:
        return 3 * len(self.ages())


def _rescaled(
    curve: Any, shape: Values, scale: Array, balance: Array, unfished: Array, spawners: Array
) -> Array:
    return np.asarray(scale * curve.curve(spawners[:, None] * balance / unfished, shape))[:, 0]
