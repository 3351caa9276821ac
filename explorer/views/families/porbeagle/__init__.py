"""Plots: the porbeagle assessments of Harley (2002) and Gibson and Campana (2005)."""

from explorer.views.figure import Plots

PLOTS: dict[type, Plots] = {}
