"""Plots: standardising catch rates."""

from explorer.models.catch_rates.standardised import StandardisedCpue
from explorer.views.families.catch_rates import standardised
from explorer.views.figure import Plots

PLOTS: dict[type, Plots] = {StandardisedCpue: standardised.PLOTS}
