"""Plots of yield and spawners per recruit, and of the equilibrium that they lead to."""

import numpy as np
import pandas as pd
from contourpy import contour_generator

from explorer.core.model import Values
from explorer.core.plots import registry
from explorer.families.life_history import plots
from explorer.families.per_recruit.model import POINTS, Isopleth, PerRecruit
from explorer.inference.words import rough
from explorer.plotting.figure import (
    GUIDE,
    MODEL,
    OBSERVED,
    SERIES,
    Figure,
    Layer,
    Plots,
    Scene,
    with_unit,
)

_F = "Fishing mortality F (per year)"
_CONTOURS = (0.2, 0.4, 0.6, 0.8, 0.9, 0.95)  # shares of the greatest yield


def _here(model: PerRecruit) -> Layer:
    at = [model.fishing_mortality] * 2
    return Layer("line", at, [0, 1e15], GUIDE, "Your F", True, 1.5, framed=False)


def _marks(model: PerRecruit, y: str, marks: dict[str, str], scale: float = 1.0) -> list[Layer]:
    """Reference points as dots on one of the sheet's curves."""
    table = {column.name: column.values for column in model.columns()["reference_points"]}
    layers: list[Layer] = []
    for name, label in marks.items():
        row = list(POINTS).index(name)
        at = table["fishing_mortality"][row], scale * table[y][row]
        shown = label if np.isfinite(at[0]) else f"No {label}"
        shape = ("square", "triangle", "diamond")[len(layers)]
        colour = SERIES[0] if y == "spr" else OBSERVED
        layers.append(Layer("points", *at, colour, shown, size=11, marker=shape, framed=False))
    return layers


def per_recruit(scene: Scene) -> Figure:
    model = scene.model
    fishing, caught = model.column("fishing_mortality"), model.column("yield_per_recruit")
    scale = 100 / (caught.max() or 1)
    return Figure(
        "Yield and spawners per recruit",
        _F,
        "Per cent of the greatest shown",
        [
            _here(model),
            Layer("line", fishing, scale * caught, MODEL, "Yield"),
            Layer("line", fishing, model.column("spr"), SERIES[0], "Spawners"),
            *_marks(model, "yield_per_recruit", {"f_0_1": "F0.1", "f_max": "Fmax"}, scale),
            *_marks(model, "spr", {"f_spr": f"F{model.spr_target:.0f}%"}),
        ],
        (0, fishing[-1]),
        (0, 106),
        note=model.infeasible_reason() or "",
    )


def _map(grid: Isopleth) -> tuple[list[Layer], dict[float, str]]:
    most = np.nan_to_num(grid.yields).max() or 1.0
    shares = grid.yields / most
    lines = contour_generator(grid.fishing, grid.ages, shares, line_type="ChunkCombinedNan")
    found = (lines.lines(level)[0][0] for level in _CONTOURS)
    gap = np.full((1, 2), np.nan)
    points = np.vstack([gap, *(np.vstack([line, gap]) for line in found if line is not None)])
    edges = (
        axis[[0, -1]] + (axis[1] - axis[0]) * np.array([-0.5, 0.5])
        for axis in (grid.fishing, grid.ages)
    )
    across, down = edges
    places = pd.Index(grid.ages, name="age"), pd.Index(grid.fishing, name="fishing_mortality")
    layers = [
        Layer("image", across, down, z=1 - shares, values=pd.DataFrame(grid.yields, *places)),
        Layer("line", points[:, 0], points[:, 1], OBSERVED, size=0.8, alpha=0.7),
    ]
    return layers, {z: rough((1 - z) * most) for z in (0.05, 0.2, 0.4, 0.6, 0.8)}


def isopleth(scene: Scene) -> Figure:
    model, grid = scene.model, scene.model.isopleth()
    layers, scale = model.cached("isopleth map", (grid,), lambda: _map(grid))
    selected = model.life_history.current_schedule().selectivity[0]
    first = model.life_history.ages[np.argmax(selected >= selected.max() / 2)]
    return Figure(
        "Yield per recruit (kg), with a knife edge",
        _F,
        "Age at first capture (years)",
        [*layers, Layer("points", model.fishing_mortality, first, MODEL, "Now", size=13)],
        (0, grid.fishing[-1]),
        (grid.ages[0], grid.ages[-1]),
        scale=scale,
        z_label="Yield per recruit (kg)",
    )


def equilibrium_yield(scene: Scene) -> Figure:
    model, fishing = scene.model, scene.model.column("fishing_mortality")
    marks = {"f_msy": "MSY", "f_pope": "Pope's target", "f_collapse": "Collapse"}
    return Figure(
        "Equilibrium yield",
        _F,
        with_unit("Yield", model.stock_recruit.unit("{ssb}")),
        [
            _here(model),
            Layer("line", fishing, model.column("yield")),
            *_marks(model, "yield", marks),
        ],
        (0, fishing[-1]),
    )


def replacement(scene: Scene) -> Figure:
    model, curve, found = scene.model, scene.model.stock_recruit, scene.model.quantities
    stock = np.linspace(0, 1.15 * (found["unfished_ssb"] or 1), 120)
    now = np.array([0, stock[-1]]) / model.conversion()
    _, at, recruits = model.settle(
        model.life_history.current_schedule(), model.fishing_mortality, Values(model)
    )
    lines = (
        ("unfished_spawners_per_recruit", SERIES[0], "No fishing"),
        ("spawners_per_recruit", GUIDE, "Your F"),
    )
    return Figure(
        "Replacement lines",
        with_unit("Spawning stock", curve.unit("{ssb}")),
        with_unit("Recruits", curve.unit("{recruits}")),
        [
            *(
                Layer(
                    "line", stock[[0, -1]], now / found[n], colour, words, True, 1.5, framed=False
                )
                for n, colour, words in lines
            ),
            Layer("line", stock, curve(stock)),
            Layer("points", at[0], recruits[0], OBSERVED, "Equilibrium", size=11),
        ],
    )


PLOTS = Plots(
    per_recruit,
    {
        "Equilibrium": (equilibrium_yield, replacement),
        "Life history": plots.CURVES,
    },
    side=isopleth,
    first_tab="Equilibrium",
)


registry.PLOTS.add(PerRecruit, PLOTS)
