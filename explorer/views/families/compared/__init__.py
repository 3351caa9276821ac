"""Plots: several methods on one stock."""

from explorer.models.compared.model import Compared
from explorer.plotting.figure import Plots
from explorer.views.families.compared import plots

PLOTS: dict[type, Plots] = {Compared: plots.PLOTS}
