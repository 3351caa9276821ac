"""The life of a fish: growth, weight, maturity, selectivity and mortality."""

from explorer.models.biology.catch_curve import CatchCurve
from explorer.models.biology.growth import Gompertz, Schnute, VonBertalanffy
from explorer.models.biology.maturity import LogisticMaturity
from explorer.models.biology.mortality import Cohort
from explorer.models.biology.selectivity import (
    DomeSelectivity,
    ExponentialSelectivity,
    KnifeEdge,
    LogisticSelectivity,
    NormalSelectivity,
)
from explorer.models.biology.weight import LengthWeight
from explorer.models.model import Model

MODELS: tuple[type[Model], ...] = (
    VonBertalanffy,
    Gompertz,
    Schnute,
    LengthWeight,
    LogisticMaturity,
    NormalSelectivity,
    LogisticSelectivity,
    KnifeEdge,
    ExponentialSelectivity,
    DomeSelectivity,
    Cohort,
    CatchCurve,
)
