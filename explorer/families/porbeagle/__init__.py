"""The porbeagle assessments of Harley (2002) and Gibson and Campana (2005)."""

from explorer.families.porbeagle import cases, plots, studies
from explorer.families.porbeagle.model import Porbeagle

__all__ = ["Porbeagle"]
