"""Predicting recruitment from indices."""

from explorer.models.model import Model

MODELS: tuple[type[Model], ...] = ()
