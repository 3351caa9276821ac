"""Plots: turning lengths into ages."""

from explorer.models.ageing.model import Ageing
from explorer.views.families.ageing import plots
from explorer.views.figure import Plots

PLOTS: dict[type, Plots] = {Ageing: plots.PLOTS}
