"""Plots of the untuned and tuned VPAs."""

from dataclasses import replace
from typing import Any

import numpy as np

from explorer.core.plots.registry import PLOTS
from explorer.core.results import Track
from explorer.equations import Array
from explorer.families.assessed import plots
from explorer.families.vpa.live_peels import latest_peels, live_peels
from explorer.families.vpa.tuned import Tuned
from explorer.families.vpa.untuned import VPA
from explorer.plotting.by_age import (
    bubbles,
    fleet_residuals,
    joined,
    marked_lines,
)
from explorer.plotting.figure import (
    FAINT,
    GUIDE,
    MODEL,
    Figure,
    Layer,
    Plots,
    Scene,
    series_colour,
)
from explorer.studies.plots import retrospective

_FACTORS = np.array([1 / 3, 0.5, 0.7, 1.4, 2, 3])
_MOST_TICKS = 12


def _followed(scene: Scene) -> tuple[Any, Any, str]:
    """The rows and columns of the year class that the model follows, and its name."""
    year_class = scene.model.followed()
    rows, columns = scene.model.inputs().diagonal(year_class)
    return rows, columns, f"Year class {year_class}" if len(rows) else ""


def catch_bubbles(scene: Scene) -> Figure:
    """The catch by year and age, with the followed year class."""
    given, (rows, columns, name) = scene.model.inputs(), _followed(scene)
    line = Layer("line", given.years[rows], given.ages[columns], MODEL, name, size=2)
    title = "Catch in numbers"
    return bubbles(title, given.years, given.ages, given.catch, labels=given.labels, over=[line])


def _cohorts(scene: Scene, values: Array, title: str, axis: str) -> Figure:
    given, (rows, columns, name) = scene.model.inputs(), _followed(scene)
    logs, count = np.log(np.where(values > 0, values, np.nan)), given.true_ages
    padded = np.pad(logs[:, :count], ((count, count), (0, 0)), constant_values=np.nan)
    at = np.arange(len(logs) + count)[:, None] + np.arange(count)
    layers = [
        Layer("line", *joined(given.years[0] - count + at, padded[at, at[0]]), GUIDE, size=1),
        Layer("line", given.years[rows], logs[rows, columns], MODEL, name),
        Layer("points", given.years[rows], logs[rows, columns], MODEL, size=6),
    ]
    ends = float(given.years[0]) - 0.5, float(given.years[-1]) + 0.5
    return Figure(title, "Year", axis, layers, x_range=ends, zero=False, years=True)


def cohort_curves(scene: Scene) -> Figure:
    """The catch curve of each year class."""
    return _cohorts(scene, scene.model.inputs().catch, "Each year class's catches", "ln(catch)")


def cohort_numbers(scene: Scene) -> Figure:
    """The decline in numbers of each year class."""
    numbers = scene.model.current().numbers[0]
    return _cohorts(scene, numbers, "Each year class in the sea", "ln(numbers)")


def _among_others(scene: Scene, name: str) -> Figure:
    model: VPA = scene.model
    others: dict[str, Track] = model.cached(
        "others", model.signature(), lambda: model.summary_series(model.with_terminal(_FACTORS))
    )
    lines = joined(others[name].x, others[name].values)
    faint = Layer("line", *lines, GUIDE, "Terminal F × ⅓ to 3", size=1, alpha=0.6, framed=False)
    # The axes take in a halving and a doubling; the extremes may run off them.
    room = Layer("line", others[name].x[:1], [others[name].values[[1, -2]].max()], GUIDE, alpha=0)
    return plots.series(scene, name, [faint, room])


def stock(scene: Scene) -> Figure:
    """An untuned VPA's stock, among those of other terminal Fs."""
    return _among_others(scene, scene.model.stock_measure())


def mean_f(scene: Scene) -> Figure:
    """An untuned VPA's mean F, among those of other terminal Fs."""
    return _among_others(scene, "mean_f")


def recruits(scene: Scene) -> Figure:
    """An untuned VPA's recruits, with the followed year class marked."""
    model: VPA = scene.model
    figure = _among_others(scene, "recruits")
    given = model.inputs()
    at = given.years == model.followed() + given.ages[0]
    name = f"Year class {model.followed()}" if at.any() else ""
    dot = Layer("points", given.years[at], model.column("recruits")[at], label=name, size=11)
    return replace(figure, layers=[*figure.layers, dot])


PLOTS.add(
    VPA,
    Plots(
        stock,
        {
            "Cohorts": (catch_bubbles, cohort_curves),
            "Recruits": (recruits, cohort_numbers),
            "F at age": (plots.f_at_age, "fishing_mortality"),
        },
        side=mean_f,
    ),
)


# Iterations times cells of the full run, with its fixed costs counted as iterations. Beyond this
# its peels take over about 50 ms.
_MOST_WORK, _FIXED = 15_000, 15


