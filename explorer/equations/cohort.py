"""The cohort engine: numbers by sex and age, carried through seasons in which fleets fish.

Every array leads with a batch axis, which may have length 1 where nothing varies. Rates are per
year. Numbers times weight has the unit of the catch.
"""

from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from explorer.equations import Array

MOST_F = 5.0  # a catch that needs more, killing over 99% of fully selected fish, is infeasible
_NEWTON_STEPS = 40


@dataclass(frozen=True, eq=False)
class Biology:
    """Shaped (batch, sex, age), and selectivity (batch, fleet, sex, age).

    `fecundity` is what one fish adds to the spawning stock. `first_age` is at least 1.
    """

    weight: Array
    natural_mortality: Array
    fecundity: Array
    selectivity: Array
    first_age: int = 1
    plus_group: bool = False


@dataclass(frozen=True, eq=False)
class Year:
    """The stock at the start of a year, and each fleet's F in the year before it."""

    numbers: Array
    spawners: Array
    fishing: Array


Harvest = Callable[[Array, Biology, Array, float], tuple[Array, Array]]


def survivorship(total_mortality: Array, plus_group: bool) -> Array:
    """Numbers at each age for one recruit, in equilibrium. Ages are the last axis."""
    before = np.cumsum(total_mortality, axis=-1) - total_mortality
    alive = np.exp(-before)
    if plus_group:
        alive[..., -1] /= -np.expm1(-total_mortality[..., -1])
    return alive


def unfished(biology: Biology, recruits: Array) -> Array:
    """Equilibrium numbers with no fishing. Recruits, shaped (batch,), split evenly by sex."""
    alive = survivorship(biology.natural_mortality, biology.plus_group)
    return recruits[:, None, None] * alive / alive.shape[1]


def total(numbers: Array, each: Array) -> Array:
    """The sum over sexes and ages of numbers times a weight, a fecundity or the like."""
    return np.einsum("...sa,...sa->...", numbers, each)


def advance_age(survivors: Array, recruits: Array, plus_group: bool) -> Array:
    """Every fish a year older, and the recruits, split evenly by sex, at the first age."""
    older = np.empty_like(survivors)
    older[..., 1:] = survivors[..., :-1]
    older[..., 0] = recruits[..., None] / survivors.shape[-2]
    if plus_group:
        older[..., -1] += survivors[..., -1]
    return older


def take_continuously(
    numbers: Array, biology: Biology, catch: Array, duration: float
) -> tuple[Array, Array]:
    """Survivors of a season, and the F at which each fleet takes its catch by Baranov's equation.

    Both are NaN for a stock that cannot supply the catches.
    """
    selectivity, natural = biology.selectivity, biology.natural_mortality * duration
    exposed = (numbers * biology.weight)[:, None] * selectivity
    twice_selected = exposed[:, :, None] * selectivity[:, None]
    own = np.arange(len(catch))

    # Pope's approximation, as an instantaneous rate on fish of the mean selectivity.
    midseason = np.exp(natural / -2)[:, None]
    biomass = total(exposed, midseason)
    selected = total(twice_selected, midseason[:, None])[:, own, own] / biomass
    fishing = np.log1p(-np.minimum(selected * catch / biomass, 0.9)) / -selected
    fishing = np.where(catch > 0, np.minimum(fishing, MOST_F), 0.0)
    for _ in range(_NEWTON_STEPS):
        log_alive = _at_age(-fishing, selectivity) - natural
        alive = np.exp(log_alive)
        dying = (alive - 1) / log_alive
        per_f = total(exposed, dying[:, None])
        slope = (dying - alive) / log_alive
        jacobian = fishing[..., None] * total(twice_selected, slope[:, None, None])
        jacobian[:, own, own] += per_f
        step = np.where(catch > 0, _solve(jacobian, catch - fishing * per_f), 0.0)
        fishing = fishing + step
        fishing[fishing > MOST_F] = np.nan
        # Newton's method squares the error, so a step this small leaves one near 1e-14.
        if not (np.abs(step) > 1e-7 * fishing).any():
            break
    return numbers * np.exp(_at_age(-fishing, selectivity) - natural), fishing


def _at_age(rates: Array, selectivity: Array) -> Array:
    """The sum over fleets of each one's rate times its selectivity."""
    return np.einsum("...f,...fsa->...sa", rates, selectivity)


def take_at_midseason(
    numbers: Array, biology: Biology, catch: Array, duration: float
) -> tuple[Array, Array]:
    """Survivors of a season whose catches are all taken in one pulse, half way through it.

    In place of F, each fleet has its harvest rate: its catch over the biomass then open to it.
    Both are NaN where a rate reaches 1, or the fleets together want more of an age than there is.
    """
    half = np.exp(-biology.natural_mortality * duration / 2)
    exposed = total(numbers[:, None], biology.selectivity * (half * biology.weight)[:, None])
    rate = np.divide(catch, exposed, out=0 * exposed, where=catch > 0)  # NaN rows stay NaN
    taken = _at_age(rate, biology.selectivity)
    possible = (rate < 1).all(axis=1)
    if rate.shape[1] > 1 or biology.selectivity.max() > 1:
        possible &= (taken <= 1).all(axis=(1, 2))
    rate[~possible], taken[~possible] = np.nan, np.nan
    return numbers * (1 - taken) * half**2, rate


def _solve(matrices: Array, vectors: Array) -> Array:
    if vectors.shape[1] == 1:
        return vectors / matrices[:, 0]
    sound = np.abs(np.linalg.det(matrices)) > 0
    safe = np.where(sound[:, None, None], matrices, np.eye(vectors.shape[1]))
    return np.where(sound[:, None], np.linalg.solve(safe, vectors[..., None])[..., 0], np.nan)


def simulate(
    biology: Biology,
    numbers: Array,
    catch: Array,
    recruit: Callable[[Array], Array],
    harvest: Harvest = take_continuously,
) -> Iterator[Year]:
    """The starting year, and then one after each row of `catch`, shaped (year, season, fleet).

    `recruit` turns the spawners of `first_age` years ago into recruits. Before the start, the
    spawners are taken to have been as they are at it.
    """
    spawners = total(numbers, biology.fecundity)
    parents = deque([spawners] * biology.first_age, maxlen=biology.first_age)
    yield Year(numbers, spawners, np.full((len(numbers), catch.shape[2]), np.nan))
    for seasons in catch:
        fishing = np.zeros(1)
        for taken in seasons:
            numbers, rate = harvest(numbers, biology, taken, 1 / len(seasons))
            fishing = fishing + rate
        numbers = advance_age(numbers, recruit(parents[0]), biology.plus_group)
        spawners = total(numbers, biology.fecundity)
        parents.append(spawners)
        yield Year(numbers, spawners, fishing)
