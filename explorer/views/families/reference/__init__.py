"""Plots of reference points."""

from explorer.models.reference import PerRecruit, Replacement
from explorer.views.families.reference import per_recruit, replacement
from explorer.views.figure import Plots

PLOTS: dict[type, Plots] = {PerRecruit: per_recruit.PLOTS, Replacement: replacement.PLOTS}
