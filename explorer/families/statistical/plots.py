"""Plots of the statistical models of catch at age."""

from dataclasses import replace

import numpy as np

from explorer.core.plots import registry
from explorer.core.values import Values
from explorer.equations.catch_at_age import log_mean_alive
from explorer.families.statistical.separable import Separable
from explorer.families.statistical.time_series import TimeSeriesAge
from explorer.families.vpa import plots
from explorer.inference.intervals import Z_95
from explorer.plotting.figure import (
    MODEL,
    OBSERVED,
    Figure,
    Layer,
    Plots,
    Scene,
    series_colour,
    with_unit,
)


def _ticks(scene: Scene) -> dict[float, str]:
    given = scene.model.inputs()
    return dict(
        list(zip(map(float, given.ages), given.labels, strict=True))[:: -1 - len(given.ages) // 13]
    )


def catch_residuals(scene: Scene) -> Figure:
    model, seen = scene.model, scene.model.observed()
    title, values = f"{model.residual_name}s: catch", seen.by_age(model.standardised(), 0)
    return plots.bubbles(title, seen.years, seen.ages, values, True, model.inputs().labels)


def survey_residuals(scene: Scene) -> Figure:
    """Every survey on one plot: those after the first are set a little above their age."""
    model, seen = scene.model, scene.model.observed()
    if not model.surveyed:
        return Figure("Surveys", "Year", "Age", [], placeholder="These data have no survey.")
    values, count = model.standardised(), len(seen.names) - 1
    stacked = np.stack([seen.by_age(values, one + 1) for one in range(count)], axis=-1)
    rows = (seen.ages[:, None] + np.arange(count) / (count + 1)).ravel()
    title = f"{model.residual_name}s: {'survey' if count == 1 else 'surveys, in order upwards'}"
    figure = plots.bubbles(title, seen.years, rows, stacked.reshape(len(values), -1), True)
    return replace(figure, y_ticks=_ticks(scene))


def catch_fit(scene: Scene) -> Figure:
    model, given, found = scene.model, scene.model.inputs(), scene.model.current()
    total = found.fishing + model.natural(Values(model))
    fitted = (found.numbers * found.fishing * np.exp(log_mean_alive(total)))[0]
    layers = [
        Layer("points", given.years, given.catch.sum(axis=1), OBSERVED, "Observed"),
        Layer("line", given.years, fitted.sum(axis=1), MODEL, "Fitted"),
    ]
    axis = with_unit("Catch", given.units.fish)
    return Figure("Catch in numbers, all ages", "Year", axis, layers, years=True)


def selection(scene: Scene) -> Figure:
    model, fishing = scene.model, scene.model.current().fishing[0, -1]
    ages, at = model.inputs().ages, model.reference()
    assumed = (ages == ages[at]) | (ages >= ages[model.observed().oldest])
    assumed &= (ages == ages[at]) | ("oldest_selection" not in model.estimated)
    layers = [
        Layer("line", ages, fishing / fishing[at], MODEL, "Selection"),
        Layer("points", ages[assumed], fishing[assumed] / fishing[at], OBSERVED, "Assumed"),
    ]
    return Figure("Selection", "Age", f"F over F at age {ages[at]}", layers, x_ticks=_ticks(scene))


def precision(scene: Scene) -> Figure:
    model = scene.model
    if scene.on_event_loop and (slow_work := model.slow_work("precision")):
        return Figure("Precision", "Age", "CV", [], placeholder="Calculating…", slow_work=slow_work)
    layers = [
        Layer("line", model.inputs().ages, cvs, series_colour(position), label, size=2)
        for position, (label, cvs) in enumerate(
            zip(("F", "Numbers", "Survivors"), model.terminal_cvs(), strict=True)
        )
    ]
    return Figure(f"Precision in {model.last_year()}", "Age", "CV", layers, x_ticks=_ticks(scene))


def _smoothed(scene: Scene, name: str) -> Figure:
    model = scene.model
    track, reach = model.summary_series()[name], np.exp(Z_95 * model.log_errors(name))
    filtered = model.summary_series(None, model.filtered())[name].values[0]
    low, high = track.values[0] / reach, track.values[0] * reach
    under = [
        Layer("band", track.x, low, MODEL, "95%", alpha=0.18, z=high),
        # Until a year class has been seen at three ages, the filter only repeats its first guess.
        Layer("points", track.x[2:], filtered[2:], series_colour(0), "Filtered", size=6),
    ]
    figure = plots.series(scene, name, under)
    layers = [replace(one, label="Smoothed") if one.track else one for one in figure.layers]
    return replace(figure, layers=layers)


def smoothed_f(scene: Scene) -> Figure:
    return _smoothed(scene, "mean_f")


def smoothed_stock(scene: Scene) -> Figure:
    return _smoothed(scene, scene.model.stock_measure())


def smoothed_recruits(scene: Scene) -> Figure:
    return _smoothed(scene, "recruits")


registry.PLOTS.add(
    Separable,
    Plots(
        plots.mean_f,
        {
            "Summary": (plots.stock, plots.recruits),
            "Selection": (selection, catch_fit),
            "Residuals": (catch_residuals, survey_residuals),
            "Precision": (precision, "precision"),
            "Tables": ("numbers", "fishing_mortality", "residuals"),
        },
        first_tab="Summary",
        by_eye=False,
        surface=("terminal_f", "oldest_selection"),
    ),
)


registry.PLOTS.add(
    TimeSeriesAge,
    Plots(
        smoothed_f,
        {
            "Summary": (smoothed_stock, smoothed_recruits),
            "F at age": (plots.f_at_age, catch_fit),
            "Innovations": (catch_residuals, survey_residuals),
            "Precision": (precision, "precision"),
            "Tables": ("numbers", "fishing_mortality", "residuals"),
        },
        first_tab="Summary",
        by_eye=False,
        surface=("year_step_sd", "catch_sd"),
    ),
)
