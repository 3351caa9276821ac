"""The Kalman filter and smoother, extended to nonlinear models and batched over parameter sets.

Arrays begin with the axes (batch, step). An axis of length 1 stands for the whole batch.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy
from numpy.typing import NDArray

from explorer.equations import Array

_LONGEST_MOVE = 1.0  # of any state in one pass; states are usually logarithms
_MOST_PASSES = 40


@dataclass(frozen=True, eq=False)
class Sparse:
    """A matrix for each step, which is 0 but for its `values` where the `pattern` is true."""

    values: Array  # (batch, step, entry), row by row
    pattern: NDArray[np.bool_]

    @cached_property
    def entries(self) -> NDArray[np.intp]:
        """Where the values lie in a flattened matrix."""
        return np.flatnonzero(self.pattern)

    def at(self, step: int) -> Array:
        """One step's matrices in full."""
        full = np.zeros((len(self.values), self.pattern.size))
        full[:, self.entries] = self.values[:, step]
        return full.reshape(-1, *self.pattern.shape)

    @cached_property
    def transposed(self) -> "Sparse":
        """The transpose of each matrix."""
        order = np.argsort(self.entries % self.pattern.shape[1], kind="stable")
        return Sparse(self.values[..., order], self.pattern.T)

    def times(self, vectors: Array) -> Array:
        """Each step's matrix times that step's one of `vectors`."""
        rows, columns = np.nonzero(self.pattern)
        sums = np.eye(len(self.pattern))[rows]
        return np.asarray((self.values * vectors[..., columns]) @ sums)

    def multiplier(self, batch: int) -> Callable[[int, Array], Array]:
        """A function that gives a step's matrices times those of a `batch`, skipping the zeros."""
        (height, width), (rows, columns) = self.pattern.shape, np.nonzero(self.pattern)
        blocks = np.arange(batch)[:, None]
        places = (rows + height * blocks).ravel(), (columns + width * blocks).ravel()
        shape = batch * height, batch * width
        diagonal = scipy.sparse.csr_array((np.ones(len(places[0])), places), shape)

        def multiply(step: int, matrices: Array) -> Array:
            diagonal.data.reshape(batch, -1)[:] = self.values[:, step]
            product = diagonal @ matrices.reshape(batch * width, matrices.shape[-1])
            return np.asarray(product).reshape(batch, height, matrices.shape[-1])

        return multiply


@dataclass(frozen=True, eq=False)
class Linear:
    """x[t+1] = drift + transition x[t] + N(0, noise), and observed = design x[t] + N(0, variance).

    The errors of observation are independent. What is not `seen` is left out, whatever it holds.
    """

    mean: Array  # (batch, state), before the first observations
    covariance: Array  # (batch, state, state)
    transition: Sparse  # (state, state); the last step's is not used
    drift: Array  # (batch, step, state)
    noise: Array  # (batch, state, state)
    design: Sparse  # (observation, state)
    observed: Array  # (batch, step, observation)
    variance: Array  # (batch, observation)
    seen: NDArray[np.bool_]  # (step, observation)


class Update(NamedTuple):
    """What a step's observations do to the state, whatever values they have."""

    whiten: Array  # takes the errors of their forecasts to independent ones of variance 1
    gain: Array  # the covariance of those with the state
    covariance: Array  # of the state afterwards


@dataclass(frozen=True, eq=False)
class States:
    """Normal estimates of the states: their `mean` and `covariance`."""

    mean: Array  # (batch, step, state)
    covariance: Array  # (batch, step, state, state)


@dataclass(frozen=True, eq=False)
class Filtered:
    """Each step's `mean` state, given the observations up to and including its own.

    An innovation is an observation less its forecast from earlier steps and from the observations
    before it in its own step, so that all are independent. It is NaN where nothing was seen.
    """

    system: Linear
    updates: list[Update]
    mean: Array  # (batch, step, state)
    standardised: Array  # (batch, step, observation): the innovations over their spreads

    @cached_property
    def spreads(self) -> Array:
        """The standard deviations of the innovations."""
        spreads = np.full(self.standardised.shape, np.nan)
        inverses = [update.whiten.diagonal(axis1=1, axis2=2) for update in self.updates]
        spreads[:, self.system.seen] = 1 / np.hstack(inverses)
        return spreads

    @property
    def innovations(self) -> Array:
        """Shaped (batch, step, observation)."""
        return self.standardised * self.spreads

    @property
    def nll(self) -> Array:
        """The negative log-likelihood, without its constant in 2π."""
        terms = self.standardised**2 / 2 + np.log(self.spreads)
        return np.asarray(terms[:, self.system.seen].sum(axis=1))


class Smoothed(NamedTuple):
    """Each step's mean state given all the observations, and the slopes that lead to it."""

    path: Array
    state_pulls: Array  # of the log-likelihood in the forecast of each step's state
    observation_pulls: Array  # of nll in each observation; 0 where it is not seen


Linearise = Callable[[Array], Linear]
"""A model's tangent about a path of states, which is shaped (batch, step, state)."""


def times(matrices: Array, vectors: Array) -> Array:
    """Each of `matrices` times its own one of `vectors`."""
    return np.asarray((matrices @ vectors[..., None])[..., 0])


