"""Plots: the modified DeLury model."""

from explorer.models.delury.model import DeLury
from explorer.plotting.figure import Plots
from explorer.views.families.delury import plots

PLOTS: dict[type, Plots] = {DeLury: plots.PLOTS}
