"""Goal seek: scan a parameter's whole range, then close in on each crossing."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from numbers import Real

import numpy as np

from explorer.core.model import Model
from explorer.data import InputError
from explorer.data.printing import printed
from explorer.equations import Array
from explorer.inference.problem import Axis, Progress, unwatched
from explorer.inference.words import listed, number
from explorer.studies.what_if.trials import derived, evaluate, numeric

_ON_SLIDER, _BEYOND = 120, 30  # points of the first scan; the second is for each side
_ROUNDS, _PIECES = 7, 8  # how often, and how finely, the telling intervals are cut up
_MOST_INTERVALS = 12  # looked into in one round, nearest first
_EXACT, _CLOSE = 1e-9, 1e-6  # relative: a scanned point that is a solution; a root that is no jump

Function = Callable[[Array], Array]


@dataclass(frozen=True, eq=False, repr=False)
class Goal:
    """The outcome of moving a `parameter` to reach a `target`. It prints as its `message`.

    `solutions` has the one nearest the starting value first. `value` is that one or, with none, the
    value that came closest. `scan` is every value tried, and the quantity there.
    """

    parameter: str
    target: float
    value: float
    solutions: tuple[float, ...]
    message: str
    scan: tuple[Array, Array]

    @printed
    def __repr__(self) -> str:
        return self.message


def seek(
    model: Model, quantity: str, target: float, by: str, progress: Progress = unwatched
) -> Goal:
    """Where `quantity` equals `target`, as the parameter `by` moves and the rest are held."""
    label, whole = derived(model, quantity).label, numeric(model, by).whole
    if not isinstance(target, Real) or not math.isfinite(target):
        raise InputError(f"The goal must be a number, not {target!r}.")
    axis = model.axes()[by]

    def function(x: Array) -> Array:
        return evaluate(model, quantity, {by: x}, lambda _: progress(0.9))

    x = _first_scan(axis, whole)
    y = evaluate(model, quantity, {by: x}, lambda done: progress(0.9 * done))
    scan = x, y = _refined(function, x, y, target, axis, whole)
    x, y = x[np.isfinite(y)], y[np.isfinite(y)]
    if not len(x):
        message = f"{label} has no value at any {axis.symbol}. Change another parameter first."
        return Goal(by, target, math.nan, (), message, scan)

    solutions, jumps = _solve(function, x, y, target, axis, whole)
    gaps = np.abs(y - target)
    closest = x[gaps == gaps.min()]
    value = solutions[0] if solutions else float(closest[np.argmin(_distance(axis, closest))])

    def at(place: float) -> str:
        return f"{place:.0f}" if whole else number(place)

    if np.ptp(y) <= _EXACT * np.abs(y).max():
        message = f"{label} does not depend on {axis.symbol}: it stays at {number(y[0])}."
    elif solutions:
        message = f"{label} is {number(target)} when {axis.symbol} is {at(value)}."
        if others := [at(other) for other in solutions[1:]]:
            shown = listed(others if len(others) < 5 else [*others[:3], "more"])
            message += f" That is the nearest of several solutions: see also {shown}."
    elif jumps:
        low, high = (at(end) for end in jumps[0])
        place = f"at {axis.symbol} = {low}" if low == high else f"between {low} and {high}"
        message = f"No {axis.symbol} gives exactly {number(target)}: {label} jumps past it {place}."
    else:
        message = (
            f"No {axis.symbol} from {at(scan[0][0])} to {at(scan[0][-1])} gives {number(target)}. "
            f"{label} can only reach from {number(y.min())} to {number(y.max())}."
        )
    if solutions and (reason := model.clone().set(**{by: value}).infeasible_reason()):
        message += f" But there: {reason}"
    return Goal(by, target, round(value) if whole else value, tuple(solutions), message, scan)


def _distance(axis: Axis, x: Array | float) -> Array:
    return np.abs(np.subtract(x, axis.value))


def _first_scan(axis: Axis, whole: bool) -> Array:
    """Evenly along the slider, then in growing strides out to the limits of a fit."""
    low, high = min(axis.span[0], axis.value), max(axis.span[1], axis.value)
    points = [axis.grid(low, high, _ON_SLIDER)[1:-1], np.array([low, axis.value, high])]
    if whole:  # far past its slider, a count can make a model enormous
        return np.unique(np.round(np.concatenate(points)))
    for end, limit in ((low, min(low, axis.limits[0])), (high, max(high, axis.limits[1]))):
        if limit != end and math.isfinite(limit) and (limit > 0 or not axis.log):
            reach = float(axis.scaled(limit) - axis.scaled(end))
            shares = np.geomspace(min(0.05 / abs(reach), 0.5), 1, _BEYOND)[:-1]
            points += [axis.natural(axis.scaled(end) + reach * shares), np.array([limit])]
    return np.unique(np.concatenate(points))


def _refined(
    function: Function, x: Array, y: Array, target: float, axis: Axis, whole: bool
) -> tuple[Array, Array]:
    """Look closer where a scan can hide solutions: at turns, and where values or plateaus end."""
    for _ in range(_ROUNDS):
        directions = np.sign(np.diff(y))
        turns = np.flatnonzero(directions[:-1] * directions[1:] < 0)
        edges = np.flatnonzero(np.diff(np.isnan(y)) | np.diff(y == target))
        crossings = np.flatnonzero(np.abs(np.diff(np.sign(y - target))) == 2) if whole else edges
        starts = np.unique(np.concatenate([turns, turns + 1, edges, crossings]))
        starts = starts[np.argsort(_distance(axis, x[starts]))[:_MOST_INTERVALS]]
        inside = np.linspace(x[starts], x[starts + 1], _PIECES + 1)[1:-1]
        more = np.setdiff1d(np.round(inside) if whole else inside, x).astype(float)
        if not len(more):
            break
        x, order = np.unique(np.concatenate([x, more]), return_index=True)
        y = np.concatenate([y, function(more)])[order]
    return x, y


def _solve(
    function: Function, x: Array, y: Array, target: float, axis: Axis, whole: bool
) -> tuple[list[float], list[tuple[float, float]]]:
    """The solutions, and the intervals in which the target is jumped over; nearest first."""
    scale = abs(target) or float(np.median(np.abs(y)))
    signs = np.where(np.abs(y - target) <= _EXACT * scale, 0, np.sign(y - target))
    hits = np.flatnonzero(signs == 0)
    runs = np.split(x[hits], np.flatnonzero(np.diff(hits) > 1) + 1)
    solutions = [float(run[np.argmin(_distance(axis, run))]) for run in runs if len(run)]
    jumps = []

    def residual(place: float) -> float:
        return float(function(np.array([place]))[0]) - target

    starts = np.flatnonzero(signs[:-1] * signs[1:] < 0)
    for start in starts[np.argsort(_distance(axis, x[starts]))[:_MOST_INTERVALS]]:
        ends = float(x[start]), float(x[start + 1])
        root = None if whole else _root(residual, *ends)
        if root is not None and abs(residual(root)) <= _CLOSE * scale:
            solutions.append(root)
        else:
            jumps.append(ends if root is None else (root, root))
    return sorted(solutions, key=lambda place: float(_distance(axis, place))), jumps


def _root(residual: Callable[[float], float], low: float, high: float) -> float | None:
    try:
        from scipy.optimize import brentq  # slow to import

        return float(brentq(residual, low, high, xtol=1e-13 * (high - low), disp=False))
    except InputError:
        raise
    except ValueError:  # SciPy met a value at which the model has no answer
        return None
