"""Models fitted to length distributions."""

from explorer.models.model import Model

MODELS: tuple[type[Model], ...] = ()
