"""95% intervals of quantities that follow from the parameters.

A quantity's profile interval runs from its least to its greatest value among the fits that the
cutoff admits. Every end of every quantity is sought at once, by sequential quadratic programming.
"""

from collections.abc import Callable, Mapping

import numpy as np

from explorer.equations import Array
from explorer.inference.cutoff import Z_95
from explorer.inference.intervals import Interval, Region, normal_covariance
from explorer.inference.optimiser import Mask, curvature
from explorer.inference.problem import Progress, unwatched

Quantities = Callable[[Mapping[str, Array]], Mapping[str, Array]]
"""Given equally long arrays for the free parameters, each quantity's value for every set."""

_STEP = 1e-5
_ROUNDS = 12
_SHARES = np.array([1.0, 0.6, 0.3, 0.1, 0.02])  # of a full step
_CLOSE = 0.005  # of the distance from the estimate to an end
_FLAT = 1e-3


@np.errstate(all="ignore")
def derived_intervals(
    region: Region, quantities: Quantities, progress: Progress = unwatched
) -> dict[str, Interval]:
    """The interval of each of the `quantities` that has a value and that the parameters move."""
    if not region.intervals:
        return {}
    space, best = region.optimum.space, region.optimum.point
    others = best + _STEP * np.eye(len(best)) if space.many else region.points
    points = np.vstack([best, others])
    found = quantities(space.natural(points))
    names = [
        name
        for name, values in found.items()
        if np.isfinite(values[0]) and (np.abs(values - values[0]) > 1e-12 * abs(values[0])).any()
    ]
    if not names:
        return {}

    def function(at: Array) -> Array:
        every = quantities(space.natural(at))
        return np.column_stack([every[name] for name in names])

    values = np.column_stack([found[name] for name in names])
    if np.isinf(region.cutoff.reach):
        ends = [Interval(np.nanmin(each), np.nanmax(each), True, True) for each in values.T]
    elif space.many:
        ends = _delta(region, values)
    else:
        ends = _extremes(region, function, points, values, progress)
    return dict(zip(names, ends, strict=True))


def _delta(region: Region, values: Array) -> list[Interval]:
    """By the delta method: on the log scale for a positive quantity, so that it stays positive."""
    slopes = np.nan_to_num((values[1:] - values[0]) / _STEP, posinf=0, neginf=0)
    variances = (slopes * (normal_covariance(region.optimum) @ slopes)).sum(axis=0)
    found = []
    for value, half in zip(values[0], region.cutoff.reach * np.sqrt(variances), strict=True):
        if value <= 0:
            found.append(Interval(float(value - half), float(value + half), False, False))
            continue
        factor, vast = np.exp(min(half / value, np.log(1e3))), bool(half / value > np.log(1e3))
        found.append(Interval(float(value / factor), float(value * factor), vast, vast))
    return found


def _extremes(
    region: Region,
    function: Callable[[Array], Array],
    points: Array,
    values: Array,
    progress: Progress,
) -> list[Interval]:
    """Climb from the most extreme of the `points`. A row is one end: lows first, and then highs."""
    space, cutoff, least = region.optimum.space, region.cutoff, region.optimum.nll
    count, width = values.shape[1], points.shape[1]
    which, sign = np.tile(np.arange(count), 2), np.repeat([-1.0, 1.0], count)
    centre = sign * values[0, which]

    def heights(at: Array, rows: np.ndarray) -> Array:
        """Each row's own quantity, signed so that more is further, at (layer, row, parameter)."""
        every = function(at.reshape(-1, width)).reshape(len(at), len(rows), count)
        return np.asarray(sign[rows] * every[:, np.arange(len(rows)), which[rows]])

    signed = np.where(np.isfinite(values[:, which]), sign * values[:, which], -np.inf)
    here, ends = points[signed.argmax(axis=0)], signed.max(axis=0)
    unbounded = space.on_bound(here).any(axis=1)
    rows = np.arange(2 * count)
    for done in range(_ROUNDS):
        progress(done / _ROUNDS)
        at = here[rows]
        nll, gradient, hessian = curvature(space, at, list(range(width)))
        near = heights(at + _STEP * np.eye(width + 1, width, -1)[:, None], rows)
        slope = np.nan_to_num((near[1:] - near[0]).T / _STEP, posinf=0, neginf=0)
        room = cutoff.quadratic(least + cutoff.rise - nll)
        step, price = _step(slope, gradient, hessian, room, np.zeros(at.shape, dtype=bool))
        held = np.where(step > 0, at > space.upper - 1e-3, at < space.lower + 1e-3)
        if held.any():
            step, price = _step(slope, gradient, hessian, room, held)
        trials = space.clip(at + _SHARES[:, None, None] * step)
        rise = space.nll(trials.reshape(-1, width)).reshape(len(_SHARES), -1) - least
        reached = heights(trials, rows)

        # A point outside pays for its excess; one just outside is drawn back to the edge.
        excess = np.maximum(cutoff.quadratic(rise - cutoff.rise), 0)
        merit = np.nan_to_num(reached - 1.5 * price * excess, nan=-np.inf, neginf=-np.inf)
        close = cutoff.depth(rise) < 1.03 * Z_95
        edge = np.where(close & np.isfinite(reached), reached - price * excess, -np.inf)
        pick, column = merit.argmax(axis=0), np.arange(len(rows))
        further = edge.max(axis=0) > ends[rows]
        bounded = space.on_bound(trials[edge.argmax(axis=0), column]).any(axis=1)
        vanishes = (close & ~np.isfinite(reached)).any(axis=0)
        unbounded[rows] = np.where(further, bounded, unbounded[rows]) | vanishes
        ends[rows] = np.maximum(ends[rows], edge.max(axis=0))
        gain = merit[pick, column] - (near[0] - 1.5 * price * np.maximum(-room, 0))
        here[rows] = trials[pick, column]
        rows = rows[gain > _CLOSE * (ends - centre)[rows]]
        if not len(rows):
            break
    return [
        Interval(float(-ends[i]), float(ends[i + count]), *map(bool, unbounded[[i, i + count]]))
        for i in range(count)
    ]


def _step(
    slope: Array, gradient: Array, hessian: Array, room: Array, held: Mask
) -> tuple[Array, Array]:
    """The step that climbs `slope` furthest as nll rises by `room`, and the climb per unit nll."""
    free = ~held
    masked = np.nan_to_num(hessian * (free[:, None] & free[..., None]), posinf=0, neginf=0)
    eigenvalues, directions = np.linalg.eigh(masked)
    inverse = directions / np.maximum(eigenvalues, _FLAT)[:, None] @ directions.transpose(0, 2, 1)
    up, back = ((inverse @ (each * free)[..., None])[..., 0] * free for each in (slope, gradient))
    slack = np.maximum(2 * room + (gradient * back).sum(axis=1), 1e-12)
    price = np.sqrt((slope * up).sum(axis=1) / slack)
    step = np.nan_to_num(up / price[:, None] - back, posinf=0, neginf=0)
    return step / np.maximum(np.abs(step).max(axis=1, keepdims=True), 1), price
