"""A fit as plain values, so that its verdict and intervals come back with no search."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from explorer.core.model import Model
from explorer.core.results import Fit, Output
from explorer.inference.checks import Check
from explorer.inference.intervals import Interval
from explorer.stock import strict
from explorer.stock.strict import damaged, named, text

_MOST_STEPS = 60
_NO_OPTIMUM: Any = None
_SPELT = {"inf": math.inf, "-inf": -math.inf, "nan": math.nan}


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
            [one.name, one.label, _plain(one.values), one.unit, one.headline, one.exact]
            for one in fit.overview
            if one.name in fit.quantities
        ],
        "intervals": _plain_intervals(fit.intervals),
        "textbook_intervals": _plain_intervals(fit.textbook_intervals),
        "checks": [[c.name, bool(c.passed), c.title, c.message, c.grave] for c in fit.checks],
        "notes": list(fit.notes),
        "steps": {name: [_plain(v) for v in _thinned(path)] for name, path in fit.steps.items()},
    }


def from_plain(plain: Any, model: Model) -> Fit:
    """The fit that `to_plain` wrote, of a `model` that is at its estimates."""
    fields = "quantities", "intervals", "textbook_intervals", "checks", "notes", "steps"
    found, parameters = strict.record(plain, "a fit", *fields), model.parameters
    quantities = [
        Output(name, label, value, unit, headline=headline, exact=exact)
        for name, label, value, unit, headline, exact in _rows(
            found["quantities"], "a fit's quantities", text, text, _number, text, _flag, _flag
        )
    ]
    checks = _rows(found["checks"], "a fit's checks", text, _flag, text, text, _flag)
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


def _plain(value: float) -> float | str:
    return float(value) if math.isfinite(value) else str(float(value))


def _number(value: Any, what: str) -> float:
    spelt = isinstance(value, str) and value in _SPELT
    return _SPELT[value] if spelt else strict.number(value, what)


def _path(value: Any, what: str) -> Any:
    return np.array(strict.items(value, what, _number, _MOST_STEPS))


def _flag(value: Any, what: str) -> bool:
    if not isinstance(value, bool):
        raise damaged(f"{what} must have true or false")
    return value


def _row(value: Any, what: str, *readers: Any) -> list[Any]:
    if not isinstance(value, list) or len(value) != len(readers):
        raise damaged(f"{what} must be a list of {len(readers)} values")
    return [read(item, what) for read, item in zip(readers, value, strict=True)]


def _rows(value: Any, what: str, *readers: Any) -> list[list[Any]]:
    return strict.items(value, what, lambda row, each: _row(row, each, *readers))


def _plain_intervals(intervals: Mapping[str, Interval]) -> dict[str, list[Any]]:
    return {
        name: [_plain(ends.low), _plain(ends.high), bool(ends.open_low), bool(ends.open_high)]
        for name, ends in intervals.items()
    }


def _interval(value: Any, what: str) -> Interval:
    return Interval(*_row(value, what, _number, _number, _flag, _flag))
