"""The blue shark's life by sex and age, put together from parts (Apostolaki et al., table 3)."""

from typing import Any

import numpy as np

from explorer.core.model import Model, Values
from explorer.core.parameters import Choice, Number, Part
from explorer.core.results import Output
from explorer.equations import Array
from explorer.equations.maturity import logistic
from explorer.families.blue_shark import equations
from explorer.families.growth.models import GrowthCurve, VonBertalanffy
from explorer.families.growth.weight import LengthWeight
from explorer.families.maturity.model import LogisticMaturity

SEXES = ("female", "male")
AGES = tuple(range(17))  # the last is a plus group
_SURVIVAL = (0.76, 0.82, 0.84, 0.86, 0.87, 0.88, 0.89, 0.89, *[0.90] * 4, *[0.91] * 4)  # from age 1


def _known(default: float, label: str, unit: str, doc: str, span: Any, **more: Any) -> Number:
    more = {"fixed": True, "group": "Survival and litters", "span": span} | more
    return Number(default, label=label, symbol="", unit=unit, doc=doc, **more)


def _gear_age(default: float, label: str, doc: str) -> Number:
    span = default - 1, default + 1
    return _known(default, label, "years", doc, span, positive=True, group="Selectivity")


class SharkLife(Model):
    """Growth and maturity differ by sex. Survival and selectivity follow age alone."""

    gear = Choice(
        {"unselective": "Takes all ages alike", "selective": "Selective (approximate)"},
        label="Gear",
        doc="Table 7 takes all ages alike. The paper's selective curve is only drawn, so ours is "
        "a stand-in, chosen to resemble its results.",
        group="Assumptions",
    )
    mortality_factor = _known(
        1,
        "Natural mortality, times the paper's",
        "no unit",
        "Multiplies the rate of natural death at every age from 1. At 1, survival rises from 0.76 "
        "a year at age 1 to 0.91 at age 13.",
        (0.5, 1.5),
        positive=True,
    )
    litter_slope = _known(
        0.6052,
        "Litter, rise with length",
        "pups per cm",
        "How many more pups a longer mother bears.",
        (0.5, 0.8),
        positive=True,
    )
    litter_intercept = _known(
        -91.97, "Litter, intercept", "pups", "Litter = intercept + rise × length.", (-120, -60)
    )
    breeding_cycle = _known(
        2, "Time between litters", "years", "How often a female pups.", (1, 4), positive=True
    )
    longline_age50 = _gear_age(3, "Longline, half selected", "The age at 50% selection.")
    longline_age95 = _gear_age(4.5, "Longline, 95% selected", "The older age at 95% selection.")
    angling_age95 = _gear_age(6, "Anglers, still 95%", "Anglers take the young: 95% at this age.")
    angling_age50 = _gear_age(8, "Anglers, down to half", "The older age at 50% selection.")

    female_growth = Part(
        GrowthCurve,
        lambda: VonBertalanffy.bare(l_inf=310, k=0.13, t0=-1.77),
        label="Female growth",
        group="Growth and maturity",
        doc="Fork length at age, in cm.",
    )
    male_growth = Part(
        GrowthCurve,
        lambda: VonBertalanffy.bare(l_inf=282, k=0.18, t0=-1.35),
        label="Male growth",
        group="Growth and maturity",
        doc="Fork length at age, in cm.",
    )
    weight = Part(
        LengthWeight,
        lambda: LengthWeight.bare(a=8.04e-7, b=3.2319),
        label="Weight",
        group="Growth and maturity",
        doc="Weight in kilograms at each length.",
    )
    female_maturity = Part(
        LogisticMaturity,
        lambda: LogisticMaturity.bare(by="age", x50=4.3, x95=5),
        label="Female maturity",
        group="Growth and maturity",
        doc="The share that is mature. A female first pups a year after she matures.",
    )
    male_maturity = Part(
        LogisticMaturity,
        lambda: LogisticMaturity.bare(by="age", x50=4, x95=4.5),
        label="Male maturity",
        group="Growth and maturity",
        doc="The share that is mature.",
    )

    def hidden(self) -> list[str]:
        gear = (name for name, one in self.declared().items() if one.group == "Selectivity")
        return list(gear) if self.gear == "unselective" else []

    def likeness(self, name: str, form: Any) -> Any:
        ages = np.array(AGES, dtype=float)
        return form.through(ages, getattr(self, name)(ages))

    def _length_at_age(self, sex: str, p: Values, since_birthday: float = 0.0) -> Array:
        name = f"{sex}_growth"
        return np.maximum(getattr(self, name).curve(np.add(AGES, since_birthday), p.part(name)), 0)

    def _weight_at_age(self, sex: str, p: Values, since_birthday: float = 0.0) -> Array:
        return np.asarray(
            self.weight.curve(self._length_at_age(sex, p, since_birthday), p.part("weight"))
        )

    def _maturity_at_age(self, sex: str, p: Values) -> Array:
        name, ages = f"{sex}_maturity", np.array(AGES, dtype=float)
        part = getattr(self, name)
        x = self._length_at_age(sex, p) if part.value("by") == "length" else ages
        return np.asarray(part.curve(x, p.part(name)) * (ages > 0))

    def _selectivity(self, p: Values) -> tuple[Array, Array]:
        ages = np.array(AGES, dtype=float)
        if self.gear == "unselective":
            return np.ones((1, len(ages))), np.ones((1, len(ages)))
        return (
            logistic(ages, p.longline_age50, p.longline_age95),
            logistic(-ages, -p.angling_age50, -p.angling_age95),
        )

    def life(self, p: Values) -> equations.Life:
        def average(*by_sex: Array) -> Array:
            return np.asarray(sum(by_sex) / len(by_sex))[:, None]

        mature = {sex: self._maturity_at_age(sex, p) for sex in SEXES}
        litter = np.maximum(
            p.litter_intercept + p.litter_slope * self._length_at_age("female", p), 0
        )
        mothers = np.pad(mature["female"][:, :-1], ((0, 0), (1, 0)))  # pregnancy lasts a year
        return equations.Life(
            (np.array(_SURVIVAL) ** p.mortality_factor)[:, None],
            average(mothers * litter / p.breeding_cycle, np.zeros(1)),
            average(*mature.values()),
            average(*(mature[sex] * self._weight_at_age(sex, p) for sex in SEXES)),
            tuple(
                average(*(self._weight_at_age(sex, p, since) for sex in SEXES))
                for since in equations.AGE_IN_QUARTER
            ),
            tuple(gear[:, None] for gear in self._selectivity(p)),
        )

    def life_columns(self, p: Values) -> list[Output]:
        life = self.life(p)
        columns = [
            Output("age", "Age", np.array(AGES), "years", exact=True),
            Output("survival", "Survival", np.append(np.nan, life.survival[0, 0]), "per year"),
            Output("pups", "Pups", len(SEXES) * life.pups[0, 0], "per female per year"),
            Output("longline", "Longline selectivity", life.selectivity[0][0, 0]),
            Output("angling", "Angling selectivity", life.selectivity[1][0, 0]),
        ]
        for sex in SEXES:
            columns += [
                Output(
                    f"{sex}_length", f"{sex.title()} length", self._length_at_age(sex, p)[0], "cm"
                ),
                Output(
                    f"{sex}_weight", f"{sex.title()} weight", self._weight_at_age(sex, p)[0], "kg"
                ),
                Output(f"{sex}_mature", f"{sex.title()}s mature", self._maturity_at_age(sex, p)[0]),
            ]
        return columns
