"""The blue shark assessment of Apostolaki et al. (2005)."""

from explorer.models.blue_shark.model import BlueShark
from explorer.models.model import Model

MODELS: tuple[type[Model], ...] = (BlueShark,)
