"""Plots of stock and recruitment."""

from explorer.views.figure import Plots

PLOTS: dict[type, Plots] = {}
