"""Plots: priors, posteriors, and the stock reduction analysis."""

from explorer.views.figure import Plots

PLOTS: dict[type, Plots] = {}
