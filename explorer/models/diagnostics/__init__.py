"""Diagnostics for catch and survey at age."""

from explorer.models.diagnostics.model import Diagnostics
from explorer.models.model import Model

MODELS: tuple[type[Model], ...] = (Diagnostics,)
