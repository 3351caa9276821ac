"""Plots for any stock that is fitted to catches and indices."""

from dataclasses import replace

import numpy as np

from explorer.core.indexed import Index, IndexedStock
from explorer.core.plots.left_out import yearly_crosses
from explorer.equations import Array
from explorer.plotting.figure import (
    FAINT,
    GUIDE,
    MODEL,
    OBSERVED,
    TRUTH,
    Figure,
    Layer,
    Plots,
    Scene,
    series_colour,
    series_marker,
    with_unit,
)


def _true_biomass(scene: Scene) -> Array:
    """Over the model's years: all NaN until it is revealed, or if it is not known."""
    known = scene.model.data.about.true_series.get("biomass", {}) if scene.revealed else {}
    return np.array([known.get(year, np.nan) for year in scene.model.history().years.tolist()])


def _truth(years: Array, values: Array, label: str) -> Layer:
    return Layer("line", years, values, TRUTH, label if np.isfinite(values).any() else "", True, 2)


def _look(model: IndexedStock, index: Index) -> tuple[str, str]:
    """An index keeps its colour and marker whichever others are switched off."""
    indices = model.history().indices
    position = indices.index(index)
    return series_colour(position) if len(indices) > 1 else OBSERVED, series_marker(position)


def fitted_index(scene: Scene) -> Figure:
    """The indices, observed and predicted."""
    model, history = scene.model, scene.model.history()
    years, several = history.years, len(history.fitted) > 1
    layers, scales, first = [], {}, history.fitted[0]
    for index in history.fitted:
        colour, marker = _look(model, index)
        observed = index.values[index.rows]
        scale = observed.mean() if several else 1.0
        track = f"predicted{model.suffix(index)[0]}"
        predicted = model.column(track) / scale
        look = (colour, "") if several else (MODEL, "Model")
        name = index.name if len(history.indices) > 1 else "Observed"
        points = Layer("points", years[index.rows], observed / scale, colour, name, marker=marker)
        column = model.column_of(index)
        layers += [
            replace(points, column=column, rows=index.rows),
            Layer("line", years, predicted, *look, track=track, per=scale),
        ]
        scales[column] = scale
    if model.data.about.true_series and not several:
        true = _true_biomass(scene)
        if np.isfinite(true[first.rows]).any():
            true = true * np.exp(np.nanmean(np.log(first.values / true)))
        layers.append(_truth(years, true, "True trend"))
    unit = model.data.units.get(first.name, "")
    return Figure(
        "Observed (points) and predicted (lines)" if several else "Observed and predicted index",
        "Year",
        "Index ÷ its own mean" if several else with_unit("Index", unit),
        [*layers, *yearly_crosses(model.data, scales)],
        years=True,
        note=model.infeasible_reason() or "",
    )


def biomass(scene: Scene) -> Figure:
    """The biomass and the catch in each year."""
    model, years = scene.model, scene.model.history().years
    layers = [
        Layer("bars", years, model.column("catch"), FAINT, "Catch"),
        Layer("line", years, model.column("biomass"), MODEL, "Biomass", track="biomass"),
        _truth(years, _true_biomass(scene), "Truth"),
    ]
    if (b_msy := model.quantities.get("b_msy")) is not None:
        layers.append(Layer("line", years[[0, -1]], [b_msy] * 2, GUIDE, "At MSY", True, 1.3))
    label = with_unit("Amount", model.data.units["catch"])
    return Figure("Biomass and catch", "Year", label, layers, years=True)


def residuals(scene: Scene) -> Figure:
    """Each index's residuals, by year."""
    model, history = scene.model, scene.model.history()
    layers = [Layer("line", history.years[[0, -1]], [0, 0], GUIDE, size=1)]
    for index in history.fitted:
        colour, marker = _look(model, index)
        points = history.years, model.column(f"residual{model.suffix(index)[0]}")
        name = index.name if len(history.indices) > 1 else ""
        layers += [
            Layer("stems", *points, colour, alpha=0.5),
            Layer("points", *points, colour, name, marker=marker),
        ]
    title = "Residuals: long runs on one side mean that the model misses something"
    return Figure(title, "Year", "ln(observed / predicted)", layers, years=True)


PLOTS = Plots(fitted_index, {"Stock status": (biomass,), "Residuals": (residuals,)})
