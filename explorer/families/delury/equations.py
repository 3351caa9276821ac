"""The modified DeLury model: ICES (1999), Cooperative Research Report 230, 1995, section 3.6.

Everything is in the survey's units: n is the index of fully recruited fish, and r of recruits.
Arrays are shaped (batch, year). What concerns a step from one year to the next is one shorter.
"""

from dataclasses import dataclass, fields
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from explorer.equations import Array

_ITERATIONS = 150
_NEAR = 0.1  # a step in the logarithms below which the exact curvature is trusted
_SETTLED = 1e-7  # Newton's next step would be about the square of this
_UNSETTLED = 1e-4


@dataclass(frozen=True, eq=False)
class Observations:
    """The logarithms of the indices, their weights, and what happens between two surveys.

    Next year's n is expected to be (n + r / `relative`) `survival` - `removed`, and its logarithm
    to exceed that by `drift`, which is zero except in a bootstrap.
    """

    full: Array
    recruits: Array
    drift: Array
    full_weight: Array
    recruit_weight: Array
    process_weight: Array
    survival: Array
    removed: Array
    relative: Array

    def rows(self, rows: NDArray[np.bool_]) -> "Observations":
        """Only these `rows` of the batch."""
        arrays = (getattr(self, field.name) for field in fields(self))
        return Observations(*(array[rows] if len(array) > 1 else array for array in arrays))


class States(NamedTuple):
    """The logarithms of the true n and r, and of the n that each year leads one to expect."""

    full: Array
    recruits: Array
    expected: Array


def removed(q: Array, catch: Array, natural_mortality: Array, lag: Array) -> Array:
    """How much lower next year's index is for a `catch` taken `lag` years after this survey.

    It is q C exp(-M (1 - lag)), with `natural_mortality` M per year.
    """
    return q * catch * np.exp(-natural_mortality * (1 - lag))


def errors(observed: Observations, states: States) -> tuple[Array, Array, Array]:
    """The measurement errors of n and of r, and the process errors."""
    process = states.full[:, 1:] - states.expected - observed.drift
    return observed.full - states.full, observed.recruits - states.recruits, process


def squares(observed: Observations, states: States) -> tuple[Array, ...]:
    """The weighted sum of squares of each kind of error."""
    weights = observed.full_weight, observed.recruit_weight, observed.process_weight
    return tuple(
        (w * e * e).sum(axis=1) for w, e in zip(weights, errors(observed, states), strict=True)
    )


@np.errstate(all="ignore")
def solve(observed: Observations) -> States:
    """The yearly n and r with the least weighted sum of squares; NaN if they do not settle."""
    size = max(len(getattr(observed, field.name)) for field in fields(observed))
    start = np.broadcast_to(observed.full, (size, observed.full.shape[1]))
    found = _possible(observed, start, observed.recruits, start[:, 1:].copy())
    rows, best = np.arange(size), sum(squares(observed, found))
    now, damping, near = found, np.ones(size), np.zeros(size, dtype=bool)
    for _ in range(_ITERATIONS):
        step = _step(observed, now, near)
        length = np.abs(np.hstack(step)).max(axis=1)
        share = (damping / np.maximum(length, 1))[:, None]
        trial = _possible(observed, *(a + share * b for a, b in zip(now, step, strict=True)))
        score = sum(squares(observed, trial))
        better = score <= best * (1 + 1e-12) + 1e-20
        for kept, new in zip(found, trial, strict=True):
            kept[rows[better]] = new[better]
        going = ~(better & near & (length < _SETTLED)) & (damping > 1e-8)
        best = np.where(better, score, best)
        damping = np.where(better, np.minimum(2 * damping, 1), np.where(near, damping, damping / 4))
        near = better & (length < _NEAR)
        if not going.all():
            found.full[rows[~going & ~(length < _UNSETTLED)]] = np.nan
            rows, best, damping, near, length = (
                a[going] for a in (rows, best, damping, near, length)
            )
            if not len(rows):
                break
            observed = observed.rows(going)
        now = States(*(logs[rows] for logs in found))
    found.full[rows[~(length < _UNSETTLED)]] = np.nan
    settled = np.isfinite(found.full[:, :1])
    return States(*(np.where(settled, logs, np.nan) for logs in found))


