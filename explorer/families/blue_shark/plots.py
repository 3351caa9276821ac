"""Plots of the blue shark's catch rates, its status, and where the probability lies."""

from typing import Any

import numpy as np

from explorer.core.plots import registry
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


def _look(series: Any) -> tuple[str, str]:
    """A series keeps its colour and marker whichever others are switched off."""
    return series_colour(series.number - 1), series_marker(series.number - 1)


def _label(series: Any, among: int) -> str:
    """Six names would crowd the plot out; the ticks beside it give them in the same order."""
    return str(series.name) if among <= 3 else f"CPUE {series.number}"


def catch_rates(scene: Scene) -> Figure:
    """Each series over its own virgin level, so that they can all be set against one line."""
    model, record = scene.model, scene.model.record()
    layers, lines = [], {}
    for one in record.series:
        (colour, marker), track = _look(one), f"predicted_{one.number}"
        predicted, label = model.column(track), _label(one, len(record.series))
        level = predicted[0] if np.isfinite(predicted[0]) else one.values.mean()
        points = record.years[one.rows], one.values / level
        layers.append(Layer("points", *points, colour, label, size=6, marker=marker))
        lines[one.fleet * (model.gear == "selective")] = predicted / level, track, level
    for fleet, (line, track, level) in sorted(lines.items()):
        label = "Model, anglers" if fleet else "Model"
        layers.append(
            Layer("line", record.years, line, MODEL, label, bool(fleet), track=track, per=level)
        )
    return Figure(
        "Catch rates, observed and predicted",
        "Year",
        "Share of the starting level",
        layers,
        years=True,
        note=model.infeasible_reason() or "",
    )


def trends(scene: Scene) -> Figure:
    record, layers = scene.model.record(), []
    for one in record.series:
        (colour, marker), label = _look(one), _label(one, len(record.series))
        points = record.years[one.rows], one.values / one.values.mean()
        layers += [
            Layer("line", *points, colour, size=1.3),
            Layer("points", *points, colour, label, size=6, marker=marker),
        ]
    return Figure("The catch rates alone", "Year", "Over its own mean", layers, years=True)


def residuals(scene: Scene) -> Figure:
    model, record = scene.model, scene.model.record()
    dated = model.data.arrays["year"]
    layers = [Layer("line", dated[[0, -1]], [0, 0], GUIDE, size=1)]
    for one in record.series:
        (colour, marker), label = _look(one), _label(one, len(record.series))
        points = record.years[one.rows], model.column(f"residual_{one.number}")[one.rows]
        layers.append(Layer("points", *points, colour, label, size=6, marker=marker))
    return Figure("Residuals", "Year", "ln(observed / predicted)", layers, years=True)


def fish_left(scene: Scene) -> Figure:
    model, years = scene.model, scene.model.record().years
    mature = model.column("mature_biomass") / model.virgin_biomass
    layers = [
        Layer("line", years, mature, SERIES[0], "Mature biomass", True, 1.5),
        Layer("line", years, model.column("depletion"), MODEL, "All fish", track="depletion"),
    ]
    note = model.infeasible_reason() or ""
    return Figure("What is left", "Year", "Share of virgin", layers, years=True, note=note)


def catches(scene: Scene) -> Figure:
    model, record = scene.model, scene.model.record()
    longline, early = model.column("longline_catch") / _MILLION, record.unrecorded[:, 0]
    anglers = model.column("recreational_catch") / _MILLION
    layers = [
        Layer("bars", record.years[early], longline[early], MODEL, "Estimated", alpha=0.45),
        Layer("bars", record.years[~early], longline[~early], FAINT, "Recorded"),
        Layer("line", record.years, anglers, OBSERVED, "Anglers", size=1.5),
    ]
    return Figure("Catches", "Year", "Catch (million kg)", layers, years=True)


def peak_and_weight(scene: Scene) -> Figure:
    sizes, height, probability = scene.model.weight_by_size()
    here = [scene.model.virgin_biomass] * 2
    return Figure(
        "The posterior along B₀, the others held",
        "Virgin mature biomass B₀ (kg)",
        "Over its greatest value",
        [
            Layer("line", sizes, height, MODEL, "Height"),
            Layer("line", sizes, probability / probability.max(), SERIES[0], "Weight per doubling"),
            Layer("line", here, [0, 1], GUIDE, "You", True, 1.3),
        ],
        x_range=(sizes[0], sizes[-1]),
        y_range=(0, 1.05),
        log_x=True,
    )


def schedules(scene: Scene) -> Figure:
    by_age = {one.name: one.values for one in scene.model.columns()["by_age"]}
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


registry.PLOTS.add(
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
