"""Plots: a simulated stock with a known truth."""

from explorer.models.simulated.stock import SimulatedStock
from explorer.plotting.figure import Plots
from explorer.views.families.simulated import plots

PLOTS: dict[type, Plots] = {SimulatedStock: plots.PLOTS}
