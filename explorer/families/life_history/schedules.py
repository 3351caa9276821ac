"""A fish's life by age, put together from curves. Every age-structured model holds one.

A model declares a copy of each constant here under the same name in lower case, as
`growth = GROWTH.copy()`, and its `life_history` is then `LifeHistory(self)`. The defaults are for
Sebastes marinus (ICES 1999, 1995 table 2.9.1); maturity is assumed.
"""

from dataclasses import dataclass

import numpy as np

from explorer.core.curve import Curve
from explorer.core.model import Model, Ranges, Values
from explorer.core.parameters import Choice, Number, Part
from explorer.core.results import Output
from explorer.equations import Array, cohort
from explorer.equations.mortality import baranov
from explorer.families.growth.models import GrowthCurve, VonBertalanffy
from explorer.families.growth.weight import LengthWeight
from explorer.families.maturity.model import LogisticMaturity
from explorer.families.parts.mortality import natural_mortality
from explorer.families.recruitment.base import RecruitmentCurve
from explorer.families.recruitment.models import BevertonHoltSteepness, ConstantRecruitment
from explorer.families.recruitment.year_classes import conversion
from explorer.families.selectivity.base import SelectivityCurve
from explorer.families.selectivity.models import ExponentialSelectivity
from explorer.inference.checks import Check

_USUAL_STEEPNESS = 0.75

