"""Plots: models fitted to length distributions."""

from explorer.views.figure import Plots

PLOTS: dict[type, Plots] = {}
