"""Plots: predicting recruitment from indices."""

from explorer.views.figure import Plots

PLOTS: dict[type, Plots] = {}
