"""The modified DeLury model: ICES (1999), Cooperative Research Report 230, 1995, section 3.6.

Everything is in the survey's units: n is the index of fully recruited fish, and r of recruits.
Arrays are shaped (batch, year). What concerns a step from one year to the next is one shorter.
"""

from dataclasses import dataclass, fields
from typing import Any, NamedTuple

import numpy as np

from explorer.equations import Array

_ITERATIONS = 150
_NEAR = 0.1  # a step in the logarithms below which the exact curvature is trusted
_SETTLED = 1e-7  # Newton's next step would be about the square of this
_UNSETTLED = 1e-4


@dataclass(frozen=True, eq=False)
class Evidence:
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

    def rows(self, rows: Any) -> "Evidence":
        arrays = (getattr(self, one.name) for one in fields(self))
        return Evidence(*(one[rows] if len(one) > 1 else one for one in arrays))


class States(NamedTuple):
    """The logarithms of the true n and r, and of the n that each year leads one to expect."""

    full: Array
    recruits: Array
    expected: Array


def removed(q: Array, catch: Array, natural_mortality: Array, lag: Array) -> Array:
    """How much lower next year's index is for a catch taken `lag` years after this survey."""
    return q * catch * np.exp(-natural_mortality * (1 - lag))


def errors(seen: Evidence, states: States) -> tuple[Array, Array, Array]:
    """The measurement errors of n and of r, and the process errors."""
    process = states.full[:, 1:] - states.expected - seen.drift
    return seen.full - states.full, seen.recruits - states.recruits, process


def squares(seen: Evidence, states: States) -> tuple[Array, ...]:
    """The weighted sum of squares of each kind of error."""
    weights = seen.full_weight, seen.recruit_weight, seen.process_weight
    return tuple(
        (w * e * e).sum(axis=1) for w, e in zip(weights, errors(seen, states), strict=True)
    )


@np.errstate(all="ignore")
def solve(seen: Evidence) -> States:
    """The yearly n and r with the least weighted sum of squares; NaN if they do not settle."""
    size = max(len(getattr(seen, one.name)) for one in fields(seen))
    start = np.broadcast_to(seen.full, (size, seen.full.shape[1]))
    found = _possible(seen, start, seen.recruits, start[:, 1:].copy())
    rows, best = np.arange(size), sum(squares(seen, found))
    now, reach, near = found, np.ones(size), np.zeros(size, dtype=bool)
    for _ in range(_ITERATIONS):
        step = _step(seen, now, near)
        length = np.abs(np.hstack(step)).max(axis=1)
        share = (reach / np.maximum(length, 1))[:, None]
        trial = _possible(seen, *(a + share * b for a, b in zip(now, step, strict=True)))
        score = sum(squares(seen, trial))
        better = score <= best * (1 + 1e-12) + 1e-20
        for kept, new in zip(found, trial, strict=True):
            kept[rows[better]] = new[better]
        going = ~(better & near & (length < _SETTLED)) & (reach > 1e-8)
        best = np.where(better, score, best)
        reach = np.where(better, np.minimum(2 * reach, 1), np.where(near, reach, reach / 4))
        near = better & (length < _NEAR)
        if not going.all():
            found.full[rows[~going & ~(length < _UNSETTLED)]] = np.nan
            rows, best, reach, near, length = (a[going] for a in (rows, best, reach, near, length))
            if not len(rows):
                break
            seen = seen.rows(going)
        now = States(*(one[rows] for one in found))
    found.full[rows[~(length < _UNSETTLED)]] = np.nan
    return States(*(one + 0 * found.full[:, :1] for one in found))


def _possible(seen: Evidence, full: Array, recruits: Array, expected: Array) -> States:
    """Scale each year's n and r to leave the expected survivors, so no catch exceeds its stock."""
    needed = (np.exp(expected) + seen.removed) / seen.survival
    scale = np.log(needed / (np.exp(full[:, :-1]) + np.exp(recruits) / seen.relative))
    return States(np.hstack([full[:, :-1] + scale, full[:, -1:]]), recruits + scale, expected)


def _slopes(seen: Evidence, states: States) -> tuple[Array, Array]:
    """Of ln(expected n), in the last year's ln n and ln r."""
    each = seen.survival * np.exp(-states.expected)
    return each * np.exp(states.full[:, :-1]), each * np.exp(states.recruits) / seen.relative


def _step(seen: Evidence, states: States, exact: Any) -> States:
    """Newton's step where `exact`, and else Gauss-Newton's.

    Each r is eliminated, which leaves every n tied only to its neighbours. The whole batch is then
    one tridiagonal system.
    """
    from scipy.linalg.lapack import dgtsv  # slow to import

    (full, recruits, process), (a, b) = errors(seen, states), _slopes(seen, states)
    weight = seen.process_weight
    pull = weight * process
    bend = pull * exact[:, None]
    pivot = seen.recruit_weight + (weight + bend) * b * b - bend * b
    alone = (seen.recruit_weight * recruits + pull * b) / pivot
    back, ahead = (weight + bend) * a * b / pivot, weight * b / pivot

    diagonal, right = seen.full_weight + np.zeros_like(full), seen.full_weight * full
    diagonal[:, :-1] += (weight + bend) * a * a - bend * a - back * back * pivot
    diagonal[:, 1:] += weight - ahead * ahead * pivot
    right[:, :-1] += pull * a - back * alone * pivot
    right[:, 1:] += ahead * alone * pivot - pull
    beside = np.zeros_like(full)
    beside[:, :-1] = back * ahead * pivot - weight * a
    broken = ~(np.isfinite(diagonal + right + beside) & (diagonal != 0)).all(axis=1)
    diagonal[broken], right[broken], beside[broken] = 1, 0, 0  # or one row would spoil the others
    links = beside.ravel()[:-1]
    move = dgtsv(links, diagonal.ravel(), links, right.ravel())[3].reshape(full.shape)
    move[broken] = np.nan
    young = alone - back * move[:, :-1] + ahead * move[:, 1:]
    return States(move, young, a * move[:, :-1] + b * young)


def forecast_errors(seen: Evidence, states: States) -> Array:
    """Each ln n observed, less its forecast from earlier years, in units of a measurement error.

    They come from a Kalman filter about the solved states. Unlike the three kinds of error they
    are independent, and yet their squares have the same sum.
    """
    (full, recruits, process), (a, b) = errors(seen, states), _slopes(seen, states)
    push, noise = b * recruits - process, b * b / seen.recruit_weight + 1 / seen.process_weight
    mean, variance, found = full[:, 0], 1 / seen.full_weight[:, 0], np.empty_like(process)
    for year in range(process.shape[1]):
        mean = a[:, year] * mean + push[:, year]
        variance = a[:, year] ** 2 * variance + noise[:, year]
        weight, surprise = seen.full_weight[:, year + 1], full[:, year + 1] - mean
        left = 1 / (1 + weight * variance)
        found[:, year] = surprise * np.sqrt(weight * left)
        mean, variance = mean + (1 - left) * surprise, variance * left
    return found


def fishing_mortality(
    survivors: Array, recruits: Array, natural_mortality: Array, partial: Array
) -> tuple[Array, Array]:
    """F of the whole stock, and of fully recruited fish when recruits suffer `partial` times it."""
    old, young = survivors[:, :-1], recruits[:, :-1]
    overall = np.log((old + young) / survivors[:, 1:]) - natural_mortality
    return overall, overall * (old + young) / (old + partial * young)
