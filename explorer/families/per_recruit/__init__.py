"""Yield and spawners per recruit, and their reference points."""

from explorer.families.per_recruit import formulas, plots
from explorer.families.per_recruit.model import PerRecruit, TabulatedPerRecruit
from explorer.families.per_recruit.replacement import Replacement

__all__ = ["PerRecruit", "TabulatedPerRecruit", "Replacement"]
