"""Saved work holds values, not a fit. If they are the best values, the fit can be found again."""

import math
from dataclasses import replace

from explorer.core.estimable import EstimableModel
from explorer.core.model import Model
from explorer.core.results import Fit
from explorer.data import InputError
from explorer.inference.problem import Progress, unwatched

_CLOSE = 1e-6  # relative, in the objective


def fit_at(model: Model, progress: Progress = unwatched) -> Fit | None:
    """The fit with its checks, if the model is at it. The model is not moved."""
    fit = fit_from(model, progress)
    return fit if fit and _as_good(model, fit) else None


def fit_from(model: Model, progress: Progress = unwatched) -> Fit | None:
    """The fit, if `model` has one. It has the model's own values, if those are as good."""
    if not isinstance(model, EstimableModel):
        return None
    try:
        fit = model.best_fit(progress)
        return (
            replace(fit, parameters=model.parameters, model=model.clone())
            if _as_good(model, fit)
            else fit
        )
    except InputError:
        return None


def _as_good(model: Model, fit: Fit) -> bool:
    name = model.likelihood().name if isinstance(model, EstimableModel) else ""
    best, here = fit.quantities.get(name, math.nan), model.quantities.get(name, math.nan)
    return math.isclose(best, here, rel_tol=_CLOSE, abs_tol=1e-12)
