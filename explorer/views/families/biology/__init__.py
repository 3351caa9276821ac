"""Plots of growth, weight, maturity, selectivity and mortality."""

from explorer.models.biology.catch_curve import CatchCurve
from explorer.models.biology.growth import GrowthCurve
from explorer.models.biology.maturity import LogisticMaturity
from explorer.models.biology.mortality import Cohort
from explorer.models.biology.selectivity_family import SelectivityCurve
from explorer.models.biology.weight import LengthWeight
from explorer.plotting.figure import Plots
from explorer.views.families.biology import growth, maturity, mortality, selectivity

PLOTS: dict[type, Plots] = {
    GrowthCurve: growth.GROWTH,
    LengthWeight: growth.WEIGHT,
    LogisticMaturity: maturity.PLOTS,
    SelectivityCurve: selectivity.PLOTS,
    Cohort: mortality.COHORT,
    CatchCurve: mortality.CATCH_CURVE,
}
