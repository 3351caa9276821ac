"""Plots: turning lengths into ages."""

from explorer.models.ageing.model import Ageing
from explorer.plotting.figure import Plots
from explorer.views.families.ageing import plots

PLOTS: dict[type, Plots] = {Ageing: plots.PLOTS}
