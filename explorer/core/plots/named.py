"""The figures of a model or of a result, by name. Nothing here imports Panel or Bokeh."""

from functools import partial
from typing import Any

from explorer.core.estimable import EstimableModel
from explorer.core.model import Model
from explorer.core.plots import surface
from explorer.core.plots.registry import plots_for
from explorer.core.plots.surface import objective_line
from explorer.core.plottable import FIGURES, Figures
from explorer.core.results import Fit, Run
from explorer.plotting.figure import Scene, named


def _of_model(model: Model, kept: dict[str, Any] | None = None) -> Figures:
    found: Figures = {k: partial(draw, Scene(model)) for k, draw in named(plots_for(model)).items()}
    if _surface_axes(model) == 1:
        found.setdefault("side", partial(objective_line, Scene(model)))
    found = {"main": found["main"]} | surface_figures(model) | found
    if kept is not None and "surface" in found:
        found["surface"] = partial(surface.following, model, kept)
    return found


def _surface_axes(model: Model) -> int:
    """How many parameters the objective can be drawn against."""
    return (
        len(model.estimable()) if isinstance(model, EstimableModel) and model.has_objective() else 0
    )


def surface_figures(model: Any, **more: Any) -> Figures:
    """The "surface" of a `model` that has one. `more` is passed to `surface.still`."""
    draw = partial(surface.still, model, **more)
    return {"surface": draw} if _surface_axes(model) > 1 else {}


def _of_run(run: Run) -> Figures:
    return _of_model(run.model)


def _of_fit(fit: Fit) -> Figures:
    return _of_model(fit.model) | surface_figures(fit.model, steps=fit.steps)


FIGURES.add(Model, _of_model)


FIGURES.add(Run, _of_run)


FIGURES.add(Fit, _of_fit)
