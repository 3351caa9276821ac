"""A simulated stock with a known truth."""

from explorer.models.model import Model

MODELS: tuple[type[Model], ...] = ()
