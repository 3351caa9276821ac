"""Plots: models fitted to length distributions."""

from explorer.models.lengths.time_series import TimeSeriesLength
from explorer.views.families.lengths import time_series
from explorer.views.figure import Plots

PLOTS: dict[type, Plots] = {
    TimeSeriesLength: time_series.PLOTS,
}
