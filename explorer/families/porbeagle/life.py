"""The porbeagle's life and the fleets' selectivity, by sex and age."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from explorer.core.model import Model, Values
from explorer.core.parameters import Choice, Number, Part
from explorer.equations import Array, cohort
from explorer.equations.selectivity import dome
from explorer.families.growth.models import GrowthCurve, VonBertalanffy
from explorer.families.growth.weight import LengthWeight
from explorer.families.maturity.model import LogisticMaturity
from explorer.families.porbeagle.printed import GEARS, SEXES, SIDES, estimates

AGES = np.arange(1.0, 21)  # the last is a plus group
_LIFE = "Mortality and Harley's form"
_SD_INTERCEPT, _SD_SLOPE = np.array([[12.05], [11.05]]), np.array([[0.0004], [0.0048]])


@dataclass(frozen=True, eq=False)
class Life:
    """Each is shaped (batch, sex, age), females first. `alpha` and `ceiling` are (batch,)."""

    length: Array
    weight: Array
    maturity: Array
    survival: Array
    alpha: Array
    ceiling: Array

    @property
    def length_sd(self) -> Array:
        return _SD_INTERCEPT + _SD_SLOPE * self.length

    def recruit(self, spawners: Array) -> Array:
        """Sharks of age 1, of both sexes, from last year's mature females."""
        return self.alpha * spawners / (1 + self.alpha * spawners / self.ceiling)

    def biology(self, selectivity: Array) -> cohort.Biology:
        """For the cohort engine: weights in tonnes, and spawners counted as mature females."""
        mothers = self.maturity * np.array([[1.0], [0.0]])
        mortality = -np.log(self.survival)
        return cohort.Biology(self.weight / 1000, mortality, mothers, selectivity, 1, True)


def _mortality(default: float, of: str, symbol: str, doc: str) -> Number:
    return Number(
        default,
        label=f"Mortality of {of}",
        symbol=symbol,
        unit="per year",
        doc=doc,
        positive=True,
        fixed=True,
        bounds=(0, 3),
        span=(default / 2, default * 2),
        limits=(0.01, 1),
        group=_LIFE,
        advice="Gibson and Campana could not tell mortality from selectivity. Fix one of them.",
    )


def _dome(gear: str, sex: str) -> tuple[Number, Number, Number]:
    """One fleet's selectivity for one sex: the age most selected, and the spread on each side."""
    who, group, usual = f"{GEARS[gear]} {sex}s", f"Selectivity: {GEARS[gear]}", estimates(3)
    full = Number(
        usual[f"{gear}_{sex}_full"],
        label=f"{who}: peak",
        symbol="",
        unit="years",
        doc="The age that this fleet takes most readily.",
        fixed=True,
        group=group,
        bounds=(0, 25),
        span=(1, 20),
        limits=(1, 20),
    )
    left, right = (
        Number(
            usual[f"{gear}_{sex}_{side}"],
            label=f"{who}: {side}",
            symbol="",
            unit="years²",
            doc=f"The larger this variance, the more the fleet takes of {ages} sharks.",
            positive=True,
            fixed=True,
            group=group,
            bounds=(0.01, 1e6),
            span=(0.1, 500),
            limits=(0.05, 5000),
        )
        for side, ages in (("left", "younger"), ("right", "older"))
    )
    return full, left, right


def _growth(sex: str, l_inf: float, k: float, t0: float) -> Part:
    return Part(
        GrowthCurve,
        lambda: VonBertalanffy.bare(l_inf=l_inf, k=k, t0=t0),
        label=f"{sex} growth",
        doc="Fork length at age, in centimetres.",
    )


def _maturity(sex: str, intercept: float, slope: float) -> Part:
    x50, x95 = -intercept / slope, (float(np.log(19)) - intercept) / slope
    return Part(
        LogisticMaturity,
        lambda: LogisticMaturity.bare(by="age", x50=x50, x95=x95),
        label=f"{sex} maturity",
        doc="The share that is mature.",
    )


