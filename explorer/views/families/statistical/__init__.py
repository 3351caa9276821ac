"""Plots: statistical models of catch at age."""

from explorer.views.figure import Plots

PLOTS: dict[type, Plots] = {}
