"""Plots: a simulated stock with a known truth."""

from explorer.views.figure import Plots

PLOTS: dict[type, Plots] = {}
