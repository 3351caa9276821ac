"""Each family brings its plots. A model gets those of its nearest class that has some."""

from collections.abc import Callable
from typing import Any

from explorer.core.biomass import BiomassModel
from explorer.core.curve import Curve
from explorer.core.indexed import IndexedStock
from explorer.core.model import Model
from explorer.core.plots import biomass, curves, general, indexed
from explorer.plotting.figure import Plots
from explorer.registry import Registry

# A function of the model stands for plots that differ from one instance to the next.
PLOTS: Registry[type[Model], Plots | Callable[[Any], Plots]] = Registry()
PLOTS.add(Model, general.plots)
PLOTS.add(Curve, curves.plots)
PLOTS.add(BiomassModel, biomass.PLOTS)
PLOTS.add(IndexedStock, indexed.PLOTS)


def plots_for(model: Model) -> Plots:
    """The plots of this `model`."""
    found = PLOTS.nearest(type(model))
    return found if isinstance(found, Plots) else found(model)
