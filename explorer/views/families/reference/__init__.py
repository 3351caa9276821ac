"""Plots of reference points."""

from explorer.views.figure import Plots

PLOTS: dict[type, Plots] = {}
