"""Finding the best optimum, and any rival to it, from many starts."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from explorer.data.errors import InputError
from explorer.equations import Array
from explorer.inference.optimiser import Descent, curvature, descend
from explorer.inference.problem import Progress, Space, unwatched

STARTS = 12
_CANDIDATES_PER_PARAMETER = 64


@dataclass(frozen=True)
class Optimum:
    """The best point found, on the search scale, and how it was reached."""

    space: Space
    point: Array
    nll: float
    converged: bool
    path: Array
    rival: Array | None  # the next best optimum, if there is a separate one
    rival_nll: float

    @cached_property
    def hessian(self) -> Array:
        """The curvature of nll there."""
        every = list(range(len(self.point)))
        return np.asarray(curvature(self.space, self.point[None], every)[2][0])

    @property
    def values(self) -> dict[str, float]:
        """The free parameters' best values, by name."""
        return {name: float(value) for name, value in self.space.natural(self.point).items()}


def search(space: Space, progress: Progress = unwatched, hint: Array | None = None) -> Optimum:
    """Descend from the current values, from the guess, and from points all over the ranges."""
    likelihood = space.problem.likelihood
    general = likelihood.opaque or not likelihood.calibrated
    starts = _starts(space)[: STARTS // 3 if general else None]
    starts = starts if hint is None else np.vstack([starts, hint])
    if general:
        descent = descend_generally(space, starts, progress)
    else:
        own = space.problem.slopes.curvature if space.many else None
        descent = descend(space, starts, race=True, own=own, progress=progress)
    best = int(descent.nll.argmin())
    point, nll, converged = descent.points[best], descent.nll[best], descent.converged[best]
    if not converged and not space.many:
        point, nll, converged = _polish(space, point)
    # The user's own start makes the most telling path, provided that it led here.
    walker = 0 if np.abs(descent.points[0] - point).max() < 0.2 else best
    path = np.vstack([descent.trail[:, walker], point])
    path = path[np.r_[True, np.diff(path, axis=0).any(axis=1)]]
    return Optimum(space, point, float(nll), bool(converged), path, *_rival(space, descent, point))


def _starts(space: Space) -> Array:
    current = space.scaled([axis.value for axis in space.axes])
    guess = space.scaled([axis.guess for axis in space.axes])
    if space.many:  # in so many dimensions, scattered starts find nothing
        own = space.clip(np.array([current, guess]))
        here, guessed = space.nll(own)
        if np.isfinite(min(here, guessed)):
            return own if guessed < here else own[:1]
    spread = space.scatter(_CANDIDATES_PER_PARAMETER * min(len(current), 8))
    # Stretched over the whole of the limits, for when the plausible ranges hold nothing feasible.
    stretch = (spread - spread.min(axis=0)) / np.maximum(np.ptp(spread, axis=0), 1e-12)
    for others in (spread, space.lower + stretch * (space.upper - space.lower)):
        candidates = space.clip(np.vstack([current, guess, others]))
        nll = space.nll(candidates)
        feasible = np.flatnonzero(np.isfinite(nll))
        if len(feasible):
            break
    else:
        names = " and ".join(dict.fromkeys(name.partition("[")[0] for name in space.names))
        raise InputError(
            f"There is nothing to fit: at every value of {names} that was tried, "
            f"{space.problem.infeasible}. Free another parameter, or change a fixed one."
        )
    # Promising starts find the optimum quickly; arbitrary ones find its rivals.
    promising = feasible[nll[feasible].argsort()][: STARTS // 2]
    order = dict.fromkeys([*feasible[:2], *promising, *feasible[2:]])
    return candidates[list(order)[:STARTS]]


def _polish(space: Space, point: Array) -> tuple[Array, float, bool]:
    """Finish without derivatives, as a kink or the edge of the feasible region demands."""
    from scipy.optimize import Bounds, minimize  # slow to import, and seldom needed

    inward = np.where(point + 0.02 > space.upper, -0.02, 0.02)
    simplex = np.vstack([point, point + np.diag(inward)])
    options: Any = {"initial_simplex": simplex, "xatol": 1e-6, "fatol": 1e-8}

    def nll(at: Array) -> float:
        return float(space.nll(at[None])[0])

    result = minimize(
        nll,
        point,
        method="Nelder-Mead",
        bounds=Bounds(space.lower, space.upper),
        options=options | {"maxfev": 400 * len(point)},
    )
    return result.x, result.fun, result.success


def _rival(space: Space, descent: Descent, best: Array) -> tuple[Array | None, float]:
    distant = descent.converged & (np.abs(descent.points - best).max(axis=1) > 0.1)
    for row in sorted(np.flatnonzero(distant), key=lambda row: descent.nll[row]):
        # Two ends of one flat ridge are not rivals: there must be a hill between them.
        between = np.linspace(best, descent.points[row], 9)
        if space.nll(between).max() > descent.nll[row] + 0.01:
            return descent.points[row], float(descent.nll[row])
    return None, np.inf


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
