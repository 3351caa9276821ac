"""Fishery Explorer: learn fish stock assessment by touching it.

The names in `__all__` are the public API. The submodules are internal, and may change.
"""

import os
from typing import Any

from explorer.data import InputError, dataset, read
from explorer.inference.priors import Prior
from explorer.models.advice.result import Advice
from explorer.models.age_structured import AgeStructuredProduction
from explorer.models.ageing.conversions import AgeLengthKey, Clark, KimuraChikuni, Slicing, SPKey
from explorer.models.bayes.stock_reduction import StockReduction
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
from explorer.models.blue_shark import BlueShark
from explorer.models.catch_rates import StandardisedCpue
from explorer.models.compared.model import MethodsCompared, MethodsOnTrial
from explorer.models.compared.mystery import mystery_stock
from explorer.models.compared.tabled import EstimatesCompared
from explorer.models.delury import DeLury
from explorer.models.diagnostics import Diagnostics
from explorer.models.equilibrium import EquilibriumFox, EquilibriumSchaefer
from explorer.models.lengths.production import LengthProduction
from explorer.models.lengths.steady import SteadyStateLength
from explorer.models.lengths.time_series import TimeSeriesLength
from explorer.models.management.game import QuotaGame
from explorer.models.management.procedures import ManagementProcedures
from explorer.models.management.study import Procedures
from explorer.models.marlin.model import WhiteMarlin
from explorer.models.model import Model
from explorer.models.porbeagle.model import Porbeagle
from explorer.models.production import Fox, PellaTomlinson, Schaefer
from explorer.models.ranking import compare
from explorer.models.rct3.model import RCT3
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
from explorer.models.reference.tabulated import TabulatedPerRecruit
from explorer.models.shrinkage import Shrinkage
from explorer.models.simulated import SimulatedStock
from explorer.models.statistical import Separable, TimeSeriesAge
from explorer.models.statistical.hidden import HiddenMortality
from explorer.models.studies.shrinkage_scan import ShrinkageScan
from explorer.models.studies.spread import Spread, side_by_side
from explorer.models.survey import Itcotcio, SurveyOnly
from explorer.models.vpa.laurec_shepherd import LaurecShepherd
from explorer.models.vpa.untuned import VPA
from explorer.models.vpa.xsa import XSA
from explorer.models.workbook import Workbook

__all__ = [
    "RCT3",
    "VPA",
    "XSA",
    "Advice",
    "AgeLengthKey",
    "AgeStructuredProduction",
    "BevertonHolt",
    "BevertonHoltSteepness",
    "BlueShark",
    "CatchCurve",
    "Clark",
    "Cohort",
    "ConstantRecruitment",
    "DeLury",
    "Depensatory",
    "Diagnostics",
    "DomeSelectivity",
    "EquilibriumFox",
    "EquilibriumSchaefer",
    "EstimatesCompared",
    "ExponentialSelectivity",
    "Fox",
    "Gompertz",
    "HiddenMortality",
    "HockeyStick",
    "InputError",
    "Itcotcio",
    "KimuraChikuni",
    "KnifeEdge",
    "LaurecShepherd",
    "LengthProduction",
    "LengthWeight",
    "LogisticMaturity",
    "LogisticSelectivity",
    "ManagementProcedures",
    "MethodsCompared",
    "MethodsOnTrial",
    "NormalSelectivity",
    "PellaTomlinson",
    "PerRecruit",
    "Porbeagle",
    "Prior",
    "Procedures",
    "QuotaGame",
    "Replacement",
    "Ricker",
    "SPKey",
    "Schaefer",
    "Schnute",
    "Separable",
    "Shepherd",
    "Shrinkage",
    "ShrinkageScan",
    "SimulatedStock",
    "Slicing",
    "Spread",
    "StandardisedCpue",
    "SteadyStateLength",
    "Steepness",
    "StockReduction",
    "SurveyOnly",
    "TabulatedPerRecruit",
    "TimeSeriesAge",
    "TimeSeriesLength",
    "VonBertalanffy",
    "WhiteMarlin",
    "Workbook",
    "compare",
    "dataset",
    "explore",
    "export",
    "lesson",
    "load",
    "mystery_stock",
    "read",
    "side_by_side",
]


def explore(model: Model | None = None) -> Any:
    """The workbench for a model, as a Panel object: end a notebook cell with it, or `.servable()`.

    The page and the model follow each other. With no model, it opens on a simulated stock.
    """
    from explorer.views.workbench import embed  # Panel is loaded only by those who ask for a page

    return embed(Schaefer() if model is None else model)


def lesson(name: str) -> Any:
    """The teaching kit for one lesson: views, questions and tasks, with progress under `name`."""
    from explorer.teaching.kit import Lesson

    return Lesson(name)


def load(path: str | os.PathLike[str]) -> Model:
    """The model in a scenario file (.json), with its data, or an Excel workbook as a model."""
    from explorer.sharing.files import open_file

    return open_file(path).model


def export(model: Model, path: str | os.PathLike[str]) -> None:
    """Write a model to a file, going by the extension.

    .xlsx is a workbook with live formulas, .csv the sheet, .html a report that opens offline, and
    .json a scenario that `load` opens. A report holds the checks if the model is at its best fit.
    """
    from explorer.sharing import files, fitted
    from explorer.views import exports

    if not isinstance(model, Model):
        raise InputError(f"Give a model and then a path, not a {type(model).__name__} first.")
    suffix = exports.extension(path)
    files.check_writable(path)
    fit = fitted.fit_at(model) if suffix == ".html" else None
    files.write(path, exports.content(suffix, model, fit=fit))
