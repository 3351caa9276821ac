"""Plots for any stock that is described by its biomass alone."""

import numpy as np

from explorer.core.model import Values
from explorer.core.plots import indexed
from explorer.plotting.figure import GUIDE, MODEL, OBSERVED, Figure, Layer, Plots, Scene, with_unit

_FAR = 1e3  # beyond any axis


def production_curve(scene: Scene) -> Figure:
    """The yield that each biomass sustains, and the catches that were taken."""
    model, unit, p = scene.model, scene.model.data.units["catch"], Values(scene.model)
    sizes = np.linspace(1e-6, 1, 80) * model.msy_points(p).unfished
    quantities = model.quantities
    track = model.column("biomass"), model.column("catch")
    return Figure(
        "Production curve: a catch above it shrinks the stock",
        with_unit("Biomass", unit),
        with_unit("Amount per year", unit),
        [
            Layer("line", *track, GUIDE, size=1, alpha=0.6),
            Layer("points", *track, OBSERVED, "Each year's catch", size=6),
            Layer("line", sizes, model.sustainable_yield(sizes, p), MODEL, "Production"),
            Layer("points", quantities["b_msy"], quantities["msy"], MODEL, "MSY", size=12),
        ],
    )


def kobe(scene: Scene) -> Figure:
    """Each year's biomass and harvest rate, divided by those at MSY."""
    model, quantities = scene.model, scene.model.quantities
    if np.isnan(quantities["f_msy"]):
        why = "There is no Kobe plot, since this stock has no harvest rate at MSY."
        return Figure("Kobe plot", "Biomass", "Harvest rate", [], placeholder=why)
    x = model.column("biomass")[:-1] / quantities["b_msy"]
    y = model.column("harvest_rate")[:-1] / quantities["f_msy"]
    years = model.history().years[[0, -2]]
    quarters = (
        ((1, _FAR), (0, 1), "#d3ece3"),
        ((-1, 1), (1, _FAR), "#f6d3c4"),
        ((-1, 1), (0, 1), "#fdf3cf"),
        ((1, _FAR), (1, _FAR), "#fdf3cf"),
    )
    return Figure(
        "Kobe plot: top left is overfished and overfishing",
        "Biomass over that at MSY",
        "Harvest over MSY rate",
        [
            *(Layer("boxes", xs, ys, tint, framed=False) for xs, ys, tint in quarters),
            Layer(
                "line", [0, np.fmax(2, 1.06 * x[0])], [0, 2], alpha=0
            ),  # frames quarters and year
            Layer("line", x, y, GUIDE, size=1.2),
            Layer("points", x, y, OBSERVED, size=5),
            Layer("points", x[-1], y[-1], MODEL, size=12),
            Layer("text", x[[0, -1]], y[[0, -1]] + 0.1, OBSERVED, z=[str(year) for year in years]),
        ],
    )


PLOTS = Plots(
    indexed.fitted_index,
    {
        "Stock status": (indexed.biomass, kobe),
        "Production": (production_curve,),
        "Residuals": (indexed.residuals,),
    },
)
