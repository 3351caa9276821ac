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
    if not isinstance(model, EstimableModel):
        return None
    try:
        fit, name = model.best_fit(progress), model.likelihood().name
    except InputError:
        return None
    best, here = fit.quantities.get(name, math.nan), model.quantities.get(name, math.nan)
    if not math.isclose(best, here, rel_tol=_CLOSE, abs_tol=1e-12):
        return None
    return replace(fit, parameters=model.parameters)
