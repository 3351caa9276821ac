"""Plots of a cohort's decline, and of the catch curve that measures it."""

from dataclasses import replace
from itertools import compress

import numpy as np

from explorer.core.plots import curves
from explorer.core.plots.registry import PLOTS
from explorer.families.mortality.catch_curve import CatchCurve
from explorer.families.mortality.cohort import Cohort
from explorer.plotting.figure import (
    FAINT,
    GUIDE,
    MODEL,
    OBSERVED,
    Figure,
    Layer,
    Plots,
    Scene,
    crosses,
    series_colour,
)

_AGE = "Age (years)"


def survivors(scene: Scene) -> Figure:
    """Fish alive at each age, with and without fishing."""
    age, alive, unfished = map(scene.model.column, ("age", "numbers", "unfished"))
    return Figure(
        "Fish alive",
        _AGE,
        "Number of fish",
        [
            Layer("line", age, unfished, GUIDE, "With no fishing", True, 2),
            Layer("line", age, alive, MODEL, "Fished"),
        ],
    )


def deaths(scene: Scene) -> Figure:
    """The catch and natural deaths at each age."""
    age, caught, died = map(scene.model.column, ("age", "catch", "deaths"))
    return Figure(
        "Deaths at each age, by cause",
        _AGE,
        "Number of fish",
        [
            Layer("bars", age, caught + died, MODEL, "Caught"),
            Layer("bars", age, died, FAINT, "Died naturally"),
        ],
    )


def logarithms(scene: Scene) -> Figure:
    """Numbers and catch at age, in logarithms."""
    age, alive, caught = map(scene.model.column, ("age", "numbers", "catch"))
    alive, caught = (np.log(np.where(y > 0, y, np.nan)) for y in (alive, caught))
    return Figure(
        "In logarithms the catch falls as the fish do, with slope −Z",
        _AGE,
        "ln(number of fish)",
        [
            Layer("line", age, alive, MODEL, "Alive"),
            Layer("points", age, caught, OBSERVED, "Caught", size=7),
        ],
        zero=False,
    )


def catch_curve(scene: Scene) -> Figure:
    """ln(catch) against age, and the line."""
    model, sample, ends = scene.model, scene.model.drawn(), scene.model.pooled().x[[0, -1]]
    logs, used = np.log(np.where(sample.catch > 0, sample.catch, np.nan)), model.on_line()
    line = model.intercept - model.z * ends
    gone, every = np.isnan(sample.catch), model.with_points_back().drawn().catch
    heights = np.log(np.where(every > 0, every, np.nan))[gone]

    def rows(ages: np.ndarray) -> list[np.ndarray]:
        return list(compress(sample.rows, ages))

    fitted = Layer("points", sample.age[used], logs[used], OBSERVED, "Used", size=8)
    return Figure(
        "Catch curve: the slope is −Z",
        curves.label(model, "age"),
        "ln(catch)",
        [
            replace(fitted, column="catch", rows=rows(used)),
            Layer("points", sample.age[~used], logs[~used], GUIDE, "Not used", size=8, alpha=0.5),
            Layer("line", ends, line, MODEL, "Model", track="predicted", logged=True),
            *crosses(sample.age[gone], heights, "catch", rows(gone)),
        ],
        zero=False,
        note=model.infeasible_reason() or "",
    )


def methods(scene: Scene) -> Figure:
    """Z by each method, with its interval."""
    model = scene.model
    table = {column.name: column.values for column in model.columns()["estimates"]}
    z, low, high = table["z"], table["low"], table["high"]
    layers = [Layer("line", [0.5, len(z) + 0.5], [model.z] * 2, MODEL, "", True, 1.5)]
    for row in range(len(z)):
        colour = series_colour(row)
        layers += [
            Layer("line", [row + 1] * 2, [low[row], high[row]], colour, size=2),
            Layer("points", [row + 1], [z[row]], colour, size=9),
        ]
    return Figure(
        "Z with 95% intervals; dashes mark your line",
        "Method",
        "Z (per year)",
        layers,
        zero=False,
        x_ticks=dict(enumerate(table["method"], start=1)),
    )


COHORT = Plots(survivors, {"Logarithms": (logarithms,)}, side=deaths)
CATCH_CURVE = Plots(
    catch_curve,
    {"Intervals": (methods,), "Residuals": (curves.residuals,)},
    first_tab="Estimates",
)
PLOTS.add(Cohort, COHORT)
PLOTS.add(CatchCurve, CATCH_CURVE)
