"""Plots: priors, posteriors, and the stock reduction analysis."""

from explorer.models.bayes.stock_reduction import StockReduction
from explorer.plotting.figure import Plots
from explorer.views.families.bayes import stock_reduction

PLOTS: dict[type, Plots] = {StockReduction: stock_reduction.PLOTS}
