"""A fish's life by age, put together from parts. Every age-structured model starts from it."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from explorer.core.model import Model, Ranges, Values
from explorer.core.parameters import Choice, Number, Part
from explorer.core.results import Output
from explorer.equations import Array, cohort
from explorer.equations.mortality import baranov
from explorer.families.growth.models import GrowthCurve, VonBertalanffy
from explorer.families.growth.weight import LengthWeight
from explorer.families.maturity.model import LogisticMaturity
from explorer.families.recruitment.models import BevertonHoltSteepness, ConstantRecruitment
from explorer.families.recruitment.units import conversion
from explorer.families.selectivity.base import SelectivityCurve
from explorer.families.selectivity.models import ExponentialSelectivity

_USUAL_STEEPNESS = 0.75


@dataclass(frozen=True, eq=False)
class Schedule:
    """Each is shaped (batch, age), with a batch of one where it does not vary."""

    length: Array
    weight: Array
    maturity: Array
    selectivity: Array
    natural_mortality: Array
    first_age: int
    plus_group: bool

    def per_recruit(self, fishing: Array | float) -> tuple[Array, Array]:
        """Yield and spawning biomass per recruit. F is (batch, 1) or (batch, many); so are they."""
        rate = np.atleast_2d(fishing)[..., None] * self.selectivity[:, None]
        natural = self.natural_mortality[:, None]
        alive = cohort.survivorship(natural + rate, self.plus_group)
        weight = self.weight[:, None]
        caught = baranov(alive, rate, natural) * weight
        return caught.sum(axis=-1), (alive * weight * self.maturity[:, None]).sum(axis=-1)

    def biology(self) -> cohort.Biology:
        """For the cohort engine: one sex and one fleet."""
        return cohort.Biology(
            self.weight[:, None],
            self.natural_mortality[:, None],
            (self.weight * self.maturity)[:, None],
            self.selectivity[:, None, None],
            self.first_age,
            self.plus_group,
        )


class LifeHistory(Model):
    """The defaults are for Sebastes marinus (ICES 1999, 1995 table 2.9.1); maturity is assumed."""

    natural_mortality = Number(
        0.05,
        label="Natural mortality",
        symbol="M",
        unit="per year",
        doc="The rate of death from every cause but fishing, the same at all ages.",
        positive=True,
        fixed=True,
        span=(0.02, 1.0),
        limits=(0.005, 3.0),
        advice="An index seldom fixes M. Take it from the species' longevity.",
    )
    first_age = Number(
        1,
        label="Age at recruitment",
        symbol="",
        unit="years",
        doc="The first age in the model: the age at which recruits are counted.",
        whole=True,
        bounds=(1, 30),
        span=(1, 10),
        minor=True,
    )
    oldest_age = Number(
        65,
        label="Oldest age",
        symbol="",
        unit="years",
        doc="The last age in the model.",
        whole=True,
        bounds=(2, 200),
        span=(5, 100),
        minor=True,
    )
    oldest_fish = Choice(
        {"die": "Die", "plus": "Stay (plus group)"},
        label="Oldest fish",
        doc="Whether fish die after the oldest age, or stay in it as a plus group.",
        minor=True,
    )
    growth = Part(
        GrowthCurve,
        lambda: VonBertalanffy.bare(l_inf=55, k=0.05, t0=-1.5),
        label="Growth",
        doc="Length at age.",
    )
    weight = Part(
        LengthWeight,
        lambda: LengthWeight.bare(a=1.5e-5, b=2.973),
        label="Weight",
        doc="Weight in kilograms at each length.",
    )
    maturity = Part(
        LogisticMaturity,
        lambda: LogisticMaturity.bare(by="length", x50=32, x95=38),
        label="Maturity",
        doc="The share that spawns. The default is assumed: the report gives none.",
    )
    # So steep that it is the report's knife edge at 32 cm, which these fish reach at age 16.
    selectivity = Part(
        SelectivityCurve,
        lambda: ExponentialSelectivity.bare(by="age", ks=29.9, a0=16),
        label="Selectivity",
        doc="The share of the full fishing mortality that each age suffers.",
    )

    def ages(self) -> Array:
        """There are always at least two."""
        first, oldest = float(self.first_age), float(self.oldest_age)
        return np.arange(first, max(oldest, first + 1) + 1)

    def schedule(self, p: Values) -> Schedule:
        ages = self.ages()
        length = np.maximum(self.growth.curve(ages, p.part("growth")), 0.0)

        def ogive(name: str) -> Array:
            part = getattr(self, name)
            return part.curve(length if part.value("by") == "length" else ages, p.part(name))

        natural = p.natural_mortality
        if (natural == natural[0]).all():
            natural = natural[:1]
        return Schedule(
            length,
            self.weight.curve(length, p.part("weight")),
            ogive("maturity"),
            ogive("selectivity"),
            natural * np.ones(len(ages)),
            self.first_age,
            self.oldest_fish == "plus",
        )

    def current_schedule(self) -> Schedule:
        with np.errstate(all="ignore"):
            return self.schedule(Values(self))

    def spans(self) -> Ranges:
        """The ranges of the report's figure 3.4.4, and a little more."""
        k = getattr(self.growth, "k", 1.0)
        return {"selectivity.ks": (0.009, 29.9), "growth.k": (0.8 * k, 1.3 * k)}

    def likeness(self, name: str, form: Any) -> Any:
        old, life = getattr(self, name), self.current_schedule()
        if name == "stock_recruit":
            return self._recruitment_like(old, form, float(life.per_recruit(0.0)[1][0, 0]))
        by = {"by": old.value("by")} if "by" in old.declared() else {}
        x = life.length[0] if by.get("by") == "length" else self.ages()
        return form.through(x, old(x), **by)

    def _recruitment_like(self, old: Any, form: Any, spawners_per_recruit: float) -> Any:
        if isinstance(old, ConstantRecruitment):  # which says nothing of the fall at low stock
            old = BevertonHoltSteepness.bare(
                steepness=_USUAL_STEEPNESS,
                unfished_recruits=old.a,
                spawners_per_recruit=spawners_per_recruit,
            )
        factor = conversion(old)[0]
        unfished = float(np.ravel(old.equilibrium(factor * spawners_per_recruit, Values(old)))[0])
        if not unfished > 0:
            return form.bare()
        spawners = np.linspace(0.04, 1.2, 30) * unfished
        known = {"spawners_per_recruit": float(f"{spawners_per_recruit:.4g}")}
        return form.through(
            spawners / factor,
            old(spawners),
            **{k: v for k, v in known.items() if k in form.declared()},
        )

    def mismatch(self) -> str | None:
        """Why the parts do not seem to describe one fish, if they do not."""
        life = self.current_schedule()
        by_length = ["weight"] + [
            name
            for name in ("maturity", "selectivity")
            if getattr(self, name).value("by") == "length"
        ]
        unit = self.growth.unit("{length}")
        for name in by_length:
            other = getattr(self, name).unit("{length}")
            if other != unit and "length units" not in (other, unit):
                tenfold = ", which differ by a factor of ten" * ({unit, other} == {"mm", "cm"})
                return f"Growth is in {unit} but {name} is in {other}{tenfold}. Use one unit."
        if self.weight.unit("{weight}") not in ("kg", "weight units"):
            return f"Weight is in {self.weight.unit('{weight}')}, but a stock needs kilograms."
        for name in ("maturity", "selectivity"):
            ogive, longest = getattr(life, name)[0], life.length.max()
            small = name in by_length and getattr(self, name)(longest / 8) > 0.5
            if not ogive.max() > 0.01 or small:
                hint = " Is it for another species, or out by a factor of ten (mm and cm)?"
                state = (
                    "is over a half at an eighth of the greatest length"
                    if small
                    else "is nil at every age"
                )
                return f"{name.capitalize()} {state}.{hint * (name in by_length)}"
        return None

    def schedule_columns(self, p: Values) -> list[Output]:
        life = self.schedule(p)
        return [
            Output("age", "Age", self.ages().astype(int), exact=True),
            Output("length", "Length", life.length[0], self.growth.unit("{length}")),
            Output("weight", "Weight", life.weight[0], "kg"),
            Output("maturity", "Maturity", life.maturity[0]),
            Output("selectivity", "Selectivity", life.selectivity[0]),
        ]
