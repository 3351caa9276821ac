"""Yield and spawners per recruit, and their reference points."""

from explorer.families.per_recruit import formulas, plots, replacement_plots, tabulated_plots
from explorer.families.per_recruit.model import PerRecruit
from explorer.families.per_recruit.replacement import Replacement
from explorer.families.per_recruit.tabulated import TabulatedPerRecruit

__all__ = ["PerRecruit", "TabulatedPerRecruit", "Replacement"]
