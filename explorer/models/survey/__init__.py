"""Methods that do not trust the catches."""

from explorer.models.model import Model

MODELS: tuple[type[Model], ...] = ()
