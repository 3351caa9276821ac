"""Virtual population analysis, and its tuning."""

from explorer.models.model import Model

MODELS: tuple[type[Model], ...] = ()