NATURAL_MORTALITY = natural_mortality(
    0.05,
    "It is the same at all ages.",
    positive=True,
    span=(0.02, 1.0),
    limits=(0.005, 3.0),
    advice="An index seldom fixes M. Take it from the species' longevity.",
)
FIRST_AGE = Number(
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
OLDEST_AGE = Number(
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
OLDEST_FISH = Choice(
    {"die": "Die", "plus": "Stay (plus group)"},
    label="Oldest fish",
    doc="Whether fish die after the oldest age, or stay in it as a plus group.",
    minor=True,
)
GROWTH = Part(
    GrowthCurve,
    lambda: VonBertalanffy.bare(l_inf=55, k=0.05, t0=-1.5),
    label="Growth",
    doc="Length at age.",
)
WEIGHT = Part(
    LengthWeight,
    lambda: LengthWeight.bare(a=1.5e-5, b=2.973),
    label="Weight",
    doc="Weight in kilograms at each length.",
)
MATURITY = Part(
    LogisticMaturity,
    lambda: LogisticMaturity.bare(by="length", x50=32, x95=38),
    label="Maturity",
    doc="The share that spawns. The default is assumed: the report gives none.",
)
# So steep that it is the report's knife edge at 32 cm, which these fish reach at age 16.
SELECTIVITY = Part(
    SelectivityCurve,
    lambda: ExponentialSelectivity.bare(by="age", ks=29.9, a0=16),
    label="Selectivity",
    doc="The share of the full fishing mortality that each age suffers.",
)


@dataclass(frozen=True, eq=False)
class Schedule:
    """Values by age. Each is shaped (batch, age), with a batch of one where it does not vary."""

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

    def unfished_spawners(self) -> float:
        """Kilograms of spawners per recruit with no fishing, for the first of the batch."""
        return float(self.per_recruit(0.0)[1][0, 0])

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


class LifeHistory:
    """The life history that `model` declares, read as it now is: make one for each use."""

    def __init__(self, model: Model) -> None:
        self._model, parts = model, model.parts()
        self.growth: GrowthCurve = parts["growth"]
        self.weight: LengthWeight = parts["weight"]
        self.ogives: dict[str, Curve] = {name: parts[name] for name in ("maturity", "selectivity")}
        self.plus_group: bool = model.value("oldest_fish") == "plus"
        first, oldest = model.value("first_age"), model.value("oldest_age")
        self.ages: Array = np.arange(first, max(oldest, first + 1) + 1, dtype=float)  # two or more

    def schedule(self, p: Values) -> Schedule:
        """Length, weight, maturity, selectivity and M at each age, for the parameter sets `p`."""
        length = np.maximum(self.growth.curve(self.ages, p.part("growth")), 0.0)
        maturity, selectivity = (
            curve.curve(length if curve.value("by") == "length" else self.ages, p.part(name))
            for name, curve in self.ogives.items()
        )
        natural = p.natural_mortality
        if (natural == natural[0]).all():
            natural = natural[:1]
        return Schedule(
            length,
            self.weight.curve(length, p.part("weight")),
            maturity,
            selectivity,
            natural * np.ones(len(self.ages)),
            int(self.ages[0]),
            self.plus_group,
        )

    def current_schedule(self) -> Schedule:
        """The schedule at the model's current parameters."""
        with np.errstate(all="ignore"):
            return self.schedule(Values(self._model))

    def spans(self) -> Ranges:
        """The slider ranges of the report's figure 3.4.4, and a little more."""
        k = self.growth.value("k") if "k" in self.growth.declared() else 1.0
        return {"selectivity.ks": (0.009, 29.9), "growth.k": (0.8 * k, 1.3 * k)}

    def likeness(self, name: str, form: type[Curve]) -> Curve:
        """A curve of this `form` that resembles the model's part `name`."""
        old, life = self._model.parts()[name], self.current_schedule()
        if isinstance(old, RecruitmentCurve):
            return recruitment_like(old, form, life.unfished_spawners())
        by = {"by": old.value("by")} if "by" in old.declared() else {}
        x = life.length[0] if by.get("by") == "length" else self.ages
        return form.through(x, old(x), **by)

    def mismatch(self) -> str | None:
        """Why the curves do not seem to describe one fish, if they do not."""
        life, unit = self.current_schedule(), self.growth.unit("{length}")
        by_length = {k: curve for k, curve in self.ogives.items() if curve.value("by") == "length"}
        for name, curve in {"weight": self.weight, **by_length}.items():
            other = curve.unit("{length}")
            if other != unit and "length units" not in (other, unit):
                hint = ", which differ by a factor of ten" if {unit, other} == {"mm", "cm"} else ""
                return f"Growth is in {unit} but {name} is in {other}{hint}. Use one unit."
        if self.weight.unit("{weight}") not in ("kg", "weight units"):
            return f"Weight is in {self.weight.unit('{weight}')}, but a stock needs kilograms."
        for name, shares in (("maturity", life.maturity), ("selectivity", life.selectivity)):
            hint = " Is it for another species, or out by a factor of ten (mm and cm)?"
            subject = name.capitalize()
            if name in by_length and by_length[name](life.length.max() / 8) > 0.5:
                return f"{subject} is over a half at an eighth of the greatest length.{hint}"
            if not shares[0].max() > 0.01:
                return f"{subject} is nil at every age.{hint if name in by_length else ''}"
        return None

    def check(self) -> Check:
        """`mismatch`, as a check on a fit."""
        if mismatch := self.mismatch():
            return Check("parts_agree", False, "The parts do not describe one fish", mismatch)
        return Check("parts_agree", True, "The parts agree", "Their units and sizes match.")

    def columns(self, p: Values) -> list[Output]:
        """The table by age, at the one parameter set `p`."""
        life = self.schedule(p)
        return [
            Output("age", "Age", self.ages.astype(int), exact=True),
            Output("length", "Length", life.length[0], self.growth.unit("{length}")),
            Output("weight", "Weight", life.weight[0], "kg"),
            Output("maturity", "Maturity", life.maturity[0]),
            Output("selectivity", "Selectivity", life.selectivity[0]),
        ]


def recruitment_like(
    old: RecruitmentCurve, form: type[Curve], spawners_per_recruit: float
) -> Curve:
    """A curve of this `form` that follows `old`, given the unfished kg of spawners per recruit."""
    if isinstance(old, ConstantRecruitment):  # which says nothing of the fall at low stock
        old = BevertonHoltSteepness.bare(
            steepness=_USUAL_STEEPNESS,
            unfished_recruits=old.a,
            spawners_per_recruit=spawners_per_recruit,
        )
    factor = conversion(old)[0]
    unfished = old.equilibrium(np.array(factor * spawners_per_recruit), Values(old)).item()
    if not unfished > 0:
        return form.bare()
    spawners = np.linspace(0.04, 1.2, 30) * unfished
    known = {"spawners_per_recruit": float(f"{spawners_per_recruit:.4g}")}
    known = {name: value for name, value in known.items() if name in form.declared()}
    return form.through(spawners / factor, old(spawners), **known)
