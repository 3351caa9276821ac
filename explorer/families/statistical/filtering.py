"""The part that a time-series model holds: a stock followed by the Kalman filter and smoother."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Protocol, cast

import numpy as np

from explorer.core.composite import CompositeModel
from explorer.core.model import SlowWork
from explorer.core.parameters import Weight
from explorer.core.results import Fit
from explorer.core.values import Values
from explorer.core.vectors import Vector
from explorer.equations import Array
from explorer.families.assessed.inputs import Estimates
from explorer.families.statistical.checks import determined
from explorer.families.statistical.observed import ERRORS, Observed
from explorer.families.statistical.walk import Walk
from explorer.inference import kalman, kalman_slopes
from explorer.inference.checks import OPEN_RATIO, Check
from explorer.inference.components import Component, Normal, Penalty
from explorer.inference.likelihood import Series
from explorer.inference.optimiser import Rows, curvature
from explorer.inference.problem import Differentiable, Problem, Progress, Space

Reader = Callable[[kalman.Filtered], list[Array]]

USUAL_SDS = 0.15, 0.05, 0.05  # of the shared step in ln F, each group's own, and the passing part
_NUMBERS_AT_ONCE = 400_000
_STEP = 1e-4  # of a finite difference
_QUICK_CELLS = 1000  # years times series, up to which the filter can follow a slider

RESTRAINT_WEIGHT = Weight("restraint on the sds of F", group=ERRORS)
STATE_ERRORS = Vector(
    lambda model: [f"{what} {age}" for what in "NF" for age in model.observed().ages],
    label="Errors of the smoothed stock",
    symbol="z",
    unit="",
    doc="Standard normal deviates that move ln N and ln F within the smoother's covariance. "
    "They are 0 at the fit, and carry that uncertainty into intervals and projections.",
    per="state",
    span=(-4, 4),
    limits=(-10, 10),
    minor=True,
)
NOT_RESAMPLED = (
    "The time-series model is not refitted to resampled data. Use the delta method (the "
    "normal approximation), which carries the smoother's uncertainty about the stock."
)


@dataclass(frozen=True, eq=False)
class Filter:
    """The extended Kalman filter of a model whose ln F is a random walk.

    The `model` declares `restraint_weight` and `state_errors`, gives this from its `filter()`, and
    keeps the results in its cache. `walk` gives the state-space model, and the path about which the
    first of the `passes` is linearised. `rates` gives what the walk's tangent takes: a named tuple
    of arrays, with a row for each parameter set. `restrained` names the sds of `USUAL_SDS`.
    """

    model: CompositeModel
    observed: Observed
    walk: Callable[[], tuple[Walk, Array]]
    rates: Callable[[Values], Any]
    restrained: tuple[str, str, str]
    passes: int = 2

    def _run(self, p: Values, read: Reader, only: slice | Rows = slice(None)) -> list[Array]:
        """What is read from the filter, at each parameter set or `only` at some.

        Equal sets are filtered once. What was read of a lone set is kept with its filter.
        """
        with np.errstate(all="ignore"):
            (walk, path), rates = self.walk(), self.rates(p)
        firsts: dict[bytes, int] = {}
        keyed = zip(np.arange(p.size)[only], _flat(rates)[only], strict=True)
        rows, back = np.unique(
            [firsts.setdefault(key.tobytes(), row) for row, key in keyed], return_inverse=True
        )

        def filtered(chunk: Rows) -> kalman.Filtered:
            return kalman.extended(_tangent(walk, rates, chunk), path, self.passes)

        with np.errstate(all="ignore"):
            if len(rows) == 1:
                key = walk, *firsts
                lone = self.model.cached("filter", key, lambda: filtered(rows))
                found = [self.model.cached(f"filter {read.__name__}", key, lambda: read(lone))]
            else:
                most = max(1, _NUMBERS_AT_ONCE // (path.size * path.shape[-1]))
                found = [read(filtered(rows[at : at + most])) for at in range(0, len(rows), most)]
        return [np.concatenate(parts)[back] for parts in zip(*found, strict=True)]

    def _means(self, p: Values) -> list[Array]:
        """The innovations, their sds, and the filtered and smoothed states, by set and year.

        The last batch's are kept, since its quantities and its objective are asked for in turn.
        """
        with np.errstate(all="ignore"):
            key = self.walk()[0], _flat(self.rates(p)).tobytes()
        return self.model.cached("filtered batch", key, lambda: self._run(p, _read_means))

    def smoothed(self, p: Values) -> list[Array]:
        """The mean of ln N and ln F in each year, and the root of their covariance."""
        return self._run(p, self._moments)

    def _moments(self, filtered: kalman.Filtered) -> list[Array]:
        states, stock = kalman.backward(filtered), self.walk()[0].stock
        return [states.mean @ stock.T, kalman.square_root(stock @ states.covariance @ stock.T)]

    def estimate(self, p: Values) -> Estimates:
        """The smoothed stock, moved by any `state_errors`."""
        errors = p.state_errors
        if errors.any(axis=1).all():
            mean, root = self.smoothed(p)
            return self._estimates(mean + kalman.times(root, errors[:, None]))
        logs = self._means(p)[3] @ self.walk()[0].stock.T
        if len(moved := np.flatnonzero(errors.any(axis=1))):  # only these need the covariances
            root = self._run(p, self._moments, moved)[1]
            logs[moved] += kalman.times(root, errors[moved, None])
        return self._estimates(logs)

    def filtered(self) -> Estimates:
        """What the data up to each year say of that year."""
        return self._estimates(self._means(Values(self.model))[2] @ self.walk()[0].stock.T)

    def _estimates(self, logs: Array) -> Estimates:
        seen, stock = self.observed, np.exp(logs)
        young = stock[:, -1, 0] if seen.sees_next_recruits else None
        return Estimates(*np.split(stock[:, : len(seen.catch_years)], 2, -1), next_recruits=young)

    def standard_errors(self, of: Callable[[Estimates], Array]) -> Array:
        """The smoother's standard errors `of` anything that is a function of one year's stock."""
        mean, root = self.smoothed(Values(self.model))
        with np.errstate(all="ignore"):
            logs = np.vstack([mean, mean + _STEP * root[0].transpose(2, 0, 1)])
            moved = of(self._estimates(logs))
            return np.asarray(np.sqrt(((moved[1:] - moved[0]) ** 2).sum(axis=0)) / _STEP)

    def _innovations(self, p: Values) -> list[Array]:
        """The innovations and their standard deviations, each shaped (batch, year, column)."""
        return self._means(p)[:2]

    def standardised(self) -> Array:
        """The innovations divided by their standard deviations, shaped (year, column)."""
        errors, spreads = self._innovations(Values(self.model))
        return np.asarray(errors[0] / spreads[0])

    def components(self) -> list[Component]:
        """The terms of the objective."""
        seen = self.observed
        states = Series("Errors of the smoothed stock", np.arange(2.0 * len(seen.ages)))
        return [
            Normal("catch", "Catch", seen.series(False)),
            Normal("surveys", "Surveys", seen.series(True)),
            Normal("states", "Errors of the smoothed stock", (states,), role="process"),
            Penalty("restraint", "Restraint on the sds of F", terms=len(USUAL_SDS)),
        ]

    def compare(self, p: Values, innovations: list[Array] | None = None) -> dict[str, Any]:
        """What each of the `components` takes. Give the `innovations` to hold them still."""
        seen, found = self.observed, innovations or self._innovations(p)
        sds = np.hstack([getattr(p, name) for name in self.restrained])
        return {
            "catch": [seen.flat(values, False) for values in found],
            "surveys": [seen.flat(values, True) for values in found],
            "states": (p.state_errors, 1.0),
            # A short series often has its greatest likelihood at an sd of 0, where intervals fail.
            "restraint": np.log(sds / USUAL_SDS) ** 2 / 2,
        }

    def problem(self, build: Callable[[], Problem]) -> Problem:
        """What `build` gives, with slopes, so that a search takes one run of the filter a step."""
        self.walk()  # found once here, and not in every copy
        problem, frozen = build(), cast(_HasFilter, self.model.clone())
        return replace(
            problem, residuals=Differentiable(problem.residuals, partial(_slopes, frozen))
        )

    def curvature(self, space: Space, point: Array) -> tuple[Array, Array, Array]:
        """nll at a `point` of the model's `space`, with its gradient and average information."""
        points = point + kalman_slopes.STEP * np.eye(len(point) + 1, len(point), -1)
        (walk, path), rates = self.walk(), self.rates(Values(self.model, space.natural(points)))
        flat = _flat(rates)
        moving = np.flatnonzero((flat[1:] != flat[0]).any(axis=1))
        here, nudged = (_tangent(walk, rates, rows) for rows in ([0], [0, *(moving + 1)]))
        filtered, slopes, information = kalman_slopes.curvature(here, nudged, path, self.passes)
        held = [filtered.innovations, filtered.spreads]

        def others(varied: Mapping[str, Array]) -> Array:
            p = Values(self.model, varied)
            return self.model.join(p, self.compare(p, held))

        rest = Space(replace(space.problem, residuals=others), space.names)
        nll, gradient, hessian = curvature(rest, point[None], list(range(len(point))))
        gradient[0, moving] += np.nan_to_num(slopes, posinf=0, neginf=0)
        hessian[0][np.ix_(moving, moving)] += np.nan_to_num(information, posinf=0, neginf=0)
        return nll, gradient, hessian

    def slow_work(self, output: str) -> SlowWork | None:
        """On large data the quantities wait for the smoother. No other `output` does."""
        large = output == "quantities" and self.observed.logs.size > _QUICK_CELLS
        if large and not self.model.is_cached("variables", self.model.signature()):
            return _smooth
        return None

    def assumptions(self) -> list[str]:
        """A note of the restraint, while it has any weight."""
        if not self.model.value("restraint_weight"):
            return []
        return [
            "A weak restraint keeps the three sds of F away from 0. Set its weight to 0 for "
            "plain maximum likelihood."
        ]


