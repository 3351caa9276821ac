"""Plots: diagnostics for catch and survey at age."""

from explorer.views.figure import Plots

PLOTS: dict[type, Plots] = {}
