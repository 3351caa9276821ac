"""Reference points: per recruit, in equilibrium, and from stock and recruitment data."""

from explorer.models.model import Model

MODELS: tuple[type[Model], ...] = ()
