"""Predicting recruitment from indices."""

from explorer.families.rct3 import cases, formulas, plots
from explorer.families.rct3.model import RCT3

__all__ = ["RCT3"]
