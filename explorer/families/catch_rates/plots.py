"""Plots of a standardised index, its effects and its residuals."""

import math

import numpy as np
import scipy

from explorer.core.plots.registry import PLOTS
from explorer.families.catch_rates.data import catch_rates
from explorer.families.catch_rates.model import StandardisedCpue
from explorer.families.catch_rates.tables import residuals
from explorer.inference.glm import term_name
from explorer.plotting.figure import (
    GUIDE,
    MODEL,
    OBSERVED,
    TRUTH,
    Figure,
    Layer,
    Plots,
    Scene,
    series_colour,
    with_unit,
)

_MOST_POINTS = 1500


def index(scene: Scene) -> Figure:
    """The standardised index with its interval, against the raw means."""
    model: StandardisedCpue = scene.model
    year, raw, values, low, high = map(model.column, ("year", "raw_mean", "index", "low", "high"))
    true = model.data.about.true_series.get("index", {}) if scene.revealed else {}
    left_out = ", ".join(map(term_name, model.standardised().glm.left_out))
    return Figure(
        "Index and raw means",
        "Year",
        with_unit("Catch rate", model.rate_unit()),
        [
            Layer("band", year, low, MODEL, f"{model.confidence:g}%", alpha=0.18, z=high),
            Layer("line", year, values, MODEL, "Standardised"),
            Layer("points", year, raw, OBSERVED, "Raw mean", size=8),
            Layer("line", list(true), list(true.values()), TRUTH, "Truth" if true else "", True, 2),
        ],
        years=True,
        note=f"Not corrected for {left_out}: see the notes." if left_out else "",
    )


def effects(scene: Scene) -> Figure:
    """The effect of each level of each factor."""
    model: StandardisedCpue = scene.model
    table = {column.name: np.asarray(column.values) for column in model.columns()["effects"]}
    factors = list(dict.fromkeys(table["factor"].tolist()))
    layers, ticks, start = [], {}, 0
    for position, name in enumerate(factors[1:] or factors):
        rows, colour = table["factor"] == name, series_colour(position)
        x = start + np.arange(rows.sum())
        ends = np.column_stack([table["low"][rows], table["high"][rows], np.full(len(x), np.nan)])
        layers += [
            Layer("line", x.repeat(3), ends.ravel(), colour, size=1.5),
            Layer("points", x, table["effect"][rows], colour, size=7),
        ]
        ticks[float(x.mean())], start = name, start + len(x) + max(2, len(table["factor"]) // 12)
    ends = np.array([-1, max(layers[-1].x) + 1])
    return Figure(
        "What each level does to the catch rate",
        "Levels, in the order of the Effects table",
        "Effect (the average is 1)",
        [Layer("line", ends, [1, 1], GUIDE, dashed=True, size=1), *layers],
        x_ticks=ticks,
    )


def scatter(scene: Scene) -> Figure:
    """Deviance residuals against fitted catch rates."""
    model: StandardisedCpue = scene.model
    found = model.standardised()
    step = math.ceil(len(found.glm.fitted) / _MOST_POINTS)
    fitted, scaled = found.glm.fitted[::step], residuals(found, model.data)[::step]
    return Figure(
        f"Residuals, one set in {step}" if step > 1 else "Residuals",
        with_unit("Fitted catch rate", model.rate_unit()),
        "Deviance residual",
        [
            Layer("points", fitted, scaled, OBSERVED, size=4, alpha=0.35),
            Layer("line", [fitted.min(), fitted.max()], [0, 0], GUIDE, dashed=True, size=1.5),
        ],
        zero=False,
        log_x=True,
    )


def quantiles(scene: Scene) -> Figure:
    """The scatter's quantiles against those of the fitted gamma."""
    model: StandardisedCpue = scene.model
    found = model.standardised()
    ratios = catch_rates(model.data.arrays)[found.used] / found.glm.fitted
    count, dispersion = min(len(ratios), 200), max(found.glm.dispersion, 1e-9)
    shares = (np.arange(count) + 0.5) / count
    expected = scipy.special.gammaincinv(1 / dispersion, shares) * dispersion
    return Figure(
        "Gamma scatter would follow the line",
        "Quantile of the gamma",
        "Observed over fitted",
        [
            Layer("line", expected[[0, -1]], expected[[0, -1]], GUIDE, dashed=True, size=1.5),
            Layer("points", expected, np.quantile(ratios, shares), OBSERVED, size=5),
        ],
    )


PLOTS.add(StandardisedCpue, Plots(index, {"Residuals": (scatter, quantiles)}, side=effects))
