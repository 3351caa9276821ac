"""The Kalman filter and smoother, extended to nonlinear models and batched over parameter sets.

Arrays begin with the axes (batch, step). An axis of length 1 stands for the whole batch.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from explorer.equations import Array

_LONGEST_MOVE = 1.0  # of any state in one pass; states are usually logarithms
_MOST_PASSES = 40


@dataclass(frozen=True, eq=False)
class Linear:
    """x[t+1] = drift + transition x[t] + N(0, noise), and observed = design x[t] + N(0, variance).

    The errors of observation are independent. What is not `seen` is left out, whatever it holds.
    """

    mean: Array  # (batch, state), before the first observations
    covariance: Array  # (batch, state, state)
    transition: Array  # (batch, step, state, state); the last step's is not used
    drift: Array  # (batch, step, state)
    noise: Array  # (batch, state, state)
    design: Array  # (batch, step, observation, state)
    observed: Array  # (batch, step, observation)
    variance: Array  # (batch, observation)
    seen: NDArray[np.bool_]  # (step, observation)


@dataclass(frozen=True, eq=False)
class States:
    """Normal estimates of the states: their `mean` and `covariance`."""

    mean: Array  # (batch, step, state)
    covariance: Array  # (batch, step, state, state)


@dataclass(frozen=True, eq=False)
class Filtered(States):
    """Each step's state, given the observations up to and including its own.

    An innovation is an observation less its forecast from earlier steps and from the observations
    before it in its own step, so that all are independent. It is NaN where nothing was seen.
    """

    system: Linear
    innovations: Array  # (batch, step, observation)
    spreads: Array  # their standard deviations
    whitened: list[tuple[Array, Array, Array]]  # each step's innovations, design, design times P

    @property
    def nll(self) -> Array:
        """The negative log-likelihood, without its constant in 2π."""
        terms = (self.innovations / self.spreads) ** 2 / 2 + np.log(self.spreads)
        return np.asarray(terms[:, self.system.seen].sum(axis=1))


Linearise = Callable[[Array], Linear]
"""A model's tangent about a path of states, which is shaped (batch, step, state)."""


def times(matrices: Array, vectors: Array) -> Array:
    """Each of `matrices` times its own one of `vectors`."""
    return np.asarray((matrices @ vectors[..., None])[..., 0])


def _turned(matrices: Array) -> Array:
    return matrices.swapaxes(-1, -2)


def forward(system: Linear) -> Filtered:
    """Filter. A parameter set at which the arithmetic breaks down gets NaN."""
    s, (steps, width), size = system, system.seen.shape, system.mean.shape[-1]
    parts = s.mean, s.covariance, s.transition, s.drift, s.noise, s.design, s.observed, s.variance
    batch = max(map(len, parts))
    mean, cov = s.mean + np.zeros((batch, 1)), s.covariance + np.zeros((batch, 1, 1))
    means, covariances = np.empty((batch, steps, size)), np.empty((batch, steps, size, size))
    (innovations, spreads), whitened = np.full((2, batch, steps, width), np.nan), []
    for step, seen in enumerate(s.seen):
        design, own = s.design[:, step, seen], np.arange(seen.sum())
        shared = design @ cov
        forecast = shared @ _turned(design)
        forecast[:, own, own] += s.variance[:, seen]
        root = _cholesky(forecast)
        whiten, spread = np.asarray(np.linalg.inv(root), float), root[:, own, own]
        errors, gain = (
            times(whiten, s.observed[:, step, seen] - times(design, mean)),
            whiten @ shared,
        )
        innovations[:, step, seen], spreads[:, step, seen] = errors * spread, spread
        whitened.append((errors, whiten @ design, gain))
        means[:, step] = mean + times(_turned(gain), errors)
        covariances[:, step] = cov - _turned(gain) @ gain
        move = s.transition[:, step]
        mean = s.drift[:, step] + times(move, means[:, step])
        cov = move @ covariances[:, step] @ _turned(move) + s.noise
        cov = (cov + _turned(cov)) / 2
    return Filtered(means, covariances, system, innovations, spreads, whitened)


def _cholesky(matrices: Array) -> Array:
    try:
        return np.asarray(np.linalg.cholesky(matrices), float)
    except np.linalg.LinAlgError:
        if len(matrices) == 1:
            return np.full(matrices.shape, np.nan)
        return np.concatenate([_cholesky(matrix[None]) for matrix in matrices])


def smoothed_path(filtered: Filtered) -> Array:
    """Each step's mean state, given all the observations.

    This is the Bryson-Frazier form. It inverts no covariance of states, so some may be constants.
    """
    path, pull = filtered.mean.copy(), np.zeros_like(filtered.mean[:, 0])
    for step in range(path.shape[1] - 1, 0, -1):
        errors, design, gain = filtered.whitened[step]
        pull = pull + times(_turned(design), errors - times(gain, pull))
        pull = times(_turned(filtered.system.transition[:, step - 1]), pull)
        path[:, step - 1] += times(filtered.covariance[:, step - 1], pull)
    return path


def backward(filtered: Filtered) -> States:
    """Smooth: each step's mean state and its covariance, given all the observations."""
    covariances = filtered.covariance.copy()
    learnt, same = np.zeros_like(covariances[:, 0]), np.eye(covariances.shape[-1])
    for step in range(covariances.shape[1] - 1, 0, -1):
        _, design, gain = filtered.whitened[step]
        move, before = filtered.system.transition[:, step - 1], filtered.covariance[:, step - 1]
        kept, told = (same - _turned(gain) @ design) @ move, design @ move
        learnt = _turned(told) @ told + _turned(kept) @ learnt @ kept
        covariances[:, step - 1] -= before @ learnt @ before
    return States(smoothed_path(filtered), covariances)


def extended(linearise: Linearise, path: Array, passes: int = 1) -> Filtered:
    """Filter along this path, and then along each pass's smoothed path in turn.

    The number of passes is fixed so that the likelihood is a smooth function of the parameters.
    """
    filtered = forward(linearise(path))
    for _ in range(passes - 1):
        filtered = forward(linearise(smoothed_path(filtered)))
    return filtered


def settled(linearise: Linearise, path: Array, tolerance: float = 1e-2) -> Array:
    """The most probable path, from a rough one. Each pass is a step of Gauss and Newton."""
    share, before = 1.0, np.zeros(1)
    for _ in range(_MOST_PASSES):
        move = smoothed_path(forward(linearise(path))) - path
        if not np.isfinite(longest := np.abs(move).max()):
            break
        share /= 2 if (move * before).sum() < -0.5 * (before**2).sum() else 1  # it is swinging
        path, before = path + share * np.clip(move, -_LONGEST_MOVE, _LONGEST_MOVE), move
        if longest < tolerance:
            break
    return path


def square_root(covariance: Array) -> Array:
    """The symmetric root, whose columns are independent errors of one standard deviation each."""
    known = np.isfinite(covariance)
    spreads, directions = np.linalg.eigh(np.where(known, covariance, 0.0))
    root = directions * np.sqrt(np.maximum(spreads, 0))[..., None, :] @ _turned(directions)
    return np.where(known, root, np.nan)
