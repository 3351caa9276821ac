"""Standardising catch rates."""

from explorer.models.model import Model

MODELS: tuple[type[Model], ...] = ()
