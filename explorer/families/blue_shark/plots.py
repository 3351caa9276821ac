"""Plots of the blue shark's catch rates, its status, and where the probability lies."""

import numpy as np

from explorer.core.plots.left_out import yearly_crosses
from explorer.core.plots.registry import PLOTS
from explorer.families.blue_shark.data import CatchRate
from explorer.families.blue_shark.model import BlueShark
from explorer.plotting.figure import (
    FAINT,
    GUIDE,
    MODEL,
    OBSERVED,
    SERIES,
    Figure,
    Layer,
    Plots,
    Scene,
    series_colour,
    series_marker,
)

_MILLION = 1e6


def _look(series: CatchRate) -> tuple[str, str]:
    """A series keeps its colour and marker whichever others are switched off."""
    return series_colour(series.number - 1), series_marker(series.number - 1)


def _label(series: CatchRate, among: int) -> str:
    """Six names would crowd the plot out; the ticks beside it give them in the same order."""
    return series.name if among <= 3 else f"CPUE {series.number}"


def _observed(model: BlueShark, series: CatchRate, level: float) -> Layer:
    """A series over some `level`, as points that a click leaves out."""
    record, (colour, marker) = model.record(), _look(series)
    points = record.years[series.rows], series.values / level
    label, rows = _label(series, len(record.series)), record.rows.searchsorted(series.rows)
    return Layer(
        "points", *points, colour, label, size=6, marker=marker, column=series.name, rows=rows
    )


def catch_rates(scene: Scene) -> Figure:
    """Each series over its own virgin level, so that they can all be set against one line."""
    model: BlueShark = scene.model
    record = model.record()
    layers, lines, levels = [], {}, {}
    for series in record.series:
        predicted = model.column(track := f"predicted_{series.number}")
        level = predicted[0] if np.isfinite(predicted[0]) else series.values.mean()
        levels[series.name] = level
        layers.append(_observed(model, series, level))
        lines[series.fleet if model.gear == "selective" else 0] = predicted / level, track, level
    for fleet, (line, track, level) in sorted(lines.items()):
        label = "Model, anglers" if fleet else "Model"
        layers.append(
            Layer("line", record.years, line, MODEL, label, bool(fleet), track=track, per=level)
        )
    return Figure(
        "Catch rates, observed and predicted",
        "Year",
        "Share of the starting level",
        [*layers, *yearly_crosses(model.data, levels)],
        years=True,
        note=model.infeasible_reason() or "",
    )


def trends(scene: Scene) -> Figure:
    """Each catch rate over its own mean, with no model."""
    model: BlueShark = scene.model
    every, layers = model.record().series, []
    means = {series.name: series.values.mean() for series in every}
    for series in every:
        dots = _observed(model, series, means[series.name])
        layers += [Layer("line", dots.x, dots.y, dots.colour, size=1.3), dots]
    layers += yearly_crosses(model.data, means)
    return Figure("The catch rates alone", "Year", "Divided by its own mean", layers, years=True)


def residuals(scene: Scene) -> Figure:
    """Each catch rate's log residuals."""
    model: BlueShark = scene.model
    record = model.record()
    dated = model.data.arrays["year"]
    layers = [Layer("line", dated[[0, -1]], [0, 0], GUIDE, size=1)]
    for series in record.series:
        (colour, marker), label = _look(series), _label(series, len(record.series))
        points = record.years[series.rows], model.column(f"residual_{series.number}")[series.rows]
        layers.append(Layer("points", *points, colour, label, size=6, marker=marker))
    return Figure("Residuals", "Year", "ln(observed / predicted)", layers, years=True)


def fish_left(scene: Scene) -> Figure:
    """Numbers and mature biomass, as shares of the virgin stock's."""
    model: BlueShark = scene.model
    years = model.record().years
    mature = model.column("mature_biomass") / model.virgin_biomass
    layers = [
        Layer("line", years, mature, SERIES[0], "Mature biomass", True, 1.5),
        Layer("line", years, model.column("depletion"), MODEL, "All fish", track="depletion"),
    ]
    note = model.infeasible_reason() or ""
    return Figure("What is left", "Year", "Share of virgin", layers, years=True, note=note)


def catches(scene: Scene) -> Figure:
    """The recorded and the estimated catches."""
    model: BlueShark = scene.model
    record = model.record()
    longline, early = model.column("longline_catch") / _MILLION, record.unrecorded[:, 0]
    anglers = model.column("recreational_catch") / _MILLION
    layers = [
        Layer("bars", record.years[early], longline[early], MODEL, "Estimated", alpha=0.45),
        Layer("bars", record.years[~early], longline[~early], FAINT, "Recorded"),
        Layer("line", record.years, anglers, OBSERVED, "Anglers", size=1.5),
    ]
    return Figure("Catches", "Year", "Catch (million kg)", layers, years=True)


def peak_and_weight(scene: Scene) -> Figure:
    """The posterior's height along B₀, beside its probability per doubling."""
    model: BlueShark = scene.model
    sizes, height, probability = model.weight_by_size()
    here = [model.virgin_biomass] * 2
    return Figure(
        "The posterior along B₀, the others held",
        "Virgin mature biomass B₀ (kg)",
        "Share of its greatest value",
        [
            Layer("line", sizes, height, MODEL, "Height"),
            Layer("line", sizes, probability / probability.max(), SERIES[0], "Probability"),
            Layer("line", here, [0, 1], GUIDE, "You", True, 1.3),
        ],
        x_range=(sizes[0], sizes[-1]),
        y_range=(0, 1.05),
        log_x=True,
    )


def schedules(scene: Scene) -> Figure:
    """Maturity and selectivity at each age."""
    model: BlueShark = scene.model
    by_age = {column.name: column.values for column in model.columns()["by_age"]}
    shown = {
        "female_mature": "Females mature",
        "male_mature": "Males mature",
        "longline": "Longline",
        "angling": "Anglers",
    }
    layers = [
        Layer("line", by_age["age"], by_age[name], series_colour(place), label, place > 1)
        for place, (name, label) in enumerate(shown.items())
    ]
    return Figure("Maturity and selectivity", "Age (years)", "Share", layers)


PLOTS.add(
    BlueShark,
    Plots(
        catch_rates,
        {
            "Status": (fish_left, catches),
            "CPUE": (trends, residuals),
            "Plateau": (peak_and_weight, "objective"),
            "Biology": (schedules, "by_age"),
        },
        first_tab="Status",
        surface=("virgin_biomass", "historical_bycatch"),
    ),
)
