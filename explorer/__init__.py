"""Fishery Explorer: learn fish stock assessment by touching it.

The names in `__all__` are the public API. The submodules are internal, and may change.
"""

from typing import Any

from explorer.data import InputError, dataset, read
from explorer.models.equilibrium import EquilibriumFox, EquilibriumSchaefer
from explorer.models.model import Model
from explorer.models.production import Fox, PellaTomlinson, Schaefer
from explorer.models.shrinkage import Shrinkage

__all__ = [
    "EquilibriumFox",
    "EquilibriumSchaefer",
    "Fox",
    "InputError",
    "PellaTomlinson",
    "Schaefer",
    "Shrinkage",
    "dataset",
    "explore",
    "read",
]


def explore(model: Model | None = None) -> Any:
    """The workbench for a model, as a Panel object: end a notebook cell with it, or `.servable()`.

    The page and the model follow each other. With no model, it opens on a simulated stock.
    """
    from explorer.views.workbench import embed  # Panel is loaded only by those who ask for a page

    return embed(Schaefer() if model is None else model)
