"""Reference points."""

from explorer.models.model import Model
from explorer.models.reference.per_recruit import PerRecruit
from explorer.models.reference.replacement import Replacement

__all__ = ["MODELS", "PerRecruit", "Replacement"]

MODELS: tuple[type[Model], ...] = (PerRecruit, Replacement)
