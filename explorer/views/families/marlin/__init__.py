"""Plots: the white marlin model of Porch (2002)."""

from explorer.views.figure import Plots

PLOTS: dict[type, Plots] = {}
