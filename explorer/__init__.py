"""Fishery Explorer: learn fish stock assessment by touching it.

The names in `__all__` are the public API. The submodules are internal, and may change.
"""

from typing import Any

from explorer.data import InputError, dataset, read
from explorer.models.age_structured import AgeStructuredProduction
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
from explorer.models.equilibrium import EquilibriumFox, EquilibriumSchaefer
from explorer.models.model import Model
from explorer.models.production import Fox, PellaTomlinson, Schaefer
from explorer.models.ranking import compare
from explorer.models.recruitment.curves import (
    BevertonHolt,
    BevertonHoltSteepness,
    ConstantRecruitment,
    Depensatory,
    HockeyStick,
    Ricker,
    Shepherd,
)
from explorer.models.recruitment.steepness import Steepness
from explorer.models.reference.per_recruit import PerRecruit
from explorer.models.reference.replacement import Replacement
from explorer.models.shrinkage import Shrinkage
from explorer.models.workbook import Workbook

__all__ = [
    "AgeStructuredProduction",
    "BevertonHolt",
    "BevertonHoltSteepness",
    "CatchCurve",
    "Cohort",
    "ConstantRecruitment",
    "Depensatory",
    "DomeSelectivity",
    "EquilibriumFox",
    "EquilibriumSchaefer",
    "ExponentialSelectivity",
    "Fox",
    "Gompertz",
    "HockeyStick",
    "InputError",
    "KnifeEdge",
    "LengthWeight",
    "LogisticMaturity",
    "LogisticSelectivity",
    "NormalSelectivity",
    "PellaTomlinson",
    "PerRecruit",
    "Replacement",
    "Ricker",
    "Schaefer",
    "Schnute",
    "Shepherd",
    "Shrinkage",
    "Steepness",
    "VonBertalanffy",
    "Workbook",
    "compare",
    "dataset",
    "explore",
    "read",
]


def explore(model: Model | None = None) -> Any:
    """The workbench for a model, as a Panel object: end a notebook cell with it, or `.servable()`.

    The page and the model follow each other. With no model, it opens on a simulated stock.
    """
    from explorer.views.workbench import embed  # Panel is loaded only by those who ask for a page

    return embed(Schaefer() if model is None else model)
