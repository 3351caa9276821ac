"""Plots: virtual population analysis, and its tuning."""

from explorer.views.figure import Plots

PLOTS: dict[type, Plots] = {}
