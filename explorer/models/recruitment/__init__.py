"""Stock and recruitment."""

from explorer.models.model import Model
from explorer.models.recruitment.curves import (
    BevertonHolt,
    BevertonHoltSteepness,
    ConstantRecruitment,
    Depensatory,
    HockeyStick,
    Ricker,
    Shepherd,
)
from explorer.models.recruitment.family import RecruitmentCurve
from explorer.models.recruitment.steepness import Steepness

__all__ = [
    "MODELS",
    "BevertonHolt",
    "BevertonHoltSteepness",
    "ConstantRecruitment",
    "Depensatory",
    "HockeyStick",
    "RecruitmentCurve",
    "Ricker",
    "Shepherd",
    "Steepness",
]

MODELS: tuple[type[Model], ...] = (
    BevertonHolt,
    BevertonHoltSteepness,
    Ricker,
    Shepherd,
    HockeyStick,
    Depensatory,
    ConstantRecruitment,
    Steepness,
)
