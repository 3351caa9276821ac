"""The figures of a model or of a result, by name. Nothing here imports Panel or Bokeh."""

from collections.abc import Callable
from functools import partial
from typing import Any

from explorer.core.estimable import EstimableModel
from explorer.core.model import Model
from explorer.core.plots import surface
from explorer.core.plots.registry import awaiting_biology, drawn, plots_for
from explorer.core.plots.surface import objective_line
from explorer.core.plottable import FIGURES, Figures
from explorer.core.results import Fit, Run
from explorer.plotting.figure import Figure, Scene, named


def _of_model(model: Model, kept: dict[str, Any] | None = None) -> Figures:
    scene, draws = Scene(model), named(plots_for(model))
    found: Figures = {name: partial(drawn, draw, scene) for name, draw in draws.items()}
    if _surface_axes(model) == 1:
        found.setdefault("side", partial(drawn, objective_line, scene))
    found = {"main": found["main"]} | surface_figures(model) | found
    if kept is not None and "surface" in found:
        found["surface"] = partial(_surface, surface.following, model, kept=kept)
    return found


def _surface(draw: Callable[..., Figure], model: Model, **more: Any) -> Figure:
    return awaiting_biology(model) if model.lacks_biology() else draw(model, **more)


def _surface_axes(model: Model) -> int:
    """How many parameters the objective can be drawn against."""
    return (
        len(model.estimable()) if isinstance(model, EstimableModel) and model.has_objective() else 0
    )


def surface_figures(model: Any, **more: Any) -> Figures:
    """The "surface" of a `model` that has one. `more` is passed to `surface.still`."""
    draw = partial(_surface, surface.still, model, **more)
    return {"surface": draw} if _surface_axes(model) > 1 else {}


def _of_run(run: Run) -> Figures:
    return _of_model(run.model)


def _of_fit(fit: Fit) -> Figures:
    return _of_model(fit.model) | surface_figures(fit.model, steps=fit.steps)


FIGURES.add(Model, _of_model)


FIGURES.add(Run, _of_run)


FIGURES.add(Fit, _of_fit)
