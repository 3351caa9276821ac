"""A batch of stocks at the start of a year, a row for each draw, and how they reach the next.

Stocks are immutable. Every array has one value for each row. Fishing is the harvest rate of a
`BiomassStock`, and the fully selected F of an `AgedStock`.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol, Self

import numpy as np
from numpy.typing import NDArray

from explorer.equations import Array, cohort
from explorer.equations.mortality import baranov

MOST_HARVEST = 0.95  # no fleet finds the last of the fish


class Stock(Protocol):
    @property
    def biomass(self) -> Array:
        """What is open to fishing."""

    @property
    def spawners(self) -> Array:
        """The spawning stock: the whole biomass, where ages are not told apart."""

    @property
    def unfished_biomass(self) -> Array: ...

    @property
    def unfished_spawners(self) -> Array: ...

    def catch_at(self, fishing: Array) -> Array:
        """This year's catch at this rate of fishing."""

    def fishing_for(self, catch: Array) -> Array:
        """The rate that takes this catch, or the greatest there is if the catch cannot be taken."""

    def step(self, fishing: Array, deviation: Array | float = 0.0) -> Self:
        """The stock a year on. Recruits, or else the whole biomass, are times exp(deviation)."""


@dataclass(frozen=True, eq=False)
class BiomassStock:
    """B' = (B + production(B) - C) exp(deviation), where C is the harvest rate times B."""

    biomass: Array
    unfished_biomass: Array
    production: Callable[[Array], Array]

    @property
    def spawners(self) -> Array:
        return self.biomass

    @property
    def unfished_spawners(self) -> Array:
        return self.unfished_biomass

    @cached_property
    def _grown(self) -> Array:
        with np.errstate(all="ignore"):
            grown = np.maximum(self.biomass + self.production(self.biomass), 0.0)
        return np.where(self.biomass == 0, 0.0, grown)

    def catch_at(self, fishing: Array) -> Array:
        return np.minimum(fishing * self.biomass, MOST_HARVEST * self._grown)

    def fishing_for(self, catch: Array) -> Array:
        taken = np.minimum(catch, MOST_HARVEST * self._grown)
        return taken / np.where(self.biomass == 0, 1.0, self.biomass)

    def step(self, fishing: Array, deviation: Array | float = 0.0) -> Self:
        return replace(self, biomass=(self._grown - self.catch_at(fishing)) * np.exp(deviation))


@dataclass(frozen=True, eq=False)
class AgedStock:
    """Numbers shaped (row, sex, age), from any source, fished all year by one fleet.

    `recruit` turns spawners into recruits. `earlier` holds the spawners of past years, the latest
    last; any that the age at recruitment calls for and that are missing are taken as the oldest.
    """

    biology: cohort.Biology
    numbers: Array
    recruit: Callable[[Array], Array]
    unfished_biomass: Array
    unfished_spawners: Array
    earlier: tuple[Array, ...] = ()

    @cached_property
    def biomass(self) -> Array:
        return cohort.total(self.numbers, self.biology.selectivity[:, 0] * self.biology.weight)

    @cached_property
    def spawners(self) -> Array:
        return cohort.total(self.numbers, self.biology.fecundity)

    def _rates(self, fishing: Array) -> Array:
        return np.reshape(fishing, (-1, 1, 1)) * self.biology.selectivity[:, 0]

    def catch_at(self, fishing: Array) -> Array:
        rates = self._rates(np.minimum(fishing, cohort.MOST_F))
        caught = baranov(self.numbers, rates, self.biology.natural_mortality)
        return cohort.total(caught, self.biology.weight)

    def fishing_for(self, catch: Array) -> Array:
        # The engine takes one catch from every row, so each stock is measured in its own catch.
        each = self.numbers / np.reshape(np.where(catch > 0, catch, np.nan), (-1, 1, 1))
        with np.errstate(all="ignore"):
            fishing = cohort.take_continuously(each, self.biology, np.ones(1), 1.0)[1][:, 0]
        return np.where(catch > 0, np.where(fishing >= 0, fishing, cohort.MOST_F), 0.0)

    def step(self, fishing: Array, deviation: Array | float = 0.0) -> Self:
        rates = self._rates(np.minimum(fishing, cohort.MOST_F))
        alive = self.numbers * np.exp(-rates - self.biology.natural_mortality)
        parents = (*self.earlier, self.spawners)[-self.biology.first_age :]
        older = np.empty_like(alive)
        older[..., 1:] = alive[..., :-1]
        older[..., 0] = (self.recruit(parents[0]) * np.exp(deviation))[:, None] / alive.shape[1]
        if self.biology.plus_group:
            older[..., -1] += alive[..., -1]
        return replace(self, numbers=older, earlier=parents)


@dataclass(frozen=True, eq=False)
class Present:
    """What a model's `present(p)` gives: the stock after its last catch, and how it got there.

    `years` ends with the year that the stock is about to enter, as does `spawners`, shaped
    (row, year). `fishing`, shaped likewise, and `catch` stop a year earlier. A row of NaN is a
    stock that could not have supplied its catches. `pairs` are past spawners and their recruits,
    each shaped (row, pair), from a model that estimates every year class.
    """

    stock: Stock
    years: NDArray[np.int64]
    spawners: Array
    fishing: Array
    catch: Array
    unit: str
    spawners_label: str = "Biomass"
    fishing_label: str = "Harvest rate"
    pairs: tuple[Array, Array] | None = None
