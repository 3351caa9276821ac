"""Standardising catch rates."""

from explorer.families.catch_rates import plots
from explorer.families.catch_rates.model import StandardisedCpue

__all__ = ["StandardisedCpue"]
