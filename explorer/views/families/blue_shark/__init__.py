"""Plots: the blue shark assessment of Apostolaki et al. (2005)."""

from explorer.views.figure import Plots

PLOTS: dict[type, Plots] = {}
