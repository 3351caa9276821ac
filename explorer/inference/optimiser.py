"""Levenberg-Marquardt over a batch: many starts, or many refits, for the price of one."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from explorer.equations import Array
from explorer.inference.problem import Progress, Space, unwatched

Mask = NDArray[np.bool_]

_DIFFERENCE = 1e-7
_LONGEST_STEP = 1.0
# A direction with less curvature than this is flat: crossing all of it changes nll by nothing.
_FLAT = 1e-6


@dataclass(frozen=True)
class Descent:
    """Where each start ended. `trail` has every start's position after each iteration."""

    points: Array
    nll: Array
    converged: Mask
    trail: Array


def curvature(space: Space, points: Array, columns: list[int]) -> tuple[Array, Array, Array]:
    """nll, with its gradient and Gauss-Newton Hessian in the given columns, from one model call."""
    count, width = points.shape
    nudged = np.repeat(points[None], len(columns) + 1, axis=0)
    for layer, column in enumerate(columns, start=1):
        nudged[layer, :, column] += _DIFFERENCE
    stack = space.residuals(nudged.reshape(-1, width)).reshape(len(columns) + 1, count, -1)
    residuals = stack[0]
    jacobian = ((stack[1:] - residuals) / _DIFFERENCE).transpose(1, 0, 2)
    jacobian[~np.isfinite(jacobian)] = 0.0
    likelihood = space.problem.likelihood
    weighted = jacobian * likelihood.weights(residuals)[:, None, :]
    gradient = (weighted @ residuals[:, :, None])[:, :, 0]
    return likelihood.nll(residuals), gradient, weighted @ jacobian.transpose(0, 2, 1)


@np.errstate(all="ignore")
def descend(
    space: Space,
    starts: Array,
    movable: Mask | None = None,
    *,
    tolerance: float = 1e-11,
    iterations: int = 200,
    race: bool = False,
    progress: Progress = unwatched,
) -> Descent:
    """Minimise nll from each row of `starts`, changing only its `movable` entries.

    A row has converged when a full Gauss-Newton step promises less than `tolerance`. In a `race`
    the rows are rivals on one problem, and a row that has joined a better one's track is dropped.
    """
    points = starts.copy()
    movable = np.ones(points.shape, dtype=bool) if movable is None else movable
    columns = np.flatnonzero(movable.any(axis=0)).tolist()
    movable, lower, upper = movable[:, columns], space.lower[columns], space.upper[columns]
    identity = np.eye(len(columns))
    nll, gradient, hessian = curvature(space, points, columns)
    nll[np.isnan(nll)] = np.inf
    converged = np.zeros(len(points), dtype=bool)
    damping = np.ones(len(points))
    trail = [points.copy()]
    rows = np.flatnonzero(np.isfinite(nll))

    for _ in range(iterations):
        progress(1 - len(rows) / len(points))
        here, slope = points[rows][:, columns], gradient[rows]
        loose = movable[rows] & ~np.where(slope > 0, here <= lower, here >= upper)
        slope = slope * loose
        # One decomposition gives both the undamped promise and the damped step.
        bends, directions = np.linalg.eigh(hessian[rows] * (loose[:, None] & loose[..., None]))
        bends = np.maximum(bends, 0.0)
        along = (slope[:, None] @ directions)[:, 0]
        promise = (along * along / (bends + _FLAT)).sum(axis=1) / 2
        shares = -along / (bends + damping[rows, None])
        shares = np.minimum(np.maximum(shares, -_LONGEST_STEP), _LONGEST_STEP)
        step = (directions @ shares[..., None])[..., 0] * loose
        stalled = np.abs(step).max(axis=1, initial=0.0) < 1e-9
        # Rounding in the differences can stall a row just short of the tolerance.
        converged[rows] = promise < np.where(stalled, max(tolerance, 1e-6), tolerance)
        going = ~(converged[rows] | stalled)
        if race:
            going &= ~_overtaken(points, nll, rows)
        rows, here, slope, step = rows[going], here[going], slope[going], step[going]
        if not len(rows):
            break

        trial = points[rows]
        trial[:, columns] = np.minimum(np.maximum(here + step, lower), upper)
        step = trial[:, columns] - here
        bent = ((hessian[rows] + _FLAT * identity) @ step[..., None])[..., 0]
        expected = -((slope + bent / 2) * step).sum(axis=1)
        new_nll, new_gradient, new_hessian = curvature(space, trial, columns)
        gain = nll[rows] - new_nll
        better = gain > 0
        # After a refusal, damp by at least the curvature met, so that the next step is shorter.
        met = np.abs(expected) / (step * step).sum(axis=1).clip(1e-300)
        eased = np.maximum(0.1, 1 - (2 * np.clip(gain / expected, 0, 1) - 1) ** 3)
        damping[rows] = np.where(
            better, np.maximum(damping[rows] * eased, _FLAT), 2 * (damping[rows] + met)
        )
        moved = rows[better]
        points[moved], nll[moved] = trial[better], new_nll[better]
        gradient[moved], hessian[moved] = new_gradient[better], new_hessian[better]
        if race:
            trail.append(points.copy())
    return Descent(points, nll, converged, np.array(trail))


def _overtaken(points: Array, nll: Array, rows: NDArray[np.intp]) -> Mask:
    close = np.abs(points[rows, None] - points).max(axis=2) < 0.05
    return np.asarray((close & (nll < nll[rows, None])).any(axis=1))


def refit(space: Space, candidates: Array, movable: Mask, tolerance: float = 1e-4) -> Descent:
    """Descend from the best of each row's candidate starts, shaped (candidate, row, column)."""
    nll = space.nll(candidates.reshape(-1, candidates.shape[2])).reshape(candidates.shape[:2])
    starts = candidates[nll.argmin(axis=0), np.arange(candidates.shape[1])]
    return descend(space, starts, movable, tolerance=tolerance, iterations=40)
