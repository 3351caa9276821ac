"""Plots of hidden mortality, and the verdict of its test."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from explorer.core.plots import registry
from explorer.core.values import Values
from explorer.families.statistical import plots
from explorer.families.statistical.hidden import HiddenMortality
from explorer.families.statistical.hidden_ratio import BLIND
from explorer.families.vpa import plots as assessed
from explorer.inference.intervals import Z_95
from explorer.inference.problem import Progress
from explorer.plotting.figure import (
    GUIDE,
    MODEL,
    TRUTH,
    Figure,
    Layer,
    Plots,
    Scene,
    Words,
    series_colour,
)


def _test_hidden_mortality(model: Any, progress: Progress) -> Any:
    return None if model.infeasible_reason() else model.test(progress)


def hidden(scene: Scene) -> Figure:
    """The sliders' H at once, and the estimate when the two fits of the test are done."""
    model, test = scene.model, scene.model.tested()
    years, terms = model.inputs().years, model.terms()[:, model.mean_ages()].mean(axis=1)
    best = reach = np.full(len(years), np.nan)
    if test:
        best = terms @ test.slopes
        reach = Z_95 * np.sqrt(np.maximum((terms @ test.covariance * terms).sum(axis=1), 0))
    layers = [
        Layer("band", years, best - reach, series_colour(0), "95%", alpha=0.15, z=best + reach),
        Layer("line", years, best, series_colour(0), "Best fit", size=1.5),
        Layer("line", years, model.column("hidden"), MODEL, "Yours", track="hidden"),
    ]
    if known := model.true_series("hidden"):
        true = [known[year] if scene.revealed else np.nan for year in years.tolist()]
        layers.append(Layer("line", years, true, TRUTH, "Truth" * scene.revealed, True, 2))
    ages = model.summary_series()["mean_f"].label.removeprefix("Mean F")
    slow_work = None if test else _test_hidden_mortality
    title = f"Hidden mortality{ages}"
    return Figure(title, "Year", "H (per year)", layers, years=True, slow_work=slow_work)


def hidden_at_age(scene: Scene) -> Figure:
    model, given = scene.model, scene.model.inputs()
    values = model.extra_mortality(Values(model))[0]
    layers = [
        Layer("line", *assessed.joined(given.ages, values[:-1]), GUIDE, "Earlier years", size=1),
        Layer("line", given.ages, values[-1], MODEL, str(given.years[-1])),
    ]
    return Figure("Hidden mortality at age", "Age", "H (per year)", layers)


def _beside_no_hidden(scene: Scene, name: str) -> Figure:
    test, years = scene.model.tested(), scene.model.inputs().years
    values = np.full(len(years), np.nan)
    if test:  # the ages of the mean F are no part of the test, and may have changed since
        without = test.without
        values = scene.model.summary_series(Values(without), without.current())[name].values[0]
    figure = assessed.series(scene, name, [Layer("line", years, values, GUIDE, "Fit with no H")])
    layers = [replace(one, label="Yours") if one.track else one for one in figure.layers]
    return replace(figure, layers=layers)


def stock(scene: Scene) -> Figure:
    return _beside_no_hidden(scene, scene.model.stock_measure())


def mean_f(scene: Scene) -> Figure:
    return _beside_no_hidden(scene, "mean_f")


def _verdict(scene: Scene) -> dict[str, Any]:
    return {
        "test": scene.model.tested(),
        "infeasible_reason": scene.model.infeasible_reason(),
        "blind": BLIND,
    }


PLOTS = Plots(
    hidden,
    {
        "Summary": (stock, mean_f),
        "H at age": (hidden_at_age, "hidden_mortality"),
        "Residuals": (plots.catch_residuals, plots.survey_residuals),
        "Tables": ("numbers", "fishing_mortality", "precision", "residuals"),
    },
    first_tab="Summary",
    by_eye=False,
    overview=Words("verdict", Path(__file__).with_name("hidden_verdict.html"), _verdict),
)


registry.PLOTS.add(HiddenMortality, PLOTS)
