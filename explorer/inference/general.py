"""Minimising an objective that is not a sum of squares, such as a workbook's own cell."""

import numpy as np

from explorer.equations import Array
from explorer.inference.optimiser import Descent
from explorer.inference.problem import Progress, Space

_DIFFERENCE = 5e-8
_ITERATIONS = 2000


def descend_generally(space: Space, starts: Array, progress: Progress) -> Descent:
    """SciPy's bounded quasi-Newton search from each start, with each gradient from one batch."""
    ends, trails = [], []
    for done, start in enumerate(starts):
        trail = [start]
        ends.append(_descend(space, trail, lambda f, done=done: progress((done + f) / len(starts))))
        trails.append(trail)
    longest = max(map(len, trails))
    padded = np.array([trail + trail[-1:] * (longest - len(trail)) for trail in trails])
    points = padded[:, -1]
    return Descent(points, space.nll(points), np.array(ends), padded.transpose(1, 0, 2))


def _descend(space: Space, trail: list[Array], progress: Progress) -> bool:
    from scipy.optimize import Bounds, minimize  # slow to import, and seldom needed

    count = len(trail[0])
    first = float(space.nll(trail[0][None])[0])
    scale = abs(first) or 1.0

    def value_and_slope(at: Array) -> tuple[float, Array]:
        progress(1 - 0.5 ** (len(trail) / (count + 10)))
        nudges = np.where(at + _DIFFERENCE > space.upper, -_DIFFERENCE, _DIFFERENCE)
        values = (space.nll(np.vstack([at, at + np.diag(nudges)])) - first) / scale
        if not np.isfinite(values[0]):
            return 1.0, np.zeros(count)  # worse than the start, so the search steps back
        return float(values[0]), np.nan_to_num((values[1:] - values[0]) / nudges, posinf=0.0)

    result = minimize(
        value_and_slope,
        trail[0],
        jac=True,
        method="L-BFGS-B",
        bounds=Bounds(space.lower, space.upper),
        callback=lambda at: trail.append(np.array(at)),
        options={"maxiter": _ITERATIONS, "maxcor": 100, "ftol": 1e-14, "gtol": 1e-9},
    )
    trail.append(result.x)
    # With differences for derivatives, the line search often gives out just at the optimum.
    free = ~np.where(result.jac > 0, result.x <= space.lower, result.x >= space.upper)
    return bool(np.abs(result.jac * free).max() < 1e-4)