def _peeled(scene: Scene, name: str) -> Figure:
    model: Tuned = scene.model
    found, fresh = latest_peels(model)
    work = (model.solution().iterations + _FIXED) * model.inputs().catch.size
    if waits := scene.on_event_loop and not fresh and work > _MOST_WORK:
        if found is None or name not in found.series:
            words = "Assessing the earlier years…"
            return Figure("Peels", "Year", "", [], placeholder=words, slow_work=live_peels)
    else:
        found = live_peels(model)
    if found.series[name].shape[1] == 1:
        words = " ".join(found.warnings) or "There are too few years to take any off."
        return Figure("Peels", "Year", "", [], placeholder=words)
    true = model.data.about.true_series.get(name) if scene.revealed else None
    note = "Updating…" if waits else " ".join(found.warnings)
    return replace(
        retrospective.figure(found, name, true), note=note, slow_work=live_peels if waits else None
    )


def peeled_f(scene: Scene) -> Figure:
    """The mean F of each retrospective peel, drawn again as the sliders move."""
    return _peeled(scene, "mean_f")


def peeled_stock(scene: Scene) -> Figure:
    """The stock of each retrospective peel."""
    return _peeled(scene, scene.model.stock_measure())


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
    return marked_lines(x, [(at, (name, rows[at])) for at, name in _fleets(scene)], 1.5)


def weights(scene: Scene) -> Figure:
    """The share of each fleet and each shrinkage in the last year's estimates."""
    model: Tuned = scene.model
    ages = _ages(scene)
    shares, names = 100 * model.solution().shares, model.report().sources()
    mean_f, population = len(names) - 2, len(names) - 1
    shown = [(mean_f, "Shrinkage of F", MODEL)]
    if shares[population].any():
        shown.append((population, "Mean population", GUIDE))
    shown += [(place, name, series_colour(place)) for place, name in _fleets(scene)]
    layers, base = [], np.zeros(len(ages))
    for place, name, colour in shown:
        edges = base, (base := base + shares[place])
        layers.append(Layer("boxes", (ages - 0.4, ages + 0.4), edges, colour, name, alpha=0.85))
    if (untuned := ages[base == 0]).size:
        sides, ends = (untuned - 0.4, untuned + 0.4), np.outer([0.0, 100.0], np.ones(untuned.size))
        layers.append(Layer("boxes", sides, tuple(ends), FAINT, "Not tuned", alpha=0.85))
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
    years, ages, fleets = scene.model.report().years, _ages(scene), _fleets(scene)
    values, title = scene.model.solution().catchability.residuals, "Log catchability residuals"
    if alone := [pair for pair in fleets if pair[1] == scene.model.value("plotted_fleet")]:
        fleets, title = alone, f"Residuals: {alone[0][1]}"
    seen = plots.survey_observations(scene.model, scene.model.chosen_fleets())
    gone = [year for (_, year, _), one in seen.items() if one.left_out]
    first = (np.isfinite(values).any(axis=(0, 2)) | np.isin(years, gone)).argmax()
    tables = [(name, values[place, first:]) for place, name in fleets or [(0, "")]]
    return fleet_residuals(title, years[first:], ages, tables, "bands", seen)


def residuals_by_fleet(scene: Scene) -> Figure:
    """Each fleet's mean residual in each year."""
    values = scene.model.solution().catchability.residuals
    counts = np.isfinite(values).sum(axis=2)
    first = counts.any(axis=0).argmax()
    means = np.nansum(values, axis=2) / np.where(counts, counts, np.nan)
    years = scene.model.report().years[first:]
    zero = Layer("line", years[[0, -1]], [0, 0], GUIDE, dashed=True, size=1)
    layers = [zero, *_by_fleet(scene, years, means[:, first:])]
    return Figure("Each fleet's year effects", "Year", "Mean over ages", layers, years=True)


def catchability(scene: Scene) -> Figure:
    """Fleets have their own units, so each is shown against its own highest."""
    model: Tuned = scene.model
    ages = _ages(scene)
    fit, numbers = model.solution().catchability, model.solution().numbers
    # With a power model q follows abundance, and is shown at the median.
    logs = fit.log_q + (fit.power - 1) * np.log(np.maximum(np.median(numbers, axis=0), 1e-300))
    relative = np.exp(logs - np.fmax.reduce(logs, axis=1, keepdims=True))
    layers = _by_fleet(scene, ages, relative)
    return Figure("Catchability", "Age", "q over the fleet's highest", layers, x_ticks=_ticks(ages))


def standard_errors(scene: Scene) -> Figure:
    """Each fleet's standard error at each age, and the floor under it."""
    model: Tuned = scene.model
    ages = _ages(scene)
    floor = Layer("line", ages[[0, -1]], [model.min_se] * 2, GUIDE, "Floor", True, 1.5)
    layers = [floor, *_by_fleet(scene, ages, model.solution().catchability.se)]
    return Figure("Precision of the indices", "Age", "se of ln N", layers, x_ticks=_ticks(ages))


PLOTS.add(
    Tuned,
    Plots(
        main=plots.mean_f,
        side=weights,
        tabs={
            "Summary": (plots.stock, plots.recruits, plots.f_at_age),
            "Tables": ("numbers", "fishing_mortality", "catch", "catchability"),
            "Cohorts": (catch_bubbles, cohort_curves),
            "Peels": (peeled_f, peeled_stock),
            "Residuals": (residual_bubbles, residuals_by_fleet),
            "Catchability": (catchability, standard_errors),
        },
        first_tab="Summary",
    ),
)
