"""Plots for the equilibrium fits."""

import numpy as np

from explorer.core.model import Values
from explorer.core.plots.registry import PLOTS
from explorer.equations import Array
from explorer.families.production.equilibrium import EquilibriumModel
from explorer.plotting.figure import (
    GUIDE,
    MODEL,
    OBSERVED,
    Figure,
    Layer,
    Plots,
    Scene,
    crosses,
    with_unit,
)

_EFFORT = "Effort (catch ÷ index)"


def _curve(scene: Scene, reach: float) -> tuple[Array, Array]:
    effort = np.linspace(0, reach * scene.model.points()[1].max(), 80)
    with np.errstate(over="ignore"):
        return effort, np.clip(scene.model.predict(effort, Values(scene.model))[0], 0, 1e100)


def catch_rate(scene: Scene) -> Figure:
    """The index against effort, and the fitted line."""
    years, effort, index = scene.model.points()
    ends = [f"{year:.0f}" for year in years[[0, -1]]]
    data, (column,) = scene.model.data, scene.model.value("index")
    rows = data["year"].searchsorted(years)
    gone = {row: value for (name, row), value in data.left_out.items() if name == column}
    rates = np.array(list(gone.values()))
    return Figure(
        "Catch rate against effort",
        _EFFORT,
        "Index",
        [
            Layer("line", effort, index, GUIDE, "Year to year", size=1, alpha=0.6),
            Layer("points", effort, index, OBSERVED, "Observed", column=column, rows=rows),
            Layer("line", *_curve(scene, 1.1), MODEL, "Model"),
            Layer("text", effort[[0, -1]], index[[0, -1]] + index.max() / 40, OBSERVED, z=ends),
            *crosses(data["catch"][list(gone)] / rates, rates, column, list(gone)),
        ],
        note=scene.model.infeasible_reason() or "",
    )


def sustained_yield(scene: Scene) -> Figure:
    """The catches against effort, and the yield that the line implies."""
    model, (_, effort, index) = scene.model, scene.model.points()
    efforts, rates = _curve(scene, 2.0)
    dynamic = [model.dynamic_fit()[0]] * 2
    return Figure(
        "The yield that this fit promises",
        _EFFORT,
        with_unit("Catch", model.data.units["catch"]),
        [
            Layer("points", effort, effort * index, OBSERVED, "Observed"),
            Layer("line", efforts, efforts * rates, MODEL, "Equilibrium yield"),
            Layer("line", efforts[[0, -1]], dynamic, GUIDE, "Dynamic model's MSY", True, 1.5),
        ],
    )


def residuals(scene: Scene) -> Figure:
    """The residuals, by year."""
    points = scene.model.column("year"), scene.model.column("residual")
    layers = [Layer("stems", *points, OBSERVED, alpha=0.5), Layer("points", *points, OBSERVED)]
    return Figure("Residuals, in order of time", "Year", "Residual", layers, years=True)


PLOTS.add(
    EquilibriumModel, Plots(catch_rate, {"Yield": (sustained_yield, residuals)}, first_tab="Yield")
)
