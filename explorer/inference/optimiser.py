"""Levenberg-Marquardt over a batch: many starts, or many refits, for the price of one."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from explorer.equations import Array
from explorer.inference.problem import Curvature, Progress, Space, unwatched

Mask = NDArray[np.bool_]
Rows = NDArray[np.intp]

DIFFERENCE = 1e-7
_PROBE, _BEND, _SIZINGS = (
    1e-4,
    1e-7,
    3,
)  # for second differences: the first step, the aim, the tries
LONGEST_STEP = 1.0
# A direction with less curvature than this is flat: crossing all of it changes nll by nothing.
FLAT = 1e-6
_ROUNDING, _NEAR = 1e-9, 1.0  # changes in nll: one that may be noise, and one near an optimum
_LAP = 6  # iterations over which a row's pace is judged
_NO_RIVAL = 3.0  # an optimum this much worse than the best is of no interest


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
        nudged[layer, :, column] += DIFFERENCE
    stack = space.residuals(nudged.reshape(-1, width)).reshape(len(columns) + 1, count, -1)
    residuals = stack[0]
    jacobian = ((stack[1:] - residuals) / DIFFERENCE).transpose(1, 0, 2)
    jacobian[~np.isfinite(jacobian)] = 0.0
    likelihood = space.problem.likelihood
    weighted = jacobian * likelihood.weights(residuals)[:, None, :]
    gradient = (jacobian @ likelihood.gradient(residuals)[:, :, None])[:, :, 0]
    hessian = weighted @ jacobian.transpose(0, 2, 1)
    if (held := space.problem.hessian) is not None:
        hessian += held[np.ix_(columns, columns)]
    elif likelihood.opaque:
        sign = likelihood.gradient(residuals)[:, :1, None]
        hessian += sign * _second_differences(space, points, columns, residuals[:, 0])
    return likelihood.nll(residuals), gradient, hessian


@np.errstate(all="ignore")
def _second_differences(space: Space, points: Array, columns: list[int], centre: Array) -> Array:
    """The Hessian of an opaque objective, whose value at each of the `points` is `centre`.

    Its parameters may be of any scale, so each step is sized to bend it by about the same.
    """
    count, width = points.shape
    axes = np.eye(width)[columns]

    def rises(moves: Array) -> Array:
        moved = (points[:, None] + moves).reshape(-1, width)
        return space.residuals(moved)[:, 0].reshape(count, -1) - centre[:, None]

    steps = np.full((count, len(columns)), _PROBE)
    wanted = np.maximum(_BEND, 1e-10 * np.abs(centre))[:, None]
    for trial in range(_SIZINGS):
        moves = steps[..., None] * axes
        up, down = np.split(rises(np.concatenate([moves, -moves], axis=1)), 2, axis=1)
        factors = np.where(np.isfinite(up + down), np.sqrt(wanted / np.abs(up + down)), 0.01)
        sized = np.clip(steps * factors, DIFFERENCE / 100, 100 * _PROBE)
        if trial == _SIZINGS - 1 or (np.abs(np.log10(sized / steps)) < 1).all():
            break
        steps = sized
    hessian = (up + down)[..., None] * np.eye(len(columns))
    first, second = np.triu_indices(len(columns), 1)
    if len(first):
        mixed = rises(moves[:, first] + moves[:, second]) - up[:, first] - up[:, second]
        hessian[:, first, second] = hessian[:, second, first] = mixed
    return np.nan_to_num(hessian / (steps[:, None] * steps[..., None]), posinf=0, neginf=0)


@np.errstate(all="ignore")
def descend(
    space: Space,
    starts: Array,
    movable: Mask | None = None,
    *,
    tolerance: float = 1e-11,
    iterations: int = 200,
    race: bool = False,
    own: Curvature | None = None,
    progress: Progress = unwatched,
) -> Descent:
    """Minimise nll from each row of `starts`, changing only its `movable` entries.

    A row has converged when a full Gauss-Newton step promises less than `tolerance`. In a `race`
    the rows are rivals on one problem, and those that cannot matter are dropped. A model's `own`
    curvature takes the place of differences, if every entry is movable.
    """
    points = starts.copy()
    movable = np.ones(points.shape, dtype=bool) if movable is None else movable
    columns = np.flatnonzero(movable.any(axis=0)).tolist()
    movable, lower, upper = movable[:, columns], space.lower[columns], space.upper[columns]
    measure = own or partial(curvature, columns=columns)
    nll, gradient, hessian = measure(space, points)
    nll[np.isnan(nll)] = np.inf
    converged = np.zeros(len(points), dtype=bool)
    damping = np.ones(len(points))
    learnt = np.zeros(hessian.shape)  # what a model's own Hessian has been found to lack
    trail, record = [points.copy()], [nll.copy()]
    rows = np.flatnonzero(np.isfinite(nll))

    for done in range(iterations):
        progress(1 - 0.9**done * len(rows) / len(points))
        trial, slope = points[rows], gradient[rows]
        here = trial[:, columns]
        unbound = movable[rows] & ~np.where(slope > 0, here <= lower, here >= upper)
        step, predicted_fall = _step(slope, hessian[rows], unbound, damping[rows])
        trial[:, columns] = np.minimum(np.maximum(here + step, lower), upper)
        step = trial[:, columns] - here
        stalled = np.abs(step).max(axis=1, initial=0.0) < 1e-12
        converged[rows] = predicted_fall < tolerance
        if stalled.any():  # by rounding, or where the residuals turn and the promise is empty
            level = np.abs(slope * unbound).max(axis=1, initial=0.0) < 1e-3
            converged[rows] |= stalled & (level | (predicted_fall < 1e-5))
        going = ~(converged[rows] | stalled)
        if race:
            going &= ~_beaten(points, record, rows, converged)
        rows, trial, step = rows[going], trial[going], step[going]
        if not len(rows):
            break

        gradient_change = (hessian[rows] @ step[..., None])[..., 0]
        expected = -((gradient[rows] + gradient_change / 2) * step).sum(axis=1)
        found = measure(space, trial)
        gain = nll[rows] - found[0]
        if own:  # its slopes are exact, so they show what rounding hides, and the true curvature
            by_slopes = -((gradient[rows] + found[1]) * step).sum(axis=1) / 2
            gain = np.where(np.abs(gain) < _ROUNDING, by_slopes, gain)
            updated = _secant(found[2] + learnt[rows], step, found[1] - gradient[rows])
            near = ((gain > 0) & (gain < _NEAR))[:, None, None]
            learnt[rows] = np.where(near, updated - found[2], 0.0)
            found[2][:] += learnt[rows]
        better = gain > 0
        # After a poor step, damp by at least the curvature met, so that the next is shorter.
        met = np.abs(expected) / np.maximum((step * step).sum(axis=1), 1e-300)
        eased = np.maximum(0.1, 1 - (2 * np.minimum(gain / expected, 1) - 1) ** 3)
        damping[rows] = np.where(
            better & (gain > 0.1 * expected) & (expected > 0),
            np.maximum(damping[rows] * eased, FLAT),
            2 * (damping[rows] + met),
        )
        for kept, new in zip((points, nll, gradient, hessian), (trial, *found), strict=True):
            kept[rows[better]] = new[better]
        if race:
            trail.append(points.copy())
            record.append(nll.copy())
    return Descent(points, nll, converged, np.array(trail))


def _secant(hessian: Array, step: Array, turn: Array) -> Array:
    """The `hessian` after a BFGS update, by which it gives the gradient's `turn` over a `step`."""
    implied = (hessian @ step[..., None])[..., 0]
    met, assumed = ((each * step).sum(axis=1)[:, None, None] for each in (turn, implied))
    new = turn[:, None] * turn[..., None] / met - implied[:, None] * implied[..., None] / assumed
    return np.where((met > 0) & (assumed > 0), hessian + new, hessian)


