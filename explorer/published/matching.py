"""How near a model is to a paper's set-up."""

from collections.abc import Sequence

from explorer.core.estimable import EstimableModel
from explorer.core.model import Model
from explorer.core.parameters import Categorical
from explorer.published.case import Case


def departures(model: Model, start: Model, case: Case) -> list[str]:
    """The parameters in which a model differs from a case's set-up, apart from those it fits."""
    fitted = start.estimated if case.fitted and isinstance(start, EstimableModel) else ()
    ours = model.parameters
    return [k for k, v in start.parameters.items() if k not in fitted and ours.get(k) != v]


def likely(model: Model, cases: Sequence[Case]) -> list[Case]:
    """The cases on a model's data whose stated choices it keeps best. No model is built."""
    ours = model.choices()
    broken = {
        case: sum(isinstance(v, str) and ours.get(k, v) != v for k, v in case.settings.items())
        for case in cases
        if case.suits(model)
    }
    return [case for case, count in broken.items() if count == min(broken.values())]


def nearest(model: Model, starts: Sequence[tuple[Case, Model]]) -> Case:
    """The case that shares the most choices with a model, and then the most numbers."""

    def distance(pair: tuple[Case, Model]) -> tuple[int, int]:
        case, start = pair
        names, settings = departures(model, start, case), start.settings()
        return sum(isinstance(settings[name], Categorical) for name in names), len(names)

    return min(starts, key=distance)[0]
