"""The porbeagle assessments of Harley (2002) and Gibson and Campana (2005)."""

from explorer.models.model import Model
from explorer.models.porbeagle.model import Porbeagle

MODELS: tuple[type[Model], ...] = (Porbeagle,)
