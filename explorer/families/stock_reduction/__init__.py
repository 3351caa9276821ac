"""Bayesian stock reduction analysis."""

from explorer.families.stock_reduction import cases, plots
from explorer.families.stock_reduction.model import StockReduction

__all__ = ["StockReduction"]
