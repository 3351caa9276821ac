"""Management procedures, and the quota game."""

from explorer.models.model import Model

MODELS: tuple[type[Model], ...] = ()
