"""Plots of a tuning: what carries the weight, and how well each fleet follows the stock."""

from dataclasses import replace

import numpy as np

from explorer.core.plots import registry
from explorer.equations import Array
from explorer.families.vpa import live_peels_plots, plots
from explorer.families.vpa.tuned import Tuned
from explorer.families.vpa.tuned_tables import sources
from explorer.plotting.figure import (
    FAINT,
    GUIDE,
    MODEL,
    Figure,
    Layer,
    Plots,
    Scene,
    series_colour,
    series_marker,
)

_MOST_TICKS = 12


def _ages(scene: Scene) -> Array:
    given = scene.model.inputs()
    return given.ages[: given.true_ages]


def _ticks(ages: Array) -> dict[float, str]:
    return {float(age): str(age) for age in ages[:: 1 + (len(ages) - 1) // _MOST_TICKS]}


def _fleets(scene: Scene) -> list[tuple[int, str]]:
    """The place and name of each fleet that the tuning uses."""
    used = scene.model.solution().catchability.points.any(axis=1)
    return [pair for pair in enumerate(scene.model.value("use_fleets")) if used[pair[0]]]


def _by_fleet(scene: Scene, x: Array, rows: Array) -> list[Layer]:
    layers = []
    for place, name in _fleets(scene):
        colour, marker = series_colour(place), series_marker(place)
        layers.append(Layer("line", x, rows[place], colour, size=1.5))
        layers.append(Layer("points", x, rows[place], colour, name, size=6, marker=marker))
    return layers


def weights(scene: Scene) -> Figure:
    model, ages = scene.model, _ages(scene)
    shares, names = 100 * model.solution().shares, sources(model)
    mean_f, population = len(names) - 2, len(names) - 1
    shown = [(mean_f, "Mean F", MODEL)]
    shown += [(population, "Mean population", GUIDE)] * bool(shares[population].any())
    shown += [(place, name, series_colour(place)) for place, name in _fleets(scene)]
    layers, base = [], np.zeros(len(ages))
    for place, name, colour in shown:
        edges = base, (base := base + shares[place])
        layers.append(Layer("boxes", (ages - 0.4, ages + 0.4), edges, colour, name, alpha=0.85))
    if (untuned := ages[base == 0]).size:
        sides, ends = (untuned - 0.4, untuned + 0.4), (0.0 * untuned, 0.0 * untuned + 100)
        layers.append(Layer("boxes", sides, ends, FAINT, "Not tuned", alpha=0.85))
    return Figure(
        f"What decides the {model.tunes} of each cohort",
        f"Age in {model.last_year()}",
        "Share of the weight (%)",
        layers,
        x_range=(ages[0] - 0.6, ages[-1] + 0.6),
        y_range=(0, 100),
        x_ticks=_ticks(ages),
    )


def residual_bubbles(scene: Scene) -> Figure:
    """One fleet by year and age. Several are stacked, each in a band of its own."""
    years, ages, fleets = scene.model.inputs().years, _ages(scene), _fleets(scene)
    values, title = scene.model.solution().catchability.residuals, "Log catchability residuals"
    if alone := [pair for pair in fleets if pair[1] == scene.model.value("plotted_fleet")]:
        fleets, title = alone, f"Residuals: {alone[0][1]}"
    seen = np.isfinite(values)
    first = seen.any(axis=(0, 2)).argmax()
    if len(fleets) < 2:
        table = values[fleets[0][0] if fleets else 0, first:]
        return plots.bubbles(title, years[first:], ages, table, signed=True)
    bands, ticks, rules, row = [], {}, [], 0
    for place, name in reversed(fleets):
        low, high = np.flatnonzero(seen[place].any(axis=0))[[0, -1]]
        bands += [values[place, first:, low : high + 1], np.full((len(years) - first, 1), np.nan)]
        ticks[row + (high - low) / 2] = f"{name[:20]}, {ages[low]}–{ages[high]}"
        row += high - low + 2
        rules.append([row - 1.0] * 2)
    lines = plots.joined([years[first] - 1, years[-1] + 1], np.array(rules[:-1]))
    table, over = np.hstack(bands[:-1]), [Layer("line", *lines, FAINT, size=1)]
    figure = plots.bubbles(title, years[first:], np.arange(row - 1.0), table, True, over=over)
    return replace(figure, y_label="Fleet, ages upwards", y_ticks=ticks)


def residuals_by_fleet(scene: Scene) -> Figure:
    values = scene.model.solution().catchability.residuals
    counts = np.isfinite(values).sum(axis=2)
    first = counts.any(axis=0).argmax()
    means = np.nansum(values, axis=2) / np.where(counts, counts, np.nan)
    years = scene.model.inputs().years[first:]
    zero = Layer("line", years[[0, -1]], [0, 0], GUIDE, dashed=True, size=1)
    layers = [zero, *_by_fleet(scene, years, means[:, first:])]
    return Figure("Each fleet's year effects", "Year", "Mean over ages", layers, years=True)


def catchability(scene: Scene) -> Figure:
    """Fleets have their own units, so each is shown against its own highest."""
    model, ages = scene.model, _ages(scene)
    fit, numbers = model.solution().catchability, model.solution().numbers
    # With a power model q follows abundance, and is shown at the median.
    logs = fit.log_q + (fit.power - 1) * np.log(np.maximum(np.median(numbers, axis=0), 1e-300))
    relative = np.exp(logs - np.fmax.reduce(logs, axis=1, keepdims=True))
    layers = _by_fleet(scene, ages, relative)
    return Figure("Catchability", "Age", "q over the fleet's highest", layers, x_ticks=_ticks(ages))


def standard_errors(scene: Scene) -> Figure:
    model, ages = scene.model, _ages(scene)
    floor = Layer("line", ages[[0, -1]], [model.min_se] * 2, GUIDE, "Floor", True, 1.5)
    layers = [floor, *_by_fleet(scene, ages, model.solution().catchability.se)]
    return Figure("Precision of the indices", "Age", "se of ln N", layers, x_ticks=_ticks(ages))


PLOTS = Plots(
    main=plots.mean_f,
    side=weights,
    tabs={
        "Summary": (plots.stock, plots.recruits, plots.f_at_age),
        "Tables": ("numbers", "fishing_mortality", "catch", "catchability"),
        "Cohorts": (plots.catch_bubbles, plots.cohort_curves),
        **live_peels_plots.TABS,
        "Residuals": (residual_bubbles, residuals_by_fleet),
        "Catchability": (catchability, standard_errors),
    },
    first_tab="Summary",
)


registry.PLOTS.add(Tuned, PLOTS)
