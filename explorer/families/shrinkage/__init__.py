"""Shrinking an estimate towards a mean."""

from explorer.families.shrinkage import formulas, plots
from explorer.families.shrinkage.model import Shrinkage

__all__ = ["Shrinkage"]
