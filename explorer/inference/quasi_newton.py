"""BFGS over a batch of problems that are all much like one whose Hessian is known."""

from collections.abc import Callable

import numpy as np

from explorer.equations import Array
from explorer.inference.optimiser import FLAT, LONGEST_STEP, Mask, Rows
from explorer.inference.problem import Progress, Space

Slopes = Callable[[Array, Rows], tuple[Array, Array]]
"""nll and its gradient at some points, each in the problem of its own row."""

_ITERATIONS = 200
_LEAST_CURVATURE = 0.01  # that a first step assumes
_FLATTEST = 0.2  # the least share of its curvature along a step that an update leaves
_SUFFICIENT = 1e-4  # of the fall that the slope promises


@np.errstate(all="ignore")
def descend_alike(
    space: Space,
    slopes: Slopes,
    starts: Array,
    hessian: Array,
    tolerance: float,
    progress: Progress,
) -> tuple[Array, Array, Mask]:
    """Where each row ends, its nll, and whether it converged.

    It has when a full step promises less than `tolerance`, both by the shared `hessian` and by what
    the row has learnt of its own.
    """
    sizes, directions = np.linalg.eigh(hessian)
    inverse = directions / np.maximum(sizes, _LEAST_CURVATURE) @ directions.T
    points, converged = starts.copy(), np.zeros(len(starts), dtype=bool)
    nll, gradient = slopes(points, np.arange(len(points)))
    rows, reach = np.flatnonzero(np.isfinite(nll)), np.ones(len(points))
    history: list[tuple[Array, Array, Array]] = []
    for done in range(_ITERATIONS):
        progress(1 - 0.9**done * len(rows) / len(points))
        here, slope = points[rows], gradient[rows]
        unbound = ~np.where(slope > 0, here <= space.lower, here >= space.upper)
        slope = slope * unbound
        full = -_solved(inverse, history, slope) * unbound
        shared = (slope @ directions) ** 2 @ (1 / (np.maximum(sizes, 0) + FLAT))
        converged[rows] = np.maximum(shared, -np.vecdot(slope, full)) / 2 < tolerance
        if not (going := ~converged[rows] & (reach[rows] > 1e-6)).all():
            rows, unbound = rows[going], unbound[going]
            here, slope, full = here[going], slope[going], full[going]
            history = [(step[going], turn[going], by[going]) for step, turn, by in history]
        if not len(rows):
            break
        shares = reach[rows] * np.minimum(1, LONGEST_STEP / np.abs(full).max(axis=1))
        trial = space.clip(here + shares[:, None] * full)
        step, (value, new) = trial - here, slopes(trial, rows)
        turn = np.nan_to_num((new - gradient[rows]) * unbound, posinf=0, neginf=0)
        better = value < nll[rows] + _SUFFICIENT * np.minimum(np.vecdot(slope, step), 0)
        turn = _damped(step, turn, -shares[:, None] * slope)
        met = np.vecdot(step, turn)
        history.append((step, turn, np.where(better & (met > 0), 1 / met, 0.0)[:, None]))
        reach[rows] = np.where(better, np.minimum(4 * reach[rows], 1), reach[rows] / 3)
        moved = rows[better]
        points[moved], nll[moved], gradient[moved] = trial[better], value[better], new[better]
    return points, np.where(np.isnan(nll), np.inf, nll), converged


def _damped(step: Array, turn: Array, expected: Array) -> Array:
    """Powell's blend of a gradient's `turn` with the `expected`, where nll is flat or concave."""
    met, assumed = np.vecdot(step, turn), np.vecdot(step, expected)
    share = np.where(met < _FLATTEST * assumed, (1 - _FLATTEST) * assumed / (assumed - met), 1.0)
    return np.asarray(expected + share[:, None] * (turn - expected))


def _solved(inverse: Array, history: list[tuple[Array, Array, Array]], slope: Array) -> Array:
    """Each row's `slope` times the `inverse`, as that row's `history` has updated it."""
    found, shares = slope.copy(), []
    for step, turn, by in reversed(history):
        shares.append(by * np.vecdot(step, found)[:, None])
        found -= shares[-1] * turn
    found = found @ inverse
    for (step, turn, by), share in zip(history, reversed(shares), strict=True):
        found += step * (share - by * np.vecdot(turn, found)[:, None])
    return found
