"""Maturity at age or length."""

from explorer.families.maturity import formulas, plots
from explorer.families.maturity.model import LogisticMaturity

__all__ = ["LogisticMaturity"]
