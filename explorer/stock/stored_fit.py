"""A fit as plain values, so that its verdict and intervals come back with no search."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from explorer.core.model import Model
from explorer.core.results import Fit, Output
from explorer.inference.checks import Check
from explorer.inference.intervals import Interval
from explorer.stock import strict
from explorer.stock.strict import any_number, damaged, flag, named, plain_number, text

_MOST_STEPS = 60
_NO_OPTIMUM: Any = None


@dataclass(frozen=True, repr=False, eq=False)
class StoredFit(Fit):
    """A fit that was read back. It has the search's path, but not the search."""

    stored_steps: Mapping[str, Any] = field(default_factory=dict)

    @property
    def steps(self) -> dict[str, Any]:
        return dict(self.stored_steps)


def to_plain(fit: Fit) -> dict[str, Any]:
    """All of a `fit` but its model, whose values are the estimates."""
    return {
        "quantities": [
            [one.name, one.label, plain_number(one.values), one.unit, one.headline, one.exact]
            for one in fit.overview
            if one.name in fit.quantities
        ],
        "intervals": _plain_intervals(fit.intervals),
        "textbook_intervals": _plain_intervals(fit.textbook_intervals),
        "checks": [[c.name, bool(c.passed), c.title, c.message, c.grave] for c in fit.checks],
        "notes": list(fit.notes),
        "steps": {
            name: [plain_number(v) for v in _thinned(path)] for name, path in fit.steps.items()
        },
    }


def from_plain(plain: Any, model: Model) -> Fit:
    """The fit that `to_plain` wrote, of a `model` that is at its estimates."""
    fields = "quantities", "intervals", "textbook_intervals", "checks", "notes", "steps"
    found, parameters = strict.record(plain, "a fit", *fields), model.parameters
    quantities = [
        Output(name, label, value, unit, headline=headline, exact=exact)
        for name, label, value, unit, headline, exact in _rows(
            found["quantities"], "a fit's quantities", text, text, any_number, text, flag, flag
        )
    ]
    checks = _rows(found["checks"], "a fit's checks", text, flag, text, text, flag)
    steps = named(found["steps"], "a fit's steps", _path)
    if not steps.keys() <= parameters.keys() or len(set(map(len, steps.values()))) > 1:
        raise damaged("a fit's steps are not those of its model")
    return StoredFit(
        model.heading,
        parameters,
        {one.name: one.values for one in quantities},
        named(found["intervals"], "a fit's intervals", _interval),
        tuple(Check(*row) for row in checks),
        tuple(strict.items(found["notes"], "a fit's notes", text)),
        _NO_OPTIMUM,
        (*model.listed_parameters(), *quantities),
        model,
        named(found["textbook_intervals"], "a fit's intervals", _interval),
        steps,
    )


def _thinned(path: Any) -> Any:
    return np.asarray(path)[np.unique(np.linspace(0, len(path) - 1, _MOST_STEPS).astype(int))]


def _path(value: Any, what: str) -> Any:
    return np.array(strict.items(value, what, any_number, _MOST_STEPS))


def _rows(value: Any, what: str, *readers: Any) -> list[list[Any]]:
    return strict.items(value, what, lambda row, each: strict.row(row, each, *readers))


def _plain_intervals(intervals: Mapping[str, Interval]) -> dict[str, list[Any]]:
    return {
        name: [
            plain_number(ends.low),
            plain_number(ends.high),
            bool(ends.open_low),
            bool(ends.open_high),
        ]
        for name, ends in intervals.items()
    }


def _interval(value: Any, what: str) -> Interval:
    return Interval(*strict.row(value, what, any_number, any_number, flag, flag))
