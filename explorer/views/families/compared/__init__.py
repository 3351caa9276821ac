"""Plots: several methods on one stock."""

from explorer.views.figure import Plots

PLOTS: dict[type, Plots] = {}
