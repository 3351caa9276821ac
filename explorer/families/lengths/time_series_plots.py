"""Plots of the time series of catch at length."""

from dataclasses import replace

import numpy as np

from explorer.core.plots import registry
from explorer.core.values import Values
from explorer.families.lengths.time_series import TimeSeriesLength
from explorer.families.statistical import plots
from explorer.plotting.by_age import (
    bubbles,
    yearly_lines,
)
from explorer.plotting.figure import (
    Figure,
    Layer,
    Plots,
    Scene,
    series_colour,
)

_LENGTH = "Length (cm)"


def _ticks(scene: Scene) -> dict[float, str]:
    labels = scene.model.observed().labels
    return dict(list(enumerate(labels, start=1))[:: -1 - len(labels) // 9])


def mean_f(scene: Scene) -> Figure:
    return replace(plots.smoothed_f(scene), y_label="F (per year)")


def stock(scene: Scene) -> Figure:
    return plots.smoothed_stock(scene)


def recruits(scene: Scene) -> Figure:
    """With no filtered values: until they have been caught, a year's recruits are just the mean."""
    figure = plots.smoothed_recruits(scene)
    return replace(figure, layers=[one for one in figure.layers if one.kind != "points"])


def f_at_length(scene: Scene) -> Figure:
    model, seen = scene.model, scene.model.observed()
    fishing, places = model.estimate(Values(model)).fishing[0, :, 1:], seen.ages[1:]
    layers = yearly_lines(places, fishing, seen.years[-1])
    title = "Fishing mortality at length"
    return Figure(title, _LENGTH, "F (per year)", layers, x_ticks=_ticks(scene))


def growth(scene: Scene) -> Figure:
    model, places = scene.model, scene.model.observed().ages[1:-1]
    with np.errstate(all="ignore"):
        matrix = np.pad(model.growth(Values(model))[0, :, 1:-1], ((0, 1), (0, 0)))
    layers = [
        Layer("line", places, matrix.diagonal(-gain), series_colour(gain), words, size=2)
        for gain, words in enumerate(("Stays", "Gains one class", "Gains two"))
    ]
    title = "Where a survivor is a year later"
    return Figure(title, _LENGTH, "Chance", layers, y_range=(0, 1.05), x_ticks=_ticks(scene))


def _innovations(scene: Scene, name: str) -> Figure:
    seen, title = scene.model.observed(), f"Standardised innovations: {name.lower()}"
    if name not in seen.names:
        return Figure(title, "Year", _LENGTH, [], placeholder="These data have no survey.")
    values = seen.by_age(scene.model.standardised(), seen.names.index(name))[:, 1:]
    figure = bubbles(title, seen.years, seen.ages[1:], values, True, seen.labels)
    return replace(figure, y_label=_LENGTH)


def catch_innovations(scene: Scene) -> Figure:
    return _innovations(scene, "Catch")


def survey_innovations(scene: Scene) -> Figure:
    return _innovations(scene, "Survey")


PLOTS = Plots(
    mean_f,
    {
        "Summary": (stock, recruits),
        "By length": (f_at_length, growth),
        "Innovations": (catch_innovations, survey_innovations),
        "Tables": ("numbers", "fishing_mortality"),
    },
    first_tab="Summary",
    by_eye=False,
    surface=("first_growth", "year_step_sd"),
)


registry.PLOTS.add(TimeSeriesLength, PLOTS)
