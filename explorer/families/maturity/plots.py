"""Plots of maturity. Single fish are 0 or 1, so they are gathered into classes."""

import numpy as np

from explorer.core.curve import Curve
from explorer.core.plots import curves
from explorer.core.plots.registry import PLOTS
from explorer.equations import Array
from explorer.families.maturity.model import LogisticMaturity
from explorer.plotting.figure import GUIDE, MODEL, OBSERVED, Figure, Layer, Plots, Scene

MOST_CLASSES = 30


def classes(model: Curve, *shares: Array) -> tuple[Array, ...]:
    """The number of fish in each class, then its mean x, then its mean of each share."""
    pooled = model.pooled()
    group = np.arange(len(pooled.x))
    if len(group) > MOST_CLASSES:
        edges = np.linspace(pooled.x[0], pooled.x[-1], MOST_CLASSES + 1)
        group = np.digitize(pooled.x, edges[1:-1])
    fish = np.bincount(group, pooled.weight).astype(float)
    sums = (np.bincount(group, pooled.weight * values) for values in (pooled.x, *shares))
    return fish[fish > 0], *(total[fish > 0] / fish[fish > 0] for total in sums)


def ogive(scene: Scene) -> Figure:
    """The share mature in each class, and the curve."""
    model, x = scene.model, curves.reach(scene.model)
    fish, middle, share = classes(model, model.pooled().mean)
    few = fish < 10
    simulated_by = model.data.about.settings.get("by", model.x)
    return Figure(
        "Observed and predicted",
        curves.label(model, model.x),
        "Share mature",
        [
            Layer("line", [0, model.x50, model.x50], [0.5, 0.5, 0], GUIDE, size=1, framed=False),
            Layer("points", middle[~few], share[~few], OBSERVED, "Observed", size=9),
            Layer("points", middle[few], share[few], OBSERVED, "Under 10 fish", size=5, alpha=0.6),
            *(curves.truth(scene, x) if simulated_by == model.x else []),
            Layer("line", x, curves.line(model, x), MODEL, "Model", track="predicted"),
        ],
        y_range=(-0.04, 1.04),
        note=model.infeasible_reason() or "",
    )


def residuals(scene: Scene) -> Figure:
    """Pearson residuals by class."""
    model, pooled = scene.model, scene.model.pooled()
    expected = curves.line(model, pooled.x)
    fish, middle, excess, variance = classes(
        model, pooled.mean - expected, expected * (1 - expected)
    )
    return Figure(
        "Residuals by class: few should lie beyond 2",
        curves.label(model, model.x),
        "Standard errors from the curve",
        [
            Layer("line", pooled.x[[0, -1]], [0, 0], GUIDE, size=1),
            Layer("points", middle, excess * np.sqrt(fish / (variance + 1e-12)), OBSERVED, size=7),
        ],
    )


MATURITY = Plots(ogive, {"Residuals": (residuals,)})
PLOTS.add(LogisticMaturity, MATURITY)
