"""Plots: turning lengths into ages."""

from explorer.views.figure import Plots

PLOTS: dict[type, Plots] = {}
