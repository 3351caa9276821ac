"""95% intervals from a model whose last state is filtered, and so is itself in doubt."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from explorer.equations import Array
from explorer.inference.cutoff import Cutoff
from explorer.inference.derived import Quantities, derived_intervals
from explorer.inference.intervals import Interval, Region
from explorer.inference.optimiser import descend
from explorer.inference.problem import Problem, Progress, Space, auxiliary_axis
from explorer.inference.profile import Penalised
from explorer.inference.search import Optimum

STATE_SCORE = "state_score"  # how many standard deviations the state is from the filter's estimate
_SCATTERED, _STARTS = 300, 4


@np.errstate(all="ignore")
def filtered_intervals(
    problem: Problem, quantities: Quantities, progress: Progress
) -> dict[str, Interval]:
    """The profile interval of each free parameter, and of each of the `quantities`.

    Those are given a `STATE_SCORE` too. An end that stops at its parameter's limit is open. There
    are none if the problem is infeasible wherever it is tried.
    """
    inner, space = Space(problem, problem.free), _with_score(problem)
    own = inner.clip(inner.scaled([axis.value for axis in inner.axes]))
    usual = inner.scatter(_SCATTERED)
    # Stretched to the limits as well, to find any far plateau that the data do not rule out.
    far = inner.lower + (inner.upper - inner.lower) * np.random.default_rng(0).random(usual.shape)
    tried = np.vstack([own, usual, far])
    nll = inner.nll(tried)
    if np.isinf(nll.min()):
        return {}
    starts = tried[np.unique([0, *nll.argsort()[:_STARTS]])]
    ends = descend(inner, starts, tolerance=1e-3, iterations=30, race=True)
    best, least = ends.points[ends.nll.argmin()], float(ends.nll.min())
    cutoff = Cutoff.of(inner, best)
    known, heights = np.vstack([best, tried, ends.points]), np.r_[least, nll, ends.nll]
    points = np.pad(known[heights <= least + cutoff.rise], ((0, 0), (0, 1)))
    # Beside the best fit, so that whatever a parameter or the score moves is seen to move.
    points = np.vstack([points, space.clip(points[0] + 1e-4 * np.eye(points.shape[1]))])
    optimum = Optimum(space, points[0], least, True, points[:1], None, np.inf)
    limits = {axis.name: Interval(*axis.limits, True, True) for axis in inner.axes}

    def wanted(varied: Mapping[str, Array]) -> dict[str, Array]:
        return {**{name: varied[name] for name in limits}, **quantities(varied)}

    found = derived_intervals(Region(optimum, cutoff, limits, points), wanted, progress)
    for axis in inner.axes:
        low, high = interval = found.get(axis.name, limits[axis.name])
        reached = np.abs(axis.scaled(np.array([low, high])) - axis.scaled(np.array(axis.limits)))
        found[axis.name] = replace(
            interval, open_low=bool(reached[0] < 1e-3), open_high=bool(reached[1] < 1e-3)
        )
    return found


def _with_score(problem: Problem) -> Space:
    def residuals(varied: Mapping[str, Array]) -> Array:
        return np.column_stack([problem.residuals(varied), varied[STATE_SCORE]])

    scored = replace(
        problem,
        axes={**problem.axes, STATE_SCORE: auxiliary_axis(STATE_SCORE)},
        residuals=residuals,
        likelihood=Penalised((), inner=problem.likelihood),
    )
    return Space(scored, (*problem.free, STATE_SCORE))
