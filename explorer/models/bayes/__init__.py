"""Priors, posteriors, and the stock reduction analysis."""

from explorer.models.model import Model

MODELS: tuple[type[Model], ...] = ()
