"""Stock and recruitment."""

from explorer.models.model import Model
from explorer.models.recruitment.curves import (
    BevertonHolt,
    BevertonHoltSteepness,
    ConstantRecruitment,
    Depensatory,
    HockeyStick,
    RecruitmentCurve,
    Ricker,
    Shepherd,
)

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
]

MODELS: tuple[type[Model], ...] = (
    BevertonHolt,
    BevertonHoltSteepness,
    Ricker,
    Shepherd,
    HockeyStick,
    Depensatory,
    ConstantRecruitment,
)
