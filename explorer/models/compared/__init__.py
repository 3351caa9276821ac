"""Several methods on one stock."""

from explorer.models.model import Model

MODELS: tuple[type[Model], ...] = ()
