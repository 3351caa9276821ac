"""95% profile-likelihood intervals: how far a parameter can go while the others make up for it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from explorer.equations import Array
from explorer.inference.optimiser import curvature, refit
from explorer.inference.problem import Progress, Space, unwatched
from explorer.inference.search import Optimum, search

Z_95 = 1.959964
DROP_95 = Z_95**2 / 2  # the rise in nll at the ends of one parameter's interval

_FIRST_TRIES = np.array([0.7, 0.9, 1.1, 1.35, 1.8])  # multiples of the normal approximation
_ROUNDS = 12


@dataclass(frozen=True)
class Interval:
    """An end is open when the data had not ruled it out by the limit of the search."""

    low: float
    high: float
    open_low: bool
    open_high: bool

    def __iter__(self) -> Iterator[float]:
        return iter((self.low, self.high))


@dataclass
class _Walk:
    """The search for one end. Depth is √(2 Δnll), which is nearly linear in distance."""

    column: int
    sign: float
    reach: float  # the distance to the limit
    direction: Array  # how all the parameters move with each unit of distance
    tries: Array
    point: Array  # the furthest point known to be inside
    inside: tuple[float, float] = (0.0, 0.0)  # its distance and depth
    outside: tuple[float, float] = (np.inf, np.inf)

    def learn(self, points: Array, depths: Array) -> None:
        for distance, point, depth in zip(self.tries, points, depths, strict=True):
            if depth <= Z_95 and distance > self.inside[0]:
                self.direction = (point - self.point) / (distance - self.inside[0])
                self.inside, self.point = (distance, depth), point
        beyond = [
            tried for tried in zip(self.tries, depths, strict=True) if tried[0] > self.inside[0]
        ]
        near = self.inside[0]
        # An outside point is tried again from nearer by, in case its refit had merely failed.
        self.outside = beyond[0] if beyond else (np.inf, np.inf)
        if beyond:
            self.tries = near + (self.outside[0] - near) * np.linspace(0.2, 1, len(self.tries))
        else:
            stride = min(near, 1.0) * 2.0 ** np.arange(-1, len(self.tries) - 1)
            self.tries = np.minimum(near + stride, self.reach)

    @property
    def open(self) -> bool:
        return self.inside[0] >= self.reach

    @property
    def done(self) -> bool:
        (near, shallow), (far, deep) = self.inside, self.outside
        return self.open or deep - shallow < 0.6 or far - near < 1e-3 * near

    @property
    def distance(self) -> float:
        (near, shallow), (far, deep) = self.inside, self.outside
        return near + (far - near) * (Z_95 - shallow) / (deep - shallow) if deep < np.inf else near


def estimate(space: Space, progress: Progress = unwatched) -> tuple[Optimum, dict[str, Interval]]:
    """The best fit and its intervals. If a profile stumbles on a better fit, that one is used."""
    hint = None
    for _ in range(3):
        optimum = search(space, lambda done: progress(done / 2), hint)
        intervals, hint = _profile(optimum, lambda done: progress((1 + done) / 2))
        if hint is None:
            break
    return optimum, intervals


@np.errstate(all="ignore")
def _profile(optimum: Optimum, progress: Progress) -> tuple[dict[str, Interval], Array | None]:
    """Walk outwards from the optimum, every parameter in both directions at once."""
    space, best = optimum.space, optimum.point
    if not space.problem.likelihood.calibrated:
        return {}, None
    if space.many:
        return _normal_intervals(optimum), None
    better, lowest = None, optimum.nll - 1e-3
    walks = _walks(optimum)
    for round_ in range(_ROUNDS):
        progress(round_ / _ROUNDS)
        active = [walk for walk in walks if not walk.done]
        if not active:
            break
        movable = np.repeat(
            [np.arange(len(best)) != w.column for w in active], len(_FIRST_TRIES), axis=0
        )
        candidates = np.concatenate([_candidates(walk, best) for walk in active], axis=1)
        ends = refit(space, space.clip(candidates), movable, tolerance=1e-3)
        if ends.nll.min() < lowest:
            better, lowest = ends.points[ends.nll.argmin()], ends.nll.min()
        depths = np.sqrt(2 * np.maximum(ends.nll - optimum.nll, 0))
        for walk, points, depth in zip(
            active, np.split(ends.points, len(active)), np.split(depths, len(active)), strict=True
        ):
            walk.learn(points, depth)
    return {
        axis.name: Interval(
            float(axis.natural(centre - down.distance)),
            float(axis.natural(centre + up.distance)),
            bool(down.open),
            bool(up.open),
        )
        for axis, centre, down, up in zip(space.axes, best, walks[::2], walks[1::2], strict=True)
    }, better


def profile_intervals(optimum: Optimum, progress: Progress = unwatched) -> dict[str, Interval]:
    """Each free parameter's 95% interval about an `optimum` that is already found."""
    return _profile(optimum, progress)[0]


def _covariance(optimum: Optimum) -> Array:
    hessian = curvature(optimum.space, optimum.point[None], list(range(len(optimum.point))))[2][0]
    eigenvalues, directions = np.linalg.eigh(hessian)
    return directions / np.maximum(eigenvalues, 1e-3) @ directions.T


def _normal_intervals(optimum: Optimum) -> dict[str, Interval]:
    """From the curvature at the optimum alone."""
    space, half = optimum.space, Z_95 * np.sqrt(_covariance(optimum).diagonal())
    ends = space.natural(space.clip(optimum.point + np.array([-half, half])))
    beyond = zip(
        optimum.point - half < space.lower, optimum.point + half > space.upper, strict=True
    )
    return {
        name: Interval(float(ends[name][0]), float(ends[name][1]), bool(low), bool(high))
        for name, (low, high) in zip(space.names, beyond, strict=True)
    }


def _walks(optimum: Optimum) -> list[_Walk]:
    space, best, covariance = optimum.space, optimum.point, _covariance(optimum)
    walks = []
    for column, variance in enumerate(covariance.diagonal()):
        half_width = np.clip(Z_95 * np.sqrt(variance), 1e-9, 1.0)
        for sign, limit in ((-1.0, space.lower[column]), (1.0, space.upper[column])):
            reach = abs(limit - best[column])
            tries = np.minimum(half_width * _FIRST_TRIES, reach)
            direction = sign * covariance[column] / variance
            walks.append(_Walk(column, sign, reach, direction, tries, best))
    return walks


def _candidates(walk: _Walk, best: Array) -> Array:
    """Starts for the next refits. Valleys bend and border on collapse, so offer several."""
    onward = (walk.tries - walk.inside[0])[:, None] * walk.direction
    followed = np.array([0.0, 0.3, 0.6, 0.8, 1.0, 1.2, 1.5, 2.0])[:, None, None]
    candidates = walk.point + followed * onward
    candidates[..., walk.column] = best[walk.column] + walk.sign * walk.tries
    return candidates
