"""Models fitted to length distributions."""

from explorer.families.lengths import cases, plots
from explorer.families.lengths.production import LengthProduction
from explorer.families.lengths.steady import SteadyStateLength
from explorer.families.lengths.time_series import TimeSeriesLength

__all__ = ["SteadyStateLength", "LengthProduction", "TimeSeriesLength"]
