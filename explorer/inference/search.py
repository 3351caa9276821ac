"""Finding the best optimum, and any rival to it, from many starts."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from explorer.data.errors import InputError
from explorer.equations import Array
from explorer.inference.general import descend_generally
from explorer.inference.optimiser import Descent, descend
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

    @property
    def values(self) -> dict[str, float]:
        """The free parameters' best values, by name."""
        return {name: float(value) for name, value in self.space.natural(self.point).items()}


def search(space: Space, progress: Progress = unwatched, hint: Array | None = None) -> Optimum:
    """Descend from the current values, from the guess, and from points all over the ranges."""
    starts = _starts(space) if hint is None else np.vstack([_starts(space), hint])
    if space.problem.likelihood.calibrated:
        descent = descend(space, starts, race=True, progress=progress)
    else:
        descent = descend_generally(space, starts[: STARTS // 3], progress)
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
