"""Plots: management procedures, and the quota game."""

from explorer.views.figure import Plots

PLOTS: dict[type, Plots] = {}
