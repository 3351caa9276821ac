"""Standardising catch rates."""

from explorer.models.catch_rates.standardised import StandardisedCpue
from explorer.models.model import Model

MODELS: tuple[type[Model], ...] = (StandardisedCpue,)
