"""The estimates of Gibson and Campana (2005), table 9, and the kinds of parameter that repeat."""

from collections.abc import Mapping
from types import MappingProxyType

import numpy as np

from explorer.core.parameters import BIOLOGY, Number, Part
from explorer.families.growth.models import GrowthCurve, VonBertalanffy
from explorer.families.maturity.model import LogisticMaturity
from explorer.families.parts.mortality import natural_mortality

GEARS: Mapping[str, str] = MappingProxyType(
    {"basin": "Basin", "nf_gulf": "NF-Gulf", "shelf_edge": "Shelf-Edge"}
)
SEXES = ("female", "male")
SIDES = ("full", "left", "right")
LIFE = "Mortality and Harley's form"  # a group of controls

# A column for each of Models 1 to 4.
_TABLE_9 = {
    "alpha": (2.06, 2.0, 2.5, 3.2),
    "r_asymptote": (256_610, 284_920, 198_970, 151_830),
    "basin_female_full": (2, 2, 2, 2),
    "basin_female_left": (0.4579, 0.455, 0.45, 0.444),
    "basin_female_right": (44.096, 30.295, 32.013, 33.883),
    "basin_male_full": (2.017, 2.097, 2.093, 2.074),
    "basin_male_left": (1.852, 2.156, 2.117, 2.017),
    "basin_male_right": (236.92, 185.38, 203.48, 229.1),
    "nf_gulf_female_full": (9.882, 9.916, 10.109, 10.348),
    "nf_gulf_female_left": (31.26, 33.375, 33.668, 34.251),
    "nf_gulf_female_right": (24.511, 25.108, 24.605, 24.017),
    "nf_gulf_male_full": (16.657, 14.754, 15.396, 15.848),
    "nf_gulf_male_left": (77.528, 62.672, 66.071, 67.134),
    "nf_gulf_male_right": (0.335, 6.698, 3.821, 2.121),
    "shelf_edge_female_full": (2.077, 2, 2, 2),
    "shelf_edge_female_left": (0.434, 0.49, 0.469, 0.455),
    "shelf_edge_female_right": (60.923, 52.94, 56.241, 60.196),
    "shelf_edge_male_full": (13.396, 13.057, 13.526, 13.615),
    "shelf_edge_male_left": (187.35, 177.38, 178.57, 171.72),
    "shelf_edge_male_right": (0.1, 0.277, 0.1, 0.1),
    "tag_loss": (0.7, 0.586, 0.596, 0.603),
}


def estimates(model: int) -> dict[str, float]:
    """The parameters of one of Models 1 to 4."""
    return {name: float(row[model - 1]) for name, row in _TABLE_9.items()}


def stage_mortality(default: float, of: str, symbol: str, doc: str) -> Number:
    """Natural mortality at one stage of life. `of` names the sharks, as "adults"."""
    return natural_mortality(
        default,
        doc,
        label=f"Mortality of {of}",
        symbol=symbol,
        positive=True,
        bounds=(0, 3),
        span=(default / 2, default * 2),
        limits=(0.01, 1),
        group=LIFE,
        basis=BIOLOGY,
        advice="Gibson and Campana could not tell mortality from selectivity. Fix one of them.",
    )


def dome_parameters(gear: str, sex: str) -> tuple[Number, Number, Number]:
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
        basis=BIOLOGY,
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
            basis=BIOLOGY,
            bounds=(0.01, 1e6),
            span=(0.1, 500),
            limits=(0.05, 5000),
        )
        for side, ages in (("left", "younger"), ("right", "older"))
    )
    return full, left, right


def growth_part(sex: str, l_inf: float, k: float, t0: float) -> Part:
    """One sex's growth, which starts as a von Bertalanffy curve in cm."""
    return Part(
        GrowthCurve,
        lambda: VonBertalanffy.bare(l_inf=l_inf, k=k, t0=t0),
        label=f"{sex} growth",
        basis=BIOLOGY,
        doc="Fork length at age, in centimetres.",
    )


def maturity_part(sex: str, intercept: float, slope: float) -> Part:
    """One sex's maturity, which starts with log odds of `intercept` + `slope` × age."""
    x50, x95 = -intercept / slope, (float(np.log(19)) - intercept) / slope
    return Part(
        LogisticMaturity,
        lambda: LogisticMaturity.bare(by="age", x50=x50, x95=x95),
        label=f"{sex} maturity",
        basis=BIOLOGY,
        doc="The share that is mature.",
    )
