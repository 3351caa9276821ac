"""Reference points."""

from explorer.models.model import Model
from explorer.models.reference.per_recruit import PerRecruit
from explorer.models.reference.replacement import Replacement
from explorer.models.reference.tabulated import TabulatedPerRecruit

__all__ = ["MODELS", "PerRecruit", "Replacement", "TabulatedPerRecruit"]

MODELS: tuple[type[Model], ...] = (PerRecruit, TabulatedPerRecruit, Replacement)
