"""The life of a fish: growth, weight, maturity, selectivity and mortality."""

from explorer.models.model import Model

MODELS: tuple[type[Model], ...] = ()
