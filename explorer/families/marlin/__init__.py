"""The white marlin model of Porch (2002)."""

from explorer.families.marlin import cases, plots
from explorer.families.marlin.model import WhiteMarlin

__all__ = ["WhiteMarlin"]
