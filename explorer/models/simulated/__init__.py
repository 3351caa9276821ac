"""A simulated stock with a known truth."""

from explorer.models.model import Model
from explorer.models.simulated.stock import SimulatedStock

MODELS: tuple[type[Model], ...] = (SimulatedStock,)
