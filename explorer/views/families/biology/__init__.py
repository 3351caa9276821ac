"""Plots of growth, weight, maturity, selectivity and mortality."""

from explorer.views.figure import Plots

PLOTS: dict[type, Plots] = {}
