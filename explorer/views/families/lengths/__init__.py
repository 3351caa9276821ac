"""Plots: models fitted to length distributions."""

from explorer.models.lengths.production import LengthProduction
from explorer.models.lengths.steady import SteadyStateLength
from explorer.models.lengths.time_series import TimeSeriesLength
from explorer.plotting.figure import Plots
from explorer.views.families.lengths import production, steady, time_series

PLOTS: dict[type, Plots] = {
    SteadyStateLength: steady.PLOTS,
    LengthProduction: production.PLOTS,
    TimeSeriesLength: time_series.PLOTS,
}
