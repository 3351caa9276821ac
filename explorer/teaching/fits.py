"""Fits that a lesson's answers rest on, made once for all of the learners who open it."""

from functools import lru_cache
from typing import Any, TypeVar

from explorer.core.estimable import EstimableModel
from explorer.stock import scenario

M = TypeVar("M", bound=EstimableModel)


def fitted(model: M) -> M:
    """A copy at its best fit. Models that would save as the same scenario share the work."""
    return model.clone().set(**dict(_best(scenario.dumps(model))))


@lru_cache(maxsize=64)
def _best(saved: str) -> tuple[tuple[str, Any], ...]:
    model = scenario.loads(saved).model
    assert isinstance(model, EstimableModel)
    fit = model.best_fit()
    return tuple((name, fit.parameters[name]) for name in model.estimated)