class PorbeagleLife(Model):
    """The defaults are those of Gibson and Campana (2005), table 8 and Model 3 of table 9."""

    r_asymptote = Number(
        estimates(3)["r_asymptote"],
        label="Most recruits",
        symbol="Rₘₐₓ",
        unit="sharks",
        doc="The recruits of age 1 that an endless stock would give. It sets the stock's size.",
        positive=True,
        advice="The catch rates must fall under the landings to reveal the stock's size.",
    )
    alpha = Number(
        estimates(3)["alpha"],
        label="Productivity",
        symbol="α",
        unit="recruits per female",
        doc="Recruits of age 1 for each mature female, with no crowding. A litter is about 4 "
        "pups. Harley's form takes it from the life history instead.",
        positive=True,
        fixed=True,
        span=(1.5, 4),
        limits=(1, 10),
        advice="The data say little of productivity, so Models 2 to 4 fix it.",
    )
    immature_mortality = _mortality(0.1, "juveniles", "Mᵢ", "Of immature sharks of both sexes.")
    mature_mortality = _mortality(
        0.2, "adults", "Mₘ", "Of mature sharks; in Harley's form, of mature females alone."
    )
    pup_mortality = _mortality(0.2, "pups", "M₀", "At ages 0 and 1. Harley's form only.")
    male_mortality = _mortality(0.15, "adult males", "M♂", "Harley's form only.")
    female_pups = Number(
        2,
        label="Female pups",
        symbol="f",
        unit="per year",
        doc="For each mature female. Harley's form only.",
        positive=True,
        fixed=True,
        span=(1, 3),
        group=_LIFE,
    )
    basin_female_full, basin_female_left, basin_female_right = _dome("basin", "female")
    basin_male_full, basin_male_left, basin_male_right = _dome("basin", "male")
    nf_gulf_female_full, nf_gulf_female_left, nf_gulf_female_right = _dome("nf_gulf", "female")
    nf_gulf_male_full, nf_gulf_male_left, nf_gulf_male_right = _dome("nf_gulf", "male")
    shelf_edge_female_full, shelf_edge_female_left, shelf_edge_female_right = _dome(
        "shelf_edge", "female"
    )
    shelf_edge_male_full, shelf_edge_male_left, shelf_edge_male_right = _dome("shelf_edge", "male")

    form = Choice(
        {"gibson-campana": "Gibson and Campana", "harley": "Harley"},
        label="Form",
        doc="Harley's form has its own mortality for pups and for adult males, and takes the "
        "steepness from the life history.",
        group=_LIFE,
    )
    female_growth = _growth("Female", 309.8, 0.061, -5.90)
    male_growth = _growth("Male", 257.7, 0.080, -5.78)
    weight = Part(
        LengthWeight,
        lambda: LengthWeight.bare(a=5e-5, b=2.713),
        label="Weight",
        doc="Weight in kilograms at each length, for both sexes.",
    )
    female_maturity = _maturity("Female", -13.57, 1.042)
    male_maturity = _maturity("Male", -6.07, 0.75)

    def life(self, p: Values) -> Life:
        def by_sex(name: str, x: Sequence[Array]) -> Array:
            found = np.empty((p.size, 2, len(AGES)))
            for place, sex in enumerate(SEXES):
                part = name.format(sex)
                found[:, place] = getattr(self, part).curve(x[place], p.part(part))
            return found

        length = np.maximum(by_sex("{}_growth", (AGES, AGES)), 0.0)
        lengths = length[:, 0], length[:, 1]
        ogives = self.female_maturity, self.male_maturity
        along = [lengths[i] if ogives[i].value("by") == "length" else AGES for i in (0, 1)]
        mature = by_sex("{}_maturity", along)
        young = p.immature_mortality[..., None]
        if self.form == "harley":
            adult = np.stack([p.mature_mortality, p.male_mortality], axis=1)
            mortality = young + (adult - young) * mature
            mortality[..., 0] = p.pup_mortality
            # With no crowding, the pups of both sexes die only at the rate of their first year.
            survival, alpha = np.exp(-mortality), 2 * p.female_pups * np.exp(-p.pup_mortality)
        else:
            adult = p.mature_mortality[..., None]
            survival, alpha = mature * np.exp(-adult) + (1 - mature) * np.exp(-young), p.alpha
        weight = by_sex("weight", lengths)
        return Life(length, weight, mature, survival, alpha[:, 0], p.r_asymptote[:, 0])

    def selectivity(self, p: Values, gears: Sequence[str]) -> Array:
        """Shaped (batch, gear, sex, age), and 1 at the most selected age of each gear and sex."""
        full, left, right = (
            np.hstack([getattr(p, f"{g}_{s}_{side}") for g in gears for s in SEXES])[..., None]
            for side in SIDES
        )
        shares = dome(AGES, full, left, right)
        return (shares / shares.max(axis=-1, keepdims=True)).reshape(p.size, len(gears), 2, -1)

    def likeness(self, name: str, form: Any) -> Any:
        old = getattr(self, name)
        return form.through(AGES, old(AGES)) if name.endswith("growth") else form.bare()
