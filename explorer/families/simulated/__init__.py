"""A simulated stock with a known truth."""

from explorer.families.simulated import plots
from explorer.families.simulated.stock import SimulatedStock

__all__ = ["SimulatedStock"]
