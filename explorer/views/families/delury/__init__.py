"""Plots: the modified DeLury model."""

from explorer.views.figure import Plots

PLOTS: dict[type, Plots] = {}
