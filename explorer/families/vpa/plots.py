"""Plots for any assessment that gives numbers and fishing mortality at age."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from explorer.equations import Array
from explorer.plotting.figure import (
    GUIDE,
    MODEL,
    OBSERVED,
    TRUTH,
    Draw,
    Figure,
    Layer,
    Scene,
    series_colour,
    with_unit,
)

_MOST_AGE_TICKS = 12


def joined(x: Any, rows: Array) -> tuple[Array, Array]:
    """Many lines, a row each, as the x and y of one line with gaps in it."""
    gap = np.full((len(rows), 1), np.nan)
    across, up = np.hstack([np.broadcast_to(x, rows.shape), gap]), np.hstack([rows, gap])
    return across.ravel(), up.ravel()


def series(scene: Scene, name: str, under: Sequence[Layer] = ()) -> Figure:
    """One of the model's summary series, over any other layers, with the truth if revealed."""
    model = scene.model
    track = model.summary_series()[name]
    layers = [*under, Layer("line", track.x, track.values[0], MODEL, "Estimate", track=name)]
    if known := model.true_series(name):
        true = [known.get(year, np.nan) if scene.revealed else np.nan for year in track.x.tolist()]
        layers.append(Layer("line", track.x, true, TRUTH, "Truth" * scene.revealed, True, 2))
    axis, note = with_unit(track.label, track.unit), model.infeasible_reason() or ""
    return Figure(track.label, "Year", axis, layers, years=True, note=note)


def stock(scene: Scene) -> Figure:
    return series(scene, scene.model.stock_measure())


def mean_f(scene: Scene) -> Figure:
    return series(scene, "mean_f")


def recruits(scene: Scene) -> Figure:
    return series(scene, "recruits")


def age_ticks(ages: Array, labels: Sequence[str] | None) -> dict[float, str]:
    every = list(zip(map(float, ages), labels or [f"{age:g}" for age in ages], strict=True))
    return dict(every[:: -(1 + (len(every) - 1) // _MOST_AGE_TICKS)])


def bubbles(
    title: str,
    years: Array,
    ages: Array,
    values: Array,
    signed: bool = False,
    labels: Sequence[str] | None = None,
    over: Sequence[Layer] = (),
) -> Figure:
    """A circle for each year and age, whose area is in proportion to the size of its value."""
    x, y = np.meshgrid(years, ages, indexing="ij")
    given, values = values, np.where(np.isfinite(values), values, 0.0)
    values = values.round(9) if signed else values  # rounding error is no residual
    largest = np.abs(values).max(initial=0.0)
    widest = np.clip(min(700 / len(years), 260 / len(ages)), 8, 28)
    width = widest * np.sqrt(np.abs(values) / (largest or 1.0))
    looks = [(values > 0, series_colour(0), "Above" * signed)]
    looks += [(values < 0, MODEL, "Below")] * signed
    layers = [
        Layer("bubbles", x[at], y[at], colour, label, alpha=0.6, z=width[at], values=given[at])
        for at, colour, label in looks
    ]
    return Figure(
        f"{title} (largest {largest:.2g})" if signed else title,
        "Year",
        "Age",
        [*layers, *over],
        x_range=(float(years[0]) - 0.8, float(years[-1]) + 0.8),
        y_range=(float(ages[0]) - 0.9, float(ages[-1]) + 0.9),
        years=True,
        y_ticks=age_ticks(ages, labels),
        z_label=title,
    )


def _followed(scene: Scene) -> tuple[Any, Any, str]:
    """The rows and columns of the year class that the model follows, and its name."""
    year_class = scene.model.followed()
    rows, columns = scene.model.inputs().diagonal(year_class)
    return rows, columns, f"Year class {year_class}" * bool(len(rows))


def catch_bubbles(scene: Scene) -> Figure:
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
    return _cohorts(scene, scene.model.inputs().catch, "Each year class's catches", "ln(catch)")


def cohort_numbers(scene: Scene) -> Figure:
    numbers = scene.model.current().numbers[0]
    return _cohorts(scene, numbers, "Each year class in the sea", "ln(numbers)")


def f_at_age(scene: Scene) -> Figure:
    given, fishing = scene.model.inputs(), scene.model.current().fishing[0]
    layers = [
        Layer("line", *joined(given.ages, fishing[:-1]), GUIDE, "Earlier years", size=1, alpha=0.4),
        Layer("line", given.ages, fishing.mean(axis=0), OBSERVED, "Mean", True, 2),
        Layer("line", given.ages, fishing[-1], MODEL, str(given.years[-1])),
    ]
    ticks = age_ticks(given.ages, given.labels)
    return Figure("Fishing mortality at age", "Age", "F (per year)", layers, x_ticks=ticks)


TABS: dict[str, tuple[Draw | str, ...]] = {
    "Summary": (stock, recruits),
    "Cohorts": (catch_bubbles, cohort_curves),
    "F at age": (f_at_age, "fishing_mortality"),
}
