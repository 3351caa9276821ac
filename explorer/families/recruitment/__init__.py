"""Stock and recruitment."""

from explorer.families.recruitment import cases, formulas, plots
from explorer.families.recruitment.models import (
    BevertonHolt,
    BevertonHoltSteepness,
    ConstantRecruitment,
    Depensatory,
    HockeyStick,
    Ricker,
    Shepherd,
)
from explorer.families.recruitment.steepness import Steepness

__all__ = [
    "BevertonHolt",
    "BevertonHoltSteepness",
    "Ricker",
    "Shepherd",
    "HockeyStick",
    "Depensatory",
    "ConstantRecruitment",
    "Steepness",
]
