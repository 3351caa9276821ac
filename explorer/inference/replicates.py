"""Thousands of refits at once, each to its own data or with its own inputs."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from explorer.equations import Array
from explorer.inference.optimiser import DIFFERENCE, Mask, Rows, curvature, descend
from explorer.inference.problem import Progress, Space, auxiliary_axis, share
from explorer.inference.quasi_newton import Slopes, descend_alike
from explorer.inference.resampling import Datasets, Resampler

_ROW = " row"  # no parameter's name has a space
_MOST_IN_JACOBIAN = 1_000_000
_CHUNKS = 3  # in a block of refits that follow an adjoint
_TOLERANCE = 1e-6  # in nll: about a thousandth of a standard error
_PROBE = 1e-4
_ATTEMPTS = 6
_REACHES = (0.3, 1, 2, 3, 5, 8)  # on the search scale


@dataclass(frozen=True, eq=False)
class Refits:
    """A row for each replicate, failed or not. `squares` and `levels` have a column a series."""

    points: Array
    nll: Array  # infinite if no feasible start was found
    settled: Mask
    squares: Array
    levels: Array
    carried: Mapping[str, Array]


@np.errstate(all="ignore")
def refit_each(
    space: Space,
    best: Array,
    count: int,
    resampler: Resampler,
    inputs: Mapping[str, Array],
    progress: Progress,
) -> Refits:
    """Refit from `best`, a block at a time. `inputs` give each replicate's fixed parameters."""
    problem = space.problem
    size, blocks, carried = _jacobians_at_once(space), [], []
    hessian = curvature(space, best[None], list(range(len(best))))[2][0]
    if problem.slopes.adjoint:  # then few refits need a Jacobian
        size = _CHUNKS * problem.chunk
    for first in range(0, count, size):
        last = min(first + size, count)
        own = {name: values[first:last] for name, values in inputs.items()}
        watch = share(progress, first / count, last / count)
        data = resampler(last - first)
        blocks.append(_block(space, best, last - first, data, own, hessian, watch))
        carried.append(data.carried)
    points, nll, settled, squares, levels = map(np.concatenate, zip(*blocks, strict=True))
    kept = {name: np.concatenate([block[name] for block in carried]) for name in carried[0]}
    return Refits(points, nll, settled, squares, levels, kept)


