"""The catches, surveys and lengths that an assessor gets of a true history, spoiled or not."""

from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from explorer.advice.history import AGES, YEARS, History, selection
from explorer.advice.observing import observe
from explorer.equations import Array, selectivity

# Each survey's share of the year gone, the age that it half selects, and its catchability.
SURVEYS = (("Spring", 0.0, 1.0, 0.01), ("Autumn", 0.75, 1.5, 0.004))
FLEET_CATCHABILITY = 1e-4  # fully selected F for a day's fishing
LENGTH_EDGES = np.arange(8.0, 109.0, 4.0)  # cm; the end classes take in all beyond them
LENGTH_CV = 0.1


@dataclass(frozen=True, eq=False)
class Draws:
    """Standard normal draws for one history. They depend on the seed and on nothing else."""

    recruits: Array
    fishing: Array
    effort: Array
    catch: Array
    surveys: Array
    lengths: Array

    @classmethod
    def draw(cls, seed: int) -> Self:
        """From `seed`, with a stream for each kind of draw."""
        years, ages, classes = len(YEARS), len(AGES), len(LENGTH_EDGES) - 1
        shapes = [*[[years]] * 3, [years, ages], [2, years, ages], [2, years, classes]]
        streams = np.random.default_rng(seed).spawn(len(fields(cls)))
        return cls(*(one.standard_normal(n) for one, n in zip(streams, shapes, strict=True)))


@dataclass(frozen=True, eq=False)
class Faults:
    """What is wrong with the data, each with a value for every year.

    `reported` is a share of the catch. `catchability` is a factor, with a row for each survey and
    a last for the fleet. `misread` is the share of ages that are a year out, and `length_error`
    the standard deviation of a measurement, in cm.
    """

    reported: Array
    catchability: Array
    misread: Array
    length_error: Array


@dataclass(frozen=True, eq=False)
class Samples:
    """Years run down. `landings` and `index` are in weight, the second from the first survey."""

    catch: Array
    surveys: dict[str, Array]
    effort: Array
    landings: Array
    index: Array
    catch_at_length: Array
    survey_at_length: Array


def misaged(numbers: Array, misread: Array) -> Array:
    """Half of the misread fish go a year up, and half a year down. None leaves the table."""
    moved = numbers * misread[:, None] / 2
    read = numbers - 2 * moved
    read += np.hstack([moved[:, :1], moved[:, :-1]])
    return read + np.hstack([moved[:, 1:], moved[:, -1:]])


def at_length(numbers: Array, length: Array, error: Array) -> Array:
    """Numbers in each length class. Lengths at an age are normal, and so is their measurement."""
    errors, which = np.unique(error, return_inverse=True)
    spread = np.hypot(LENGTH_CV * length, errors[:, None])[..., None]
    below = selectivity.cumulative_normal(LENGTH_EDGES[1:-1], length[:, None], spread)
    shares = np.diff(below, prepend=0.0, append=1.0)
    return np.einsum("ya,yal->yl", numbers, shares[which])


def sample(
    truth: History, faults: Faults, catch_cv: float, survey_cv: float, draws: Draws
) -> Samples:
    """The data of a history's first row. Errors are lognormal, with a mean of 1."""
    landed = truth.catch[0] * faults.reported[:, None]
    seen = [
        q * factor[:, None] * selection(half, half + 2) * truth.alive(timing)[0]
        for (_, timing, half, q), factor in zip(SURVEYS, faults.catchability[:-1], strict=True)
    ]
    effort = truth.fishing[0, :, -1] / (FLEET_CATCHABILITY * faults.catchability[-1])
    caught, surveyed = (at_length(n, truth.length, faults.length_error) for n in (landed, seen[0]))
    return Samples(
        observe(misaged(landed, faults.misread), catch_cv, draws.catch),
        {
            name: observe(misaged(numbers, faults.misread), survey_cv, normal)
            for (name, *_), numbers, normal in zip(SURVEYS, seen, draws.surveys, strict=True)
        },
        observe(effort, catch_cv, draws.effort),
        landed @ truth.weight,
        observe(seen[0], survey_cv, draws.surveys[0]) @ truth.weight,
        observe(caught, catch_cv, draws.lengths[0]),
        observe(surveyed, survey_cv, draws.lengths[1]),
    )
