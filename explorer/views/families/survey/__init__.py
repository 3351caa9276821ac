"""Plots: methods that do not trust the catches."""

from explorer.views.figure import Plots

PLOTS: dict[type, Plots] = {}
