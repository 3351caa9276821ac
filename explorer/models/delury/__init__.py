"""The modified DeLury model."""

from explorer.models.delury.model import DeLury
from explorer.models.model import Model

__all__ = ["MODELS", "DeLury"]

MODELS: tuple[type[Model], ...] = (DeLury,)
