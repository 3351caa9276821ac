"""Thousands of refits at once, each to its own data or with its own inputs."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from explorer.equations import Array
from explorer.inference.optimiser import Mask, curvature, descend
from explorer.inference.problem import Progress, Space, auxiliary_axis, share
from explorer.inference.resampling import Datasets, Resampler

_ROW = " row"  # no parameter's name has a space
_MOST_IN_JACOBIAN = 1_000_000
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
    fitting = min(2 * problem.chunk, _MOST_IN_JACOBIAN // problem.likelihood.width)
    size, blocks, carried = max(1, fitting // (len(best) + 1)), [], []
    # A parameter that acts in steps has no slope to follow.
    stepped = not curvature(space, best[None], list(range(len(best))))[2][0].diagonal().all()
    for first in range(0, count, size):
        last = min(first + size, count)
        own = {name: values[first:last] for name, values in inputs.items()}
        watch = share(progress, first / count, last / count)
        data = resampler(last - first)
        blocks.append(_block(space, best, last - first, data, own, stepped, watch))
        carried.append(data.carried)
    points, nll, settled, squares, levels = map(np.concatenate, zip(*blocks, strict=True))
    kept = {name: np.concatenate([block[name] for block in carried]) for name in carried[0]}
    return Refits(points, nll, settled, squares, levels, kept)


def _block(
    plain: Space,
    best: Array,
    count: int,
    data: Datasets,
    inputs: Mapping[str, Array],
    stepped: bool,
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
    movable = np.tile(np.arange(len(best) + 1) < len(best), (count, 1))
    ends = descend(space, points, movable, tolerance=_TOLERANCE, progress=progress)
    points, nll, settled = ends.points, ends.nll, ends.converged & (not stepped)

    def nearly(_: float) -> None:
        progress(1)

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
