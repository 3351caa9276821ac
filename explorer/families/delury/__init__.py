"""The modified DeLury model."""

from explorer.families.delury import cases, formulas, plots
from explorer.families.delury.model import DeLury

__all__ = ["DeLury"]
