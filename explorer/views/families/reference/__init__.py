"""Plots of reference points."""

from explorer.models.reference.per_recruit import PerRecruit
from explorer.models.reference.replacement import Replacement
from explorer.models.reference.tabulated import TabulatedPerRecruit
from explorer.plotting.figure import Plots
from explorer.views.families.reference import per_recruit, replacement, tabulated

PLOTS: dict[type, Plots] = {
    PerRecruit: per_recruit.PLOTS,
    Replacement: replacement.PLOTS,
    TabulatedPerRecruit: tabulated.PLOTS,
}
