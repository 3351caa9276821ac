"""The white marlin model of Porch (2002)."""

from explorer.models.marlin.model import WhiteMarlin
from explorer.models.model import Model

MODELS: tuple[type[Model], ...] = (WhiteMarlin,)
