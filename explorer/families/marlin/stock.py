"""The marlin's biology, and the benchmarks that follow from it with no data at all."""

from dataclasses import dataclass

import numpy as np
import scipy

from explorer.core.model import Model, Values
from explorer.core.parameters import Number, Part
from explorer.data.recognising.amounts import kilograms
from explorer.equations import Array
from explorer.equations.recruitment import from_steepness
from explorer.equations.reference import peak
from explorer.families.growth.models import GrowthCurve, VonBertalanffy
from explorer.families.growth.weight import LengthWeight
from explorer.families.marlin import equations

_LIFE = "Life history"
_NEEDS_MORE = "Catches and catch rates seldom fix it. Hold it at a value from another source."


@dataclass(frozen=True, eq=False)
class Stock:
    """A batch of stocks. `gear` is selectivity by age; `a` and `b` are Beverton and Holt's."""

    life: equations.Life
    gear: Array
    a: Array
    b: Array
    unfished_spawners: Array

    def balance(self, fishing: Array, mean_age: Array | None = None) -> equations.Balance:
        return equations.balance(self.life, fishing[..., None] * self.gear[:, None], mean_age)

    def sustained(self, fishing: Array, mean_age: Array | None = None) -> tuple[Array, Array]:
        """The lasting yield and spawning biomass at each F, shaped (batch or 1, rate)."""
        each = self.balance(fishing, mean_age)
        recruits = equations.steady_recruits(each.spawners, self.a, self.b)
        return recruits * each.catch, recruits * each.spawners

    def benchmarks(self, mean_age: Array | None = None) -> tuple[Array, Array, Array]:
        """MSY, the spawning biomass that gives it, and F at MSY."""
        best = peak(lambda fishing: self.sustained(fishing, mean_age)[0])
        return (*self.sustained(best, mean_age), best)


class MarlinStock(Model):
    """The defaults are those of Porch (2002), table 2. Growth is borrowed from sailfish."""

    unfished_recruits = Number(
        5e5,
        label="Unfished recruitment",
        symbol="R₀",
        unit="fish",
        doc="Recruits of age 0 each year to the unfished stock. It sets the stock's size.",
        positive=True,
        advice="The catch rate must fall under the catches for them to reveal the stock's size.",
    )
    steepness = Number(
        0.95,
        label="Steepness",
        symbol="h",
        unit="no unit",
        doc="The share of unfished recruitment that a fifth of the unfished spawners give.",
        fixed=True,
        bounds=(0.201, 1),
        span=(0.3, 0.95),
        limits=(0.201, 1),
        advice=_NEEDS_MORE,
    )
    a50 = Number(
        3,
        label="Age at 50% selection",
        symbol="a₅₀",
        unit="years",
        doc="The age at which half of the fish are open to fishing, for every fleet.",
        fixed=True,
        bounds=(0, 40),
        span=(1, 3),
        limits=(0, 40),
        advice=_NEEDS_MORE,
        group=_LIFE,
    )
    dispersion = Number(
        0.2,
        label="Spread of selection",
        symbol="d",
        unit="years",
        doc="How gradually selection rises with age. The paper's 0.2 is nearly a knife edge.",
        positive=True,
        fixed=True,
        span=(0.05, 2),
        group=_LIFE,
    )
    natural_mortality = Number(
        0.1,
        label="Natural mortality",
        symbol="M",
        unit="per year",
        doc="The same at all ages. The paper calls its 0.1 an arbitrary low value.",
        positive=True,
        fixed=True,
        span=(0.05, 1.3),
        limits=(0.01, 3),
        advice=_NEEDS_MORE,
        group=_LIFE,
    )
    first_f = Number(
        0.01,
        label="F before the data",
        symbol="φ",
        unit="per year",
        doc="The stock starts in equilibrium at this fishing mortality.",
        fixed=True,
        bounds=(0, 5),
        span=(0, 0.1),
        group=_LIFE,
    )
    maturity_age = Number(
        1,
        label="Age at maturity",
        symbol="",
        unit="years",
        doc="Fish of this age and older all spawn.",
        whole=True,
        bounds=(1, 10),
        span=(1, 10),
        group=_LIFE,
    )
    oldest_age = Number(
        10,
        label="Plus group from",
        symbol="",
        unit="years",
        doc="Fish of this age and older are pooled, and weighed at their mean age.",
        whole=True,
        bounds=(10, 40),
        span=(10, 40),
        group=_LIFE,
    )
    held_age = Number(
        15,
        label="Held age of the plus group",
        symbol="ā",
        unit="years",
        doc="Only for the second set of benchmarks, which hold the plus group's mean age at this "
        "whatever F is. The paper's runs set it so that MSY matches print: a calibration.",
        positive=True,
        span=(10, 20),
        scenario=True,
        group="Calibrated benchmarks",
    )
    growth = Part(
        GrowthCurve,
        lambda: VonBertalanffy.bare(l_inf=203.6, k=0.08, t0=-0.0015),
        label="Growth",
        doc="Length at age.",
    )
    weight = Part(
        LengthWeight,
        lambda: LengthWeight.bare(a=0.5207e-5, b=3.012),
        label="Weight",
        doc="Weight in kilograms at each length.",
    )

    def catch_unit(self) -> str:
        """As the data give it, or ''."""
        return str(next(filter(None, map(self.data.units.get, self.data.columns["catch"])), ""))

    def _role_unit(self, role: str) -> str:
        return (self.catch_unit() or "t") if role == "catch" else super()._role_unit(role)

    def assumptions(self) -> list[str]:
        if np.isfinite(kilograms(self.catch_unit())):
            return []
        return ["Took the catch to be in tonnes. If it is not, R₀ is not a number of fish."]

    def stock(self, p: Values) -> Stock:
        ages = np.arange(self.oldest_age + 1.0)
        per = np.nan_to_num(kilograms(self.catch_unit()), nan=1e3)
        growth, weight = p.part("growth"), p.part("weight")

        def weigh(age: Array) -> Array:
            return np.asarray(self.weight.curve(self.growth.curve(age + 0.5, growth), weight) / per)

        life = equations.Life(p.natural_mortality, (ages >= self.maturity_age).astype(float), weigh)
        each = equations.balance(life, np.zeros((1, 1, len(ages)))).spawners
        a, b = from_steepness(p.steepness, p.unfished_recruits, each)
        return Stock(
            life,
            scipy.special.expit((ages - p.a50) / p.dispersion),
            a,
            b,
            p.unfished_recruits * each,
        )