class _HasFilter(Protocol):
    def filter(self) -> Filter: ...


def _read_means(filtered: kalman.Filtered) -> list[Array]:
    return [filtered.innovations, filtered.spreads, filtered.mean, kalman.smoothed_path(filtered)]


def _flat(rates: Any) -> Array:
    """All the `rates` of each parameter set, as one row."""
    return np.hstack([rate.reshape(len(rate), -1) for rate in rates])


def _tangent(walk: Walk, rates: Any, rows: Any) -> kalman.Linearise:
    return partial(walk.tangent, rates._make(rate[rows] for rate in rates))


def _slopes(twin: _HasFilter, space: Space, points: Array) -> tuple[Array, Array, Array]:
    each = (twin.filter().curvature(space, point) for point in points)
    nll, gradient, hessian = map(np.concatenate, zip(*each, strict=True))
    return nll, gradient, hessian


def _smooth(twin: _HasFilter, _progress: Progress) -> None:
    held = twin.filter()
    held.model.variables()
    held.smoothed(Values(held.model))


def judged_by_stock(fit: Fit, measure: str) -> Fit:
    """The `fit`, with its `measure` of the stock judged in place of its variances.

    Those are seldom told apart, and need not be: unlike M, a loose one leaves the stock usable.
    """
    free = {name: ends for name, ends in fit.intervals.items() if name in fit.parameters}
    vague = [name for name, ends in free.items() if ends.high > OPEN_RATIO * ends.low]
    excused = all(name.endswith("_sd") or name == "rarity_power" for name in vague)
    stock = fit.intervals.get(measure)

    def judged(check: Check) -> Check:
        if check.name != "determined" or not (check.passed or excused):
            return check
        return determined(stock) if stock else replace(check, grave=False)

    return replace(fit, checks=tuple(map(judged, fit.checks)))
