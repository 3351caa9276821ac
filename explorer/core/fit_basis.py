"""What a fit moves and what it depends on, for a model of any kind."""

from typing import Any

from explorer.core.estimable import EstimableModel
from explorer.core.model import Model


def estimated(model: Model) -> tuple[str, ...]:
    """The parameters that a fit of `model` moves: none, if it is not of a kind that is fitted."""
    return model.estimated if isinstance(model, EstimableModel) else ()


def fit_basis(model: Model) -> tuple[Any, ...]:
    """All that a fit of `model` depends on. It is equal for two that have the same best fit."""

    def find() -> tuple[Any, ...]:
        priors = None
        if isinstance(model, EstimableModel):
            priors = {**model.fitted_priors(), **model.doubted()}
        return model.data, model.held(*estimated(model)), priors, model.ungiven()

    return type(model), *model.cached("fit basis", model.signature(), find)