def _possible(observed: Observations, full: Array, recruits: Array, expected: Array) -> States:
    """Scale each year's n and r to leave the expected survivors, so no catch exceeds its stock."""
    needed = (np.exp(expected) + observed.removed) / observed.survival
    scale = np.log(needed / (np.exp(full[:, :-1]) + np.exp(recruits) / observed.relative))
    return States(np.hstack([full[:, :-1] + scale, full[:, -1:]]), recruits + scale, expected)


def _derivatives(observed: Observations, states: States) -> tuple[Array, Array]:
    """The derivatives of ln(expected n) in the last year's ln n and ln r."""
    each = observed.survival * np.exp(-states.expected)
    return each * np.exp(states.full[:, :-1]), each * np.exp(states.recruits) / observed.relative


def _step(observed: Observations, states: States, exact: NDArray[np.bool_]) -> States:
    """Newton's step where `exact`, and else Gauss-Newton's.

    Each r is eliminated, which leaves every n tied only to its neighbours. The whole batch is then
    one tridiagonal system.
    """
    from scipy.linalg.lapack import dgtsv  # slow to import

    (full, recruits, process), (a, b) = errors(observed, states), _derivatives(observed, states)
    weight = observed.process_weight
    weighted = weight * process
    curvature = weighted * exact[:, None]
    pivot = observed.recruit_weight + (weight + curvature) * b * b - curvature * b
    alone = (observed.recruit_weight * recruits + weighted * b) / pivot
    back, ahead = (weight + curvature) * a * b / pivot, weight * b / pivot

    diagonal, right = observed.full_weight + np.zeros_like(full), observed.full_weight * full
    diagonal[:, :-1] += (weight + curvature) * a * a - curvature * a - back * back * pivot
    diagonal[:, 1:] += weight - ahead * ahead * pivot
    right[:, :-1] += weighted * a - back * alone * pivot
    right[:, 1:] += ahead * alone * pivot - weighted
    beside = np.zeros_like(full)
    beside[:, :-1] = back * ahead * pivot - weight * a
    broken = ~(np.isfinite(diagonal + right + beside) & (diagonal != 0)).all(axis=1)
    diagonal[broken], right[broken], beside[broken] = 1, 0, 0  # or one row would spoil the others
    links = beside.ravel()[:-1]
    move = dgtsv(links, diagonal.ravel(), links, right.ravel())[3].reshape(full.shape)
    move[broken] = np.nan
    young = alone - back * move[:, :-1] + ahead * move[:, 1:]
    return States(move, young, a * move[:, :-1] + b * young)


def forecast_errors(observed: Observations, states: States) -> Array:
    """Each ln n observed, less its forecast from earlier years, in units of a measurement error.

    They come from a Kalman filter about the solved states. Unlike the three kinds of error they
    are independent, and yet their squares have the same sum.
    """
    (full, recruits, process), (a, b) = errors(observed, states), _derivatives(observed, states)
    drift, noise = (
        b * recruits - process,
        b * b / observed.recruit_weight + 1 / observed.process_weight,
    )
    mean, variance, found = full[:, 0], 1 / observed.full_weight[:, 0], np.empty_like(process)
    for year in range(process.shape[1]):
        mean = a[:, year] * mean + drift[:, year]
        variance = a[:, year] ** 2 * variance + noise[:, year]
        weight, innovation = observed.full_weight[:, year + 1], full[:, year + 1] - mean
        left = 1 / (1 + weight * variance)
        found[:, year] = innovation * np.sqrt(weight * left)
        mean, variance = mean + (1 - left) * innovation, variance * left
    return found


def fishing_mortality(
    survivors: Array, recruits: Array, natural_mortality: Array, partial: Array
) -> tuple[Array, Array]:
    """F of the whole stock, and of fully recruited fish when recruits suffer `partial` times it."""
    old, young = survivors[:, :-1], recruits[:, :-1]
    overall = np.log((old + young) / survivors[:, 1:]) - natural_mortality
    return overall, overall * (old + young) / (old + partial * young)
