"""A fish's life by age, put together from curves. Every age-structured model holds one.

A model declares a copy of each constant here under the same name in lower case, as
`growth = GROWTH.copy()`, and its `life_history` is then `LifeHistory(self)`. The defaults are for
Sebastes marinus (ICES 1999, 1995 table 2.9.1); maturity is assumed.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from explorer.core.curve import Curve
from explorer.core.model import Model, Ranges, Values
from explorer.core.parameters import BIOLOGY, CONVENTION, Basis, Choice, Number, Part
from explorer.core.results import Output
from explorer.equations import Array, cohort
from explorer.equations.mortality import baranov
from explorer.families.growth.models import GrowthCurve, VonBertalanffy
from explorer.families.growth.weight import LengthWeight
from explorer.families.life_history.recruits import follows_life, recruitment_like
from explorer.families.maturity.model import LogisticMaturity
from explorer.families.parts import units
from explorer.families.parts.mortality import natural_mortality
from explorer.families.recruitment.base import RecruitmentCurve
from explorer.families.selectivity.base import SelectivityCurve
from explorer.families.selectivity.models import ExponentialSelectivity
from explorer.inference.checks import Check
from explorer.inference.words import rough

# What a fish can be, for a curve whose data give no units.
_LONGEST = 600  # cm
_CONDITION = 0.02, 20  # Fulton's: an eel has 0.15, and a sunfish 5

NATURAL_MORTALITY = natural_mortality(
    0.05,
    "It is the same at all ages.",
    positive=True,
    span=(0.02, 1.0),
    limits=(0.005, 3.0),
    basis=BIOLOGY,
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
    basis=CONVENTION,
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
    basis=BIOLOGY,
)
WEIGHT = Part(
    LengthWeight,
    lambda: LengthWeight.bare(a=1.5e-5, b=2.973),
    label="Weight",
    doc="Weight at each length. Typed values are for kilograms and centimetres.",
    basis=BIOLOGY,
)
MATURITY = Part(
    LogisticMaturity,
    lambda: LogisticMaturity.bare(by="length", x50=32, x95=38),
    label="Maturity",
    doc="The share that spawns.",
    basis=BIOLOGY,
)
# So steep that it is the report's knife edge at 32 cm, which these fish reach at age 16.
SELECTIVITY = Part(
    SelectivityCurve,
    lambda: ExponentialSelectivity.bare(by="age", ks=29.9, a0=16),
    label="Selectivity",
    doc="The share of the full fishing mortality that each age suffers.",
    basis=BIOLOGY,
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

    @cached_property
    def unfished(self) -> Array:
        """Kilograms of spawners per recruit with no fishing, shaped (batch, 1)."""
        return self.per_recruit(0.0)[1]

    def unfished_spawners(self) -> float:
        """Kilograms of spawners per recruit with no fishing, for the first of the batch."""
        return float(self.unfished[0, 0])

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
        length = np.maximum(units.at(self.growth, self.ages, p.part("growth")), 0.0)
        maturity, selectivity = (
            units.at(curve, length if curve.value("by") == "length" else self.ages, p.part(name))
            for name, curve in self.ogives.items()
        )
        natural = p.natural_mortality
        if (natural == natural[0]).all():
            natural = natural[:1]
        return Schedule(
            length,
            units.at(self.weight, length, p.part("weight")),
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
        return form.through(x, units.now(old, x), **by)

    def mismatch(self) -> str | None:
        """Why the curves do not seem to describe one fish, if they do not."""
        life = self.current_schedule()
        by_length = {k: curve for k, curve in self.ogives.items() if curve.value("by") == "length"}
        length, weight = life.length.max(), life.weight.max()
        if doubts := units.unstated((self.growth, self.weight)):
            least, most = (condition * length**3 / 1e5 for condition in _CONDITION)
            if length > _LONGEST or not least <= weight <= most:
                fish = f"No fish is {rough(length)} cm long and weighs {rough(weight)} kg."
                return " ".join([fish, *doubts])
        for name, shares in (("maturity", life.maturity), ("selectivity", life.selectivity)):
            hint = " Is it for another species, or out by a factor of ten (mm and cm)?"
            subject = name.capitalize()
            if name in by_length and units.now(by_length[name], np.array([length / 8])) > 0.5:
                return f"{subject} is over a half at an eighth of the greatest length.{hint}"
            if not shares[0].max() > 0.01:
                return f"{subject} is nil at every age.{hint if name in by_length else ''}"
        return None

    def unstated_units(self) -> list[str]:
        """What was taken for the units that the curves' data do not give."""
        return units.unstated((self.growth, self.weight, *self.ogives.values()))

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
            Output("length", "Length", life.length[0], "cm"),
            Output("weight", "Weight", life.weight[0], "kg"),
            Output("maturity", "Maturity", life.maturity[0]),
            Output("selectivity", "Selectivity", life.selectivity[0]),
        ]


def bases(model: Model, declared: dict[str, Basis], *unsourced: str) -> dict[str, Basis]:
    """The `declared` bases of a `model` with a life history, as they stand just now.

    An example's `unsourced` parts are assumed, and so is the rest of it beside a user's own fish.
    """
    parts, found = model.parts(), dict(declared)
    if model.is_example():
        mixed = any(part.data and part.data.about.kind == "own" for part in parts.values())
        found |= {name: CONVENTION for name in declared if mixed or name in unsourced}
    if "stock_recruit" in parts and follows_life(parts["stock_recruit"]):
        basis = found.pop("stock_recruit")
        found |= {f"stock_recruit.{name}": basis for name in ("steepness", "unfished_recruits")}
    return found


def unit_checks(doubts: list[str]) -> list[Check]:
    """A failed check if there are `doubts` of units, for results that rest on a fish's weight."""
    title = "The results rest on units that are not stated"
    return [Check("units_stated", False, title, " ".join(doubts), grave=False)] if doubts else []
