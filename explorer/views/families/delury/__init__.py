"""Plots: the modified DeLury model."""

from explorer.models.delury.model import DeLury
from explorer.views.families.delury import plots
from explorer.views.figure import Plots

PLOTS: dict[type, Plots] = {DeLury: plots.PLOTS}
