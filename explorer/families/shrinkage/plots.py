"""Plots for the shrinkage estimators."""

from functools import partial

import numpy as np

from explorer.core.plots.registry import PLOTS
from explorer.core.values import Values
from explorer.equations import Array
from explorer.families.shrinkage.model import ESTIMATORS, TRUE_MEAN, Shrinkage
from explorer.plotting.figure import (
    GUIDE,
    MODEL,
    OBSERVED,
    SERIES,
    TRUTH,
    Figure,
    Layer,
    Plots,
    Scene,
)

_COLOURS = {
    "mean": SERIES[2],
    "least_squares": SERIES[0],
    "optimal": OBSERVED,
    "estimated": SERIES[1],
    "manual": MODEL,
}
_MOST_DOTS = 2000


def _line(key: str, x: Array, y: Array, legend: bool = True) -> Layer:
    label = ESTIMATORS[key] if legend else ""
    return Layer("line", x, y, _COLOURS[key], label, key == "manual", 2)


def _rivals(model: Shrinkage) -> list[str]:
    """The plotted estimators that need no knowledge of the truth, unless there are none."""
    plotted = model.value("plotted")
    return [key for key in plotted if key != "optimal"] or list(plotted)


def _curves(model: Shrinkage) -> tuple[Array, dict[str, tuple[Array, Array]]]:
    reach = max(10.0, 1.1 * model.tau2)
    tau2 = np.linspace(0, reach, 101)
    key = (reach, model.n, model.manual_theta)
    return tau2, model.cached("curves", key, lambda: model.risks(tau2, Values(model)))


def risk(scene: Scene, parts: slice, title: str, label: str, legend: bool = False) -> Figure:
    """Each estimator's risk against τ²: the sum of these `parts` of (variance, squared bias)."""
    tau2, risks = _curves(scene.model)
    layers = [
        _line(key, tau2, np.sum(risks[key][parts], axis=0)[0], legend)
        for key in scene.model.value("plotted")
    ]
    here = Layer("line", [scene.model.tau2] * 2, [0, 2], GUIDE, size=1)
    return Figure(title, "Signal to noise τ²", label, [here, *layers], (0, tau2[-1]), (0, 1.6))


def regression(scene: Scene) -> Figure:
    """One sample, with the truth and each estimator's line."""
    model: Shrinkage = scene.model
    simulation = model.simulation()
    x = np.array([min(-1.0, model.target), max(1.0, model.target)])
    truth = TRUE_MEAN + simulation.true_slope * x
    some = slice(None, None, 1 + model.n // _MOST_DOTS)
    return Figure(
        "One simulated sample",
        "x",
        "y",
        [
            Layer("line", [model.target] * 2, [-1e4, 1e4], GUIDE, size=1, framed=False),
            Layer("line", x, truth, TRUTH, "Truth", True, 2),
            *(
                _line(k, x, simulation.means[0] + simulation.slopes[k][0] * x)
                for k in _rivals(model)
            ),
            Layer("points", simulation.x[some], simulation.y[some], OBSERVED),
        ],
        zero=False,
    )


def distributions(scene: Scene) -> Figure:
    """How each estimator's prediction varies from sample to sample."""
    model: Shrinkage = scene.model
    simulation = model.simulation()
    truth = TRUE_MEAN + simulation.true_slope * model.target
    predictions = {
        k: simulation.means + simulation.slopes[k] * model.target for k in _rivals(model)
    }
    low, high = np.quantile(list(predictions.values()), (0.001, 0.999))
    edges = np.linspace(low, high, 31)
    middles = (edges[1:] + edges[:-1]) / 2
    share = len(simulation.means) * (edges[1] - edges[0])
    return Figure(
        f"Forecasts from {len(simulation.means)} simulated samples",
        f"Forecast at x = {model.target:g}",
        "How common (density)",
        [
            Layer("line", [truth] * 2, [0, 1e4], TRUTH, "Truth", True, 2, framed=False),
            *(
                _line(key, middles, np.histogram(values, edges)[0] / share)
                for key, values in predictions.items()
            ),
        ],
    )


_TAB = "Bias and variance"
PLOTS.add(
    Shrinkage,
    Plots(
        partial(
            risk,
            parts=slice(2),
            title="Risk of each method",
            label="Risk (least squares is 1)",
            legend=True,
        ),
        {
            _TAB: (
                partial(risk, parts=slice(1), title="Variance", label="Risk"),
                partial(risk, parts=slice(1, 2), title="Squared bias", label="Risk"),
                distributions,
            )
        },
        side=regression,
        first_tab=_TAB,
    ),
)
