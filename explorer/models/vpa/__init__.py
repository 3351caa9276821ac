"""Virtual population analysis, and its tuning."""

from explorer.models.model import Model
from explorer.models.vpa.untuned import VPA

MODELS: tuple[type[Model], ...] = (VPA,)
