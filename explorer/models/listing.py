"""Every model, a line each. The line puts it in the catalogue, and offers it as `explorer.Name`.

Menus keep this order, and the first model for a kind of data is the one that such data open in.
"""

# ruff: noqa: F401, I001
# mypy: implicit-reexport=True

from explorer.models.production import Schaefer
from explorer.models.production import Fox
from explorer.models.production import PellaTomlinson
from explorer.models.equilibrium import EquilibriumSchaefer
from explorer.models.equilibrium import EquilibriumFox
from explorer.models.age_structured import AgeStructuredProduction
from explorer.models.bayes.stock_reduction import StockReduction
from explorer.models.biology.growth import VonBertalanffy
from explorer.models.biology.growth import Gompertz
from explorer.models.biology.growth import Schnute
from explorer.models.biology.weight import LengthWeight
from explorer.models.biology.maturity import LogisticMaturity
from explorer.models.biology.selectivity import NormalSelectivity
from explorer.models.biology.selectivity import LogisticSelectivity
from explorer.models.biology.selectivity import KnifeEdge
from explorer.models.biology.selectivity import ExponentialSelectivity
from explorer.models.biology.selectivity import DomeSelectivity
from explorer.models.biology.mortality import Cohort
from explorer.models.biology.catch_curve import CatchCurve
from explorer.models.recruitment.curves import BevertonHolt
from explorer.models.recruitment.curves import BevertonHoltSteepness
from explorer.models.recruitment.curves import Ricker
from explorer.models.recruitment.curves import Shepherd
from explorer.models.recruitment.curves import HockeyStick
from explorer.models.recruitment.curves import Depensatory
from explorer.models.recruitment.curves import ConstantRecruitment
from explorer.models.recruitment.steepness import Steepness
from explorer.models.reference.per_recruit import PerRecruit
from explorer.models.reference.tabulated import TabulatedPerRecruit
from explorer.models.reference.replacement import Replacement
from explorer.models.rct3.model import RCT3
from explorer.models.vpa.untuned import VPA
from explorer.models.vpa.laurec_shepherd import LaurecShepherd
from explorer.models.vpa.xsa import XSA
from explorer.models.statistical.separable import Separable
from explorer.models.statistical.time_series import TimeSeriesAge
from explorer.models.statistical.hidden import HiddenMortality
from explorer.models.delury.model import DeLury
from explorer.models.simulated.stock import SimulatedStock
from explorer.models.ageing.conversions import Slicing
from explorer.models.ageing.conversions import KimuraChikuni
from explorer.models.ageing.conversions import Clark
from explorer.models.ageing.conversions import SPKey
from explorer.models.ageing.conversions import AgeLengthKey
from explorer.models.lengths.steady import SteadyStateLength
from explorer.models.lengths.production import LengthProduction
from explorer.models.lengths.time_series import TimeSeriesLength
from explorer.models.survey.survey_only import SurveyOnly
from explorer.models.survey.itcotcio import Itcotcio
from explorer.models.diagnostics.model import Diagnostics
from explorer.models.compared.model import MethodsCompared
from explorer.models.compared.model import MethodsOnTrial
from explorer.models.compared.tabled import EstimatesCompared
from explorer.models.management.procedures import ManagementProcedures
from explorer.models.management.game import QuotaGame
from explorer.models.catch_rates.standardised import StandardisedCpue
from explorer.models.porbeagle.model import Porbeagle
from explorer.models.blue_shark.model import BlueShark
from explorer.models.marlin.model import WhiteMarlin
from explorer.models.shrinkage import Shrinkage
from explorer.models.workbook import Workbook
