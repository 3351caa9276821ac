"""The surface as a plot of its own, away from the page, and its like for one parameter."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from types import MappingProxyType
from typing import Any

import numpy as np

from explorer.core.estimable import EstimableModel
from explorer.core.plots.overlay import Overlay, cloud
from explorer.core.plots.registry import plots_for
from explorer.core.plots.shaded_surface import ShadedSurface, aim, opening_axes, search_path, shaded
from explorer.inference.problem import Axis, Space, unwatched
from explorer.inference.surface import Window, surface
from explorer.plotting.figure import MODEL, OBSERVED, Ends, Figure, Layer, Scene

_POINTS, _POINTS_IF_SLOW = 100, 24  # along each side
_MARGIN = 0.03  # of an axis, so that a mark at its end is not cut in half


def still(
    model: EstimableModel, steps: Mapping[str, Any] = MappingProxyType({}), spread: Any = None
) -> Figure:
    """As the page opens it, widened to take in a fit's `steps` or the draws of a `spread`."""
    (x, y), close = opening_axes(model, plots_for(model).surface)
    marks = cloud(Overlay.of(spread), x, y) + (
        search_path(steps, model.parameters, x, y) if steps else []
    )
    return _compute_surface(model, (x, y), close, marks).figure(model, (x, y), "You", marks)


def following(model: EstimableModel, kept: dict[str, Any]) -> Figure:
    """Over the sliders' ranges, and computed again only if more than its own axes has changed."""
    names = kept.get("names")
    if names is None or not set(names) <= set(model.estimable()):
        names = kept["names"] = opening_axes(model, plots_for(model).surface)[0]
    if kept.get("held") != (held := (names, model.data, model.held(*names), model.fitted_priors())):
        whole = _compute_surface(model, names, close=False)
        if not model.slow_fit:  # the whole grid is too coarse for the contour of a thin valley
            whole = replace(whole, contour=_compute_surface(model, names, close=True).contour)
        kept["surface"], kept["held"] = whole, held
    figure, axes = kept["surface"].figure(model, names, "You"), model.axes()
    x_range, y_range = (
        _widened(ends, axes[name], axes[name].value)
        for name, ends in zip(names, kept["surface"].edges, strict=True)
    )
    return replace(figure, x_range=x_range, y_range=y_range)


def _compute_surface(
    model: EstimableModel, names: Sequence[str], close: bool, marks: Sequence[Layer] = ()
) -> ShadedSurface:
    problem = model.problem()
    x, y = (problem.axes[name] for name in names)
    spans: Window = _widened(x.span, x, x.value, 0), _widened(y.span, y, y.value, 0)
    optimum, window = aim(problem, names, spans, close, unwatched)
    for mark in marks:
        window = _widened(window[0], x, mark.x), _widened(window[1], y, mark.y)
    points = _POINTS_IF_SLOW if model.slow_fit else _POINTS
    return shaded(surface(problem, names, window, points), window, optimum)


def _widened(ends: Ends, axis: Axis, values: Any, margin: float = _MARGIN) -> Ends:
    least, most = np.min(values), np.max(values)
    room = margin * np.ptp(axis.scaled([*ends, least, most]))
    return (
        ends[0] if least >= ends[0] else float(axis.natural(axis.scaled(least) - room)),
        ends[1] if most <= ends[1] else float(axis.natural(axis.scaled(most) + room)),
    )


def objective_line(scene: Scene) -> Figure:
    """What stands in for the surface when a model has a single parameter."""
    model = scene.model
    (name,), problem = model.estimable(), model.problem()
    axis, likelihood = problem.axes[name], problem.likelihood
    x = axis.grid(min(axis.span[0], axis.value), max(axis.span[1], axis.value), 120)
    y = likelihood.objective(Space(problem, [name]).nll(axis.scaled(x)[:, None]))
    return Figure(
        f"{likelihood.label} against the one parameter",
        axis.title,
        likelihood.label,
        [
            Layer("line", x, np.where(np.isfinite(y), y, np.nan), OBSERVED, size=2),
            Layer("points", axis.value, model.quantities[likelihood.name], MODEL, "You", size=17),
        ],
        x_range=(x[0], x[-1]),
        zero=False,
        log_x=axis.log,
    )
