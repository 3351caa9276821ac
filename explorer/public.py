"""Every public name. `explorer` reads these imports, and makes each when it is first wanted."""

from explorer.api import explore, export, lesson, load
from explorer.data import InputError, dataset, read
from explorer.inference.priors import Prior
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
from explorer.models.blue_shark.model import BlueShark
from explorer.models.catch_rates.standardised import StandardisedCpue
from explorer.models.compared.model import MethodsCompared, MethodsOnTrial
from explorer.models.compared.mystery import mystery_stock
from explorer.models.compared.tabled import EstimatesCompared
from explorer.models.delury.model import DeLury
from explorer.models.diagnostics.model import Diagnostics
from explorer.models.equilibrium import EquilibriumFox, EquilibriumSchaefer
from explorer.models.lengths.production import LengthProduction
from explorer.models.lengths.steady import SteadyStateLength
from explorer.models.lengths.time_series import TimeSeriesLength
from explorer.models.management.game import QuotaGame
from explorer.models.management.procedures import ManagementProcedures
from explorer.models.management.study import Procedures
from explorer.models.marlin.model import WhiteMarlin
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
from explorer.models.simulated.stock import SimulatedStock
from explorer.models.statistical.hidden import HiddenMortality
from explorer.models.statistical.separable import Separable
from explorer.models.statistical.time_series import TimeSeriesAge
from explorer.models.studies.shrinkage_scan import ShrinkageScan
from explorer.models.studies.spread import side_by_side
from explorer.models.survey.itcotcio import Itcotcio
from explorer.models.survey.survey_only import SurveyOnly
from explorer.models.vpa.laurec_shepherd import LaurecShepherd
from explorer.models.vpa.untuned import VPA
from explorer.models.vpa.xsa import XSA
from explorer.models.workbook import Workbook

__all__ = [
    "RCT3",
    "VPA",
    "XSA",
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
