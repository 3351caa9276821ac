"""Statistical models of catch at age."""

from explorer.models.model import Model

MODELS: tuple[type[Model], ...] = ()