def _jacobians_at_once(space: Space) -> int:
    fitting = min(2 * space.problem.chunk, _MOST_IN_JACOBIAN // space.problem.likelihood.width)
    return max(1, fitting // (len(space.axes) + 1))


def _adjoint_slopes(space: Space, data: Datasets, inputs: Mapping[str, Array]) -> Slopes | None:
    """By the model's adjoint, if it has one, and by differences for what that leaves out."""
    adjoint, shifts = space.problem.slopes.adjoint, data.shifts
    if adjoint is None or shifts is None:
        return None
    units = np.array([1.0 if axis.log else axis.natural(1.0) for axis in space.axes])

    def slopes(points: Array, rows: Rows) -> tuple[Array, Array]:
        varied = space.natural(points) | {name: values[rows] for name, values in inputs.items()}
        own, pull_back = adjoint(varied)
        residuals = own + shifts[rows]
        pulls = data.likelihood.gradient(residuals)
        known, gradient = pull_back(pulls), np.empty(points.shape)
        for column, axis in enumerate(space.axes):
            if axis.name in known:
                gradient[:, column] = known[axis.name] * units[column]
            else:
                nudged = varied | {axis.name: axis.natural(points[:, column] + DIFFERENCE)}
                change = space.problem.residuals(nudged) - own
                gradient[:, column] = np.vecdot(pulls, change) / DIFFERENCE
        return data.likelihood.nll(residuals), gradient

    return slopes


def _block(
    plain: Space,
    best: Array,
    count: int,
    data: Datasets,
    inputs: Mapping[str, Array],
    hessian: Array,
    progress: Progress,
) -> tuple[Array, Array, Mask, Array, Array]:
    def residuals(varied: Mapping[str, Array]) -> Array:
        rows = varied[_ROW].astype(np.intp)
        free = {name: varied[name] for name in plain.names}
        return data.residuals(free | {name: values[rows] for name, values in inputs.items()}, rows)

    axes = {**plain.problem.axes, _ROW: auxiliary_axis(_ROW)}
    problem = replace(plain.problem, axes=axes, residuals=residuals, likelihood=data.likelihood)
    space = Space(problem, [*plain.names, _ROW])
    points = np.column_stack([np.tile(best, (count, 1)), np.arange(count)])
    if inputs:
        _restart(plain, space, points, progress)
    nll, settled = np.full(count, np.inf), np.zeros(count, dtype=bool)

    def nearly(_: float) -> None:
        progress(1)

    if slopes := _adjoint_slopes(plain, data, inputs):
        ended = descend_alike(plain, slopes, points[:, :-1], hessian, _TOLERANCE / 10, progress)
        points[:, :-1], nll, settled = ended
    left, most = np.flatnonzero(~settled), _jacobians_at_once(plain)
    for rows in (left[first : first + most] for first in range(0, len(left), most)):
        movable = np.tile(np.arange(len(best) + 1) < len(best), (len(rows), 1))
        watch = nearly if slopes else progress
        ends = descend(space, points[rows], movable, tolerance=_TOLERANCE, progress=watch)
        points[rows], nll[rows] = ends.points, ends.nll
        # A parameter that acts in steps has no slope to follow.
        settled[rows] = ends.converged & hessian.diagonal().all()

    for attempt in range(1 if plain.many else _ATTEMPTS):
        rows = np.flatnonzero(~settled & np.isfinite(nll))
        if not len(rows):
            break
        if not plain.many:
            points[rows] = _one_at_a_time(plain, space, points[rows], attempt == 0, nearly)
            nll[rows] = space.nll(points[rows])
        settled[rows] = _is_local_minimum(space, points[rows], nll[rows])
    squares = data.likelihood.squares(space.residuals(points))
    levels = np.zeros_like(squares) if data.levels is None else data.levels
    return points[:, :-1], nll + data.offsets, settled, squares, levels


def _one_at_a_time(
    plain: Space, space: Space, points: Array, widely: bool, progress: Progress
) -> Array:
    """Slopes mislead at a kink or a step. Scan each parameter, then hold it and refit the rest."""
    count, width = points.shape
    nudges = np.outer([-1, 1], np.geomspace(1e-6, 0.3, 12)).ravel()
    for column, axis in enumerate(plain.axes):
        tried = points[:, column] + np.append(0, nudges)[:, None]
        if widely:
            across = axis.scaled(axis.grid(*axis.span, 40))
            tried = np.vstack([tried, np.tile(across[:, None], count)])
        trials = np.tile(points, (len(tried), 1, 1))
        trials[..., column] = tried
        trials = space.clip(trials)
        nll = space.nll(trials.reshape(-1, width), progress).reshape(-1, count)
        points = trials[nll.argmin(axis=0), np.arange(count)]
        movable = np.tile(~np.isin(np.arange(width), (column, width - 1)), (count, 1))
        if movable.any():
            points = descend(space, points, movable, tolerance=_TOLERANCE, iterations=20).points
    return points


def _restart(plain: Space, space: Space, points: Array, progress: Progress) -> None:
    """Other inputs can make the best fit poor or impossible, so try starts all about it."""
    best, lowest = points[0, :-1].copy(), space.nll(points)
    steps = np.ones((1, len(best))) if plain.many else np.eye(len(best))
    about = best + np.vstack([sign * far * steps for far in _REACHES for sign in (1, -1)])
    for start in plain.clip(np.vstack([about, plain.scatter(12)])):
        progress(0)
        trial = np.column_stack([np.tile(start, (len(points), 1)), points[:, -1]])
        nll = space.nll(trial)
        points[nll < lowest] = trial[nll < lowest]
        lowest = np.minimum(lowest, nll)


def _is_local_minimum(space: Space, points: Array, nll: Array) -> Mask:
    """At a kink, or the edge of what is feasible, the slope is not zero and yet no step helps."""
    steps = _PROBE * np.eye(points.shape[1])[:-1]
    around = space.clip(points[:, None] + np.vstack([steps, -steps]))
    nearby = space.nll(around.reshape(-1, points.shape[1])).reshape(len(points), -1)
    return np.asarray(nearby.min(axis=1) > nll - 10 * _TOLERANCE)
