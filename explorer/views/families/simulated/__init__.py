"""Plots: a simulated stock with a known truth."""

from explorer.models.simulated.stock import SimulatedStock
from explorer.views.families.simulated import plots
from explorer.views.figure import Plots

PLOTS: dict[type, Plots] = {SimulatedStock: plots.PLOTS}
