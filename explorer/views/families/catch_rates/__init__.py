"""Plots: standardising catch rates."""

from explorer.models.catch_rates.standardised import StandardisedCpue
from explorer.plotting.figure import Plots
from explorer.views.families.catch_rates import standardised

PLOTS: dict[type, Plots] = {StandardisedCpue: standardised.PLOTS}
