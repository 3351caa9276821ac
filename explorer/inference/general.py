"""Minimising an objective that is not a sum of squares, such as a workbook's own cell."""

import numpy as np

from explorer.equations import Array
from explorer.inference.optimiser import Descent
from explorer.inference.problem import Progress, Space

_DIFFERENCE = 5e-8
_PROBE = 1e-4
_ITERATIONS = 2000
_ROUNDS = 4


@np.errstate(all="ignore")
def descend_generally(space: Space, starts: Array, progress: Progress) -> Descent:
    """SciPy's bounded quasi-Newton search from each start, with each gradient from one batch."""
    ends: list[bool] = []
    trails = []
    for start in starts:
        trails.append([start])
        ends.append(_settle(space, trails[-1], lambda f: progress((len(ends) + f) / len(starts))))
    longest = max(map(len, trails))
    padded = np.array([trail + trail[-1:] * (longest - len(trail)) for trail in trails])
    points = padded[:, -1]
    return Descent(points, space.nll(points), np.array(ends), padded.transpose(1, 0, 2))


def _settle(space: Space, trail: list[Array], progress: Progress) -> bool:
    """Tolerances are relative to the starting value, so a search that falls far starts again."""
    value = float(space.nll(trail[0][None])[0])
    for _ in range(_ROUNDS):
        before, value = value, _descend(space, trail, value, progress)
        settled = _settled(space, trail[-1], value)
        if value >= before or (settled and abs(value) > 1e-3 * abs(before)):
            break
    return settled


def _descend(space: Space, trail: list[Array], first: float, progress: Progress) -> float:
    """Extend the trail from its end, where the value is `first`, and give the value reached."""
    from scipy.optimize import Bounds, minimize  # slow to import, and seldom needed

    count, scale = len(trail[0]), max(abs(first), 1e-100) if first else 1.0

    def value_and_slope(at: Array) -> tuple[float, Array]:
        progress(1 - 0.5 ** (len(trail) / (count + 10)))
        nudges = np.where(at + _DIFFERENCE > space.upper, -_DIFFERENCE, _DIFFERENCE)
        values = (space.nll(np.vstack([at, at + np.diag(nudges)])) - first) / scale
        if not np.isfinite(values[0]):
            return 1.0, np.zeros(count)  # worse than the start, so the search steps back
        return float(values[0]), np.nan_to_num((values[1:] - values[0]) / nudges, posinf=0.0)

    result = minimize(
        value_and_slope,
        trail[-1],
        jac=True,
        method="L-BFGS-B",
        bounds=Bounds(space.lower, space.upper),
        callback=lambda at: trail.append(np.array(at)),
        options={"maxiter": _ITERATIONS, "maxcor": 100, "ftol": 1e-13, "gtol": 1e-9},
    )
    trail.append(result.x)
    return float(space.nll(result.x[None])[0])


def _settled(space: Space, point: Array, value: float) -> bool:
    """Whether each parameter is at the foot of its own parabola, on a bound, or has no effect.

    The search's own verdict is no use: with differences for derivatives, its line search often
    gives out just at the optimum.
    """
    steps = _PROBE * np.eye(len(point))
    up, down = np.split(space.nll(space.clip(point + np.vstack([steps, -steps]))) - value, 2)
    slack = 1e-12 * abs(value)
    bounded = (point + _PROBE > space.upper) | (point - _PROBE < space.lower)
    level = np.abs(up - down) <= 0.2 * (up + down) + slack
    return bool(np.where(bounded, np.minimum(up, down) >= -slack, level).all())