def _step(gradient: Array, hessian: Array, unbound: Mask, damping: Array) -> tuple[Array, Array]:
    """The damped step, and the fall in nll that an undamped one promises."""
    eigenvalues, directions = np.linalg.eigh(hessian * (unbound[:, None] & unbound[..., None]))
    eigenvalues, along = (
        np.maximum(eigenvalues, 0.0),
        ((gradient * unbound)[:, None] @ directions)[:, 0],
    )
    shares = -along / (eigenvalues + damping[:, None])
    shares = np.minimum(np.maximum(shares, -LONGEST_STEP), LONGEST_STEP)
    predicted_fall = (along * along / (eigenvalues + FLAT)).sum(axis=1) / 2
    return (directions @ shares[..., None])[..., 0] * unbound, predicted_fall


def _beaten(points: Array, record: list[Array], rows: Rows, converged: Mask) -> Mask:
    """Rows that are on a better row's track, or are far behind and hardly gaining."""
    nll = record[-1]
    close = np.abs(points[rows, None] - points).max(axis=2) < 0.05
    if rows[0] == 0:  # its path is the one on show, so it goes all the way
        close[0] &= converged
    beaten = (close & (nll < nll[rows, None])).any(axis=1)
    if len(record) > _LAP:
        pace = record[-_LAP - 1][rows] - nll[rows]
        beaten |= nll[rows] - 20 * pace > nll.min() + _NO_RIVAL
    return np.asarray(beaten)


def refit(space: Space, candidates: Array, movable: Mask, tolerance: float = 1e-4) -> Descent:
    """Descend from the best of each row's candidate starts, shaped (candidate, row, column)."""
    nll = space.nll(candidates.reshape(-1, candidates.shape[2])).reshape(candidates.shape[:2])
    starts = candidates[nll.argmin(axis=0), np.arange(candidates.shape[1])]
    return descend(space, starts, movable, tolerance=tolerance, iterations=40)
