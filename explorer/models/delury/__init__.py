"""The modified DeLury model."""

from explorer.models.model import Model

MODELS: tuple[type[Model], ...] = ()
