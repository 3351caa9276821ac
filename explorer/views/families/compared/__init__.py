"""Plots: several methods on one stock."""

from explorer.models.compared.model import Compared
from explorer.views.families.compared import plots
from explorer.views.figure import Plots

PLOTS: dict[type, Plots] = {Compared: plots.PLOTS}
