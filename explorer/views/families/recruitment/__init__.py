"""Plots of stock and recruitment."""

from explorer.models.recruitment.family import RecruitmentCurve
from explorer.models.recruitment.steepness import Steepness
from explorer.plotting.figure import Plots
from explorer.views.families.recruitment import curves, steepness

PLOTS: dict[type, Plots] = {RecruitmentCurve: curves.PLOTS, Steepness: steepness.PLOTS}
