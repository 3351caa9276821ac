"""Plots: priors, posteriors, and the stock reduction analysis."""

from explorer.models.bayes.stock_reduction import StockReduction
from explorer.views.families.bayes import stock_reduction
from explorer.views.figure import Plots

PLOTS: dict[type, Plots] = {StockReduction: stock_reduction.PLOTS}
