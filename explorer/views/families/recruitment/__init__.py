"""Plots of stock and recruitment."""

from explorer.models.recruitment.family import RecruitmentCurve
from explorer.models.recruitment.steepness import Steepness
from explorer.views.families.recruitment import curves, steepness
from explorer.views.figure import Plots

PLOTS: dict[type, Plots] = {RecruitmentCurve: curves.PLOTS, Steepness: steepness.PLOTS}
