"""Plots for a model that has none of its own: its table, and how a quantity follows a number."""

import numpy as np

from explorer.core.estimable import EstimableModel
from explorer.core.model import Model
from explorer.core.results import Output
from explorer.core.values import Values
from explorer.plotting.figure import (
    GUIDE,
    MODEL,
    OBSERVED,
    Figure,
    Layer,
    Plots,
    Scene,
    series_colour,
    with_unit,
)


def _drawable(model: Model) -> list[Output]:
    """The sheet's columns of numbers, if the first is one and there is another."""
    columns = [output for output in model.columns()["sheet"] if output.name != "residual"]
    numeric = [output for output in columns if np.asarray(output.values).dtype.kind in "fiu"]
    return numeric if len(numeric) > 1 else []


def table(scene: Scene) -> Figure:
    """Each column of the sheet against its first: the data as points, and the rest as lines."""
    if not (columns := _drawable(scene.model)):
        return Figure("The table", "", "", [], placeholder="There is no table at these values.")
    x, *others = columns
    order, layers = np.argsort(x.values, kind="stable"), []
    lines = [output for output in others if output.source is None]
    for output in others:
        points = x.values[order], output.values[order]
        if output.source is None:
            colour = series_colour(lines.index(output) - 1) if lines.index(output) else MODEL
            layers.append(Layer("line", *points, colour, output.label, track=output.name))
        else:
            layers.append(Layer("points", *points, OBSERVED, output.label))
    named = others[0] if len(lines) < 2 else Output("", "Value", ())
    return Figure(
        scene.model.title,
        with_unit(x.label, x.unit),
        with_unit(named.label, named.unit),
        layers,
        note=scene.model.infeasible_reason() or "",
    )


def response(scene: Scene) -> Figure:
    """The first quantity against the first parameter."""
    return _response(scene.model, 0)


def second_response(scene: Scene) -> Figure:
    """The first quantity against the second parameter, if there are two."""
    return _response(scene.model, 1)


def _response(model: Model, place: int) -> Figure:
    settings = model.settings()
    axes = [axis for name, axis in model.axes().items() if not settings[name].constant]
    if not model.variables() or place >= len(axes):
        return Figure("Response", "", "", [], placeholder="There is nothing more to plot.")
    axis, now = axes[place], model.variables()[0]
    x = axis.grid(min(axis.span[0], axis.value), max(axis.span[1], axis.value), 80)
    if isinstance(model.value(axis.name), int):
        x = np.unique(x.round())
        y = np.array([model.clone().set(**{axis.name: n}).quantities[now.name] for n in x])
    else:
        with np.errstate(all="ignore"):
            y = np.resize(model.derive(Values(model, {axis.name: x}))[0].values, len(x))
    return Figure(
        f"{now.label}, with the other parameters held",
        axis.title,
        with_unit(now.label, now.unit),
        [
            Layer("line", x, np.where(np.isfinite(y), y, np.nan), OBSERVED, size=2),
            Layer("points", axis.value, now.values, MODEL, "You", size=13),
        ],
        zero=False,
        log_x=axis.log,
    )


def residuals(scene: Scene) -> Figure:
    """The residuals, in their order."""
    y = scene.model.residuals(Values(scene.model))[0]
    x = np.arange(1, len(y) + 1)
    layers = [Layer("line", x[[0, -1]], [0, 0], GUIDE, size=1), Layer("points", x, y, OBSERVED)]
    title = "Residuals: long runs on one side mean that the model misses something"
    return Figure(title, "Point", "Residual", layers)


def plots(model: Model) -> Plots:
    """Those that this `model` has the numbers for."""
    tabled = bool(_drawable(model))
    if isinstance(model, EstimableModel):
        return Plots(table, {"Residual plot": (residuals,)}) if tabled else Plots(residuals)
    return Plots(table, side=response) if tabled else Plots(response, side=second_response)