def forward(system: Linear) -> Filtered:
    """Filter. A parameter set at which the arithmetic breaks down gets NaN."""
    s, updates = system, []
    parts = s.covariance, s.transition.values, s.noise, s.design.values, s.variance
    batch, size = max(map(len, parts)), s.mean.shape[-1]
    observe, move = s.design.multiplier(batch), s.transition.multiplier(batch)
    cov = np.broadcast_to(s.covariance, (batch, size, size))
    kept = np.empty((len(s.seen), batch, size + s.seen.shape[1], size))  # at once, which is quicker
    for step, seen in enumerate(s.seen):
        shared = observe(step, cov)[:, seen]
        forecast = observe(step, shared.mT)[:, seen]
        np.einsum("bii->bi", forecast)[:] += s.variance[:, seen]
        whiten = np.asarray(np.linalg.inv(_cholesky(forecast)), float)
        gain = np.matmul(whiten, shared, out=kept[step, :, size : size + seen.sum()])
        cov = np.subtract(cov, gain.mT @ gain, out=kept[step, :, :size])
        updates.append(Update(whiten, gain, cov))
        cov = move(step, move(step, cov).mT) + s.noise
        cov = (cov + cov.mT) / 2
    return follow(system, updates)


def follow(system: Linear, updates: list[Update], force: Array | None = None) -> Filtered:
    """Filter the means alone, by `updates` that are known already.

    A `force` is a further slope of the log-likelihood in each step's state.
    """
    s, (steps, width) = system, system.seen.shape
    batch = max(map(len, (s.mean, s.drift, s.observed, updates[0].gain)))
    mean, means = s.mean, np.empty((batch, steps, s.mean.shape[-1]))
    standardised = np.full((batch, steps, width), np.nan)
    for step, (seen, (whiten, gain, cov)) in enumerate(zip(s.seen, updates, strict=True)):
        errors = times(whiten, (s.observed[:, step] - times(s.design.at(step), mean))[:, seen])
        standardised[:, step, seen], means[:, step] = errors, mean + times(gain.mT, errors)
        if force is not None:
            means[:, step] += times(cov, force[:, step])
        mean = s.drift[:, step] + times(s.transition.at(step), means[:, step])
    return Filtered(system, updates, means, standardised)


def _cholesky(matrices: Array) -> Array:
    try:
        return np.asarray(np.linalg.cholesky(matrices), float)
    except np.linalg.LinAlgError:
        if len(matrices) == 1:
            return np.full(matrices.shape, np.nan)
        return np.concatenate([_cholesky(matrix[None]) for matrix in matrices])


def smooth(filtered: Filtered, force: Array | None = None) -> Smoothed:
    """The means given all the observations, with any `force` under which they were filtered.

    This is the Bryson-Frazier form. It inverts no covariance of states, so some may be constants.
    """
    s, path = filtered.system, filtered.mean.copy()
    pulls, observations = np.empty(path.shape), np.zeros(filtered.standardised.shape)
    pull = np.zeros_like(path[:, 0])
    for step in reversed(range(len(s.seen))):
        seen, (whiten, gain, cov) = s.seen[step], filtered.updates[step]
        path[:, step] += times(cov, pull)
        if force is not None:
            pull = pull + force[:, step]
        left = filtered.standardised[:, step, seen] - times(gain, pull)
        observations[:, step, seen] = times(whiten.mT, left)
        pulls[:, step] = pull + times(s.design.at(step).mT, observations[:, step])
        pull = times(s.transition.at(step - 1).mT, pulls[:, step])
    return Smoothed(path, pulls, observations)


def smoothed_path(filtered: Filtered) -> Array:
    """Each step's mean state, given all the observations."""
    return smooth(filtered).path


class Information(NamedTuple):
    """The curvature of nll at one `step`: N and D of the disturbance smoother."""

    step: int
    forecast: Array  # in the forecast of its state
    filtered: Array  # in its filtered state, from later steps alone
    observations: Array  # in its observations
    crossed: Array  # in the next step's forecast and this filtered state
    gain: Array  # the slopes of the filtered state in the observations
    gained: Array  # `gain` times `filtered`


def information(filtered: Filtered) -> Iterator[Information]:
    """From the last step back to the first."""
    s, batch = filtered.system, len(filtered.updates[0].covariance)
    observed, moved = (each.transposed.multiplier(batch) for each in (s.design, s.transition))
    later = crossed = np.zeros_like(filtered.updates[0].covariance)
    for step in reversed(range(len(s.seen))):
        update = filtered.updates[step]
        whiten = np.zeros((batch, s.seen.shape[1], update.whiten.shape[1]))
        whiten[:, s.seen[step]] = update.whiten.mT  # with a row of 0 for what is not seen
        gain = whiten @ update.gain
        gained = gain @ later
        own = whiten @ whiten.mT + gained @ gain.mT
        half = observed(step, observed(step, own / 2).mT - gained) + later / 2
        forecast = half + half.mT
        yield Information(step, forecast, later, own, crossed, gain, gained)
        crossed = moved(step - 1, forecast).mT
        later = moved(step - 1, crossed)


def backward(filtered: Filtered) -> States:
    """Smooth: each step's mean state and its covariance, given all the observations."""
    covariances = np.stack([update.covariance for update in filtered.updates], axis=1)
    for each in information(filtered):
        before = filtered.updates[each.step].covariance
        covariances[:, each.step] -= before @ each.filtered @ before
    return States(smoothed_path(filtered), covariances)


def extended(linearise: Linearise, path: Array, passes: int = 1) -> Filtered:
    """Filter along this path, and then along each pass's smoothed path in turn.

    The number of passes is fixed so that the likelihood is a smooth function of the parameters.
    """
    for _ in range(passes - 1):
        path = smoothed_path(forward(linearise(path)))
    return forward(linearise(path))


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
    root = directions * np.sqrt(np.maximum(spreads, 0))[..., None, :] @ directions.mT
    return np.where(known, root, np.nan)
