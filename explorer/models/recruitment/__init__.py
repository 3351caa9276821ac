"""Stock and recruitment."""

from explorer.models.model import Model

MODELS: tuple[type[Model], ...] = ()
