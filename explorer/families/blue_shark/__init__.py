"""The blue shark assessment of Apostolaki et al. (2005)."""

from explorer.families.blue_shark import cases, plots
from explorer.families.blue_shark.model import BlueShark

__all__ = ["BlueShark"]
