"""Statistical models of catch at age."""

from explorer.families.statistical import cases, plots
from explorer.families.statistical.hidden import HiddenMortality
from explorer.families.statistical.separable import Separable
from explorer.families.statistical.time_series import TimeSeriesAge

__all__ = ["Separable", "TimeSeriesAge", "HiddenMortality"]
