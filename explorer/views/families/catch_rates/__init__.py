"""Plots: standardising catch rates."""

from explorer.views.figure import Plots

PLOTS: dict[type, Plots] = {}
