"""Turning lengths into ages."""

from explorer.models.model import Model

MODELS: tuple[type[Model], ...] = ()
