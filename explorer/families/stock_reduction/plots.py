"""Plots for the Bayesian stock reduction analysis."""

from functools import partial

import numpy as np

from explorer.core.plots import indexed
from explorer.core.plots.registry import PLOTS
from explorer.core.plottable import FIGURES, Figures
from explorer.families.life_history.plots import CURVES
from explorer.families.stock_reduction.grid import LIMIT, Grid
from explorer.families.stock_reduction.model import StockReduction
from explorer.inference.words import rough
from explorer.plotting.figure import (
    DANGER,
    GUIDE,
    MODEL,
    SERIES,
    Figure,
    Layer,
    Plots,
    Scene,
    fan,
    with_unit,
)

_POSTERIOR = SERIES[0]


def prior_and_posterior(scene: Scene) -> Figure:
    """The prior and posterior of B₀, with the slider's value."""
    here = Layer("line", [scene.model.unfished_biomass] * 2, [0, 1], MODEL, "Slider", size=1.8)
    return posterior_of(scene.model.grid(), here)


def posterior_of(grid: Grid, *more: Layer) -> Figure:
    """The prior and posterior of B₀ on a `grid`, under `more` layers."""
    prior = grid.prior / grid.widths
    top = prior.max() if grid.empty else grid.density.max()
    height, low, high = grid.density / top, grid.quantile(0.05), grid.quantile(0.95)
    return Figure(
        f"Unfished biomass: mode {rough(grid.mode)}, 90% from {rough(low)} to {rough(high)}",
        with_unit("Unfished biomass B₀", grid.unit),
        "Relative probability",
        [
            Layer(
                "band",
                grid.sizes,
                np.where(np.isnan(height), np.nan, 0.0),
                _POSTERIOR,
                alpha=0.2,
                z=height,
            ),
            Layer("line", grid.sizes, prior / top, GUIDE, "Prior", True, 1.5),
            Layer("line", grid.sizes, height, _POSTERIOR, "Posterior", size=2),
            *more,
        ],
        note=grid.warning,
    )


def depletion(scene: Scene) -> Figure:
    """The posterior of depletion by year, with the slider's stock."""
    model, grid = scene.model, scene.model.grid()
    here = model.column("mid_biomass") / model.unfished_biomass
    return depletion_of(grid, Layer("line", grid.years, here, MODEL, "Slider"))


def depletion_of(grid: Grid, *more: Layer) -> Figure:
    """The posterior of depletion by year on a `grid`, under `more` layers."""
    years = grid.years
    return Figure(
        "Depletion",
        "Year",
        "Biomass over B₀",
        [
            *fan(years, grid.paths, _POSTERIOR, "Posterior median", (0.9,)),
            Layer("line", years[[0, -1]], [LIMIT] * 2, DANGER, "Limit", True, 1.5),
            *more,
        ],
        years=True,
    )


def risk(scene: Scene) -> Figure:
    """The chance of being below a fifth of B₀, by year."""
    return risk_of(scene.model.grid())


def risk_of(grid: Grid) -> Figure:
    """The chance of being below a fifth of B₀ by year, on a `grid`."""
    years, chance = grid.years, grid.risk
    latest = ", ".join(f"{chance[row]:.0%} in {years[row]}" for row in (-2, -1))
    now = f": {latest}" if np.isfinite(chance[-1]) else ""
    return Figure(
        f"Chance of being below 0.2 B₀{now}",
        "Year",
        "Probability",
        [Layer("line", years, chance, _POSTERIOR, size=2)],
        y_range=(-0.02, 1.02),
        years=True,
    )


STOCK_REDUCTION = Plots(
    indexed.fitted_index,
    {
        "Stock status": (depletion, risk),
        "Tables": ("status", "grid", "by_age"),
        "Life history": CURVES,
        "Residuals": (indexed.residuals,),
    },
    side=prior_and_posterior,
    first_tab="Stock status",
)


def _of_grid(grid: Grid) -> Figures:
    return {
        "main": partial(posterior_of, grid),
        "depletion": partial(depletion_of, grid),
        "risk": partial(risk_of, grid),
    }


FIGURES.add(Grid, _of_grid)
PLOTS.add(StockReduction, STOCK_REDUCTION)
