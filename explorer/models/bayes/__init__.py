"""Priors, posteriors, and the stock reduction analysis."""

from explorer.models.bayes.stock_reduction import StockReduction
from explorer.models.model import Model

MODELS: tuple[type[Model], ...] = (StockReduction,)
