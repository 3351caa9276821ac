"""Diagnostics for catch and survey at age."""

from explorer.models.model import Model

MODELS: tuple[type[Model], ...] = ()
