"""The porbeagle from its unfished state through the landings: a set-up of the cohort engine."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from explorer.core.model import Values
from explorer.data.recognising.amounts import kilograms
from explorer.equations import Array, cohort
from explorer.families.porbeagle.life import AGES, Life, PorbeagleLife
from explorer.families.porbeagle.printed import GEARS


@dataclass(frozen=True, eq=False)
class Landings:
    """`catch` is in tonnes, shaped (year, fleet). `fleets` are the data's column names."""

    years: NDArray[np.int64]
    fleets: tuple[str, ...]
    catch: Array

    @cached_property
    def gears(self) -> tuple[str, ...]:
        """Whose selectivity each fleet has: its namesake's, or else the last ones left over."""
        named: dict[str, str] = {}
        for fleet in self.fleets:
            letters = re.sub("[^a-z]", "", fleet.lower())
            for gear, sign in zip(GEARS, ("basin", "gulf", "shelf"), strict=True):
                if sign in letters and gear not in named.values():
                    named.setdefault(fleet, gear)
        spare = [gear for gear in GEARS if gear not in named.values()]
        others = [fleet for fleet in self.fleets if fleet not in named]
        named |= zip(reversed(others), reversed(spare), strict=False)
        return tuple(named[fleet] for fleet in self.fleets)


@dataclass(frozen=True, eq=False)
class Population(Life):
    """A batch of stocks through time. A stock is NaN once it cannot supply the landings."""

    years: NDArray[np.int64]  # those of the landings, and one more
    ages: Array
    selectivity: Array  # (batch, fleet, sex, age)
    numbers: Array  # (batch, year, sex, age), at the start of the year
    spawners: Array  # (batch, year): mature females
    exploitation: Array  # (batch, year of landings, fleet): landings over vulnerable biomass

    def open_to(self, selectivity: Array) -> Array:
        """The tonnes that each gear can take at mid-year, shaped (batch, year, gear)."""
        each = selectivity * (np.sqrt(self.survival) * self.weight / 1000)[:, None]
        size = len(self.numbers)
        numbers = self.numbers.reshape(size, len(self.years), -1)
        return numbers @ each.reshape(size, each.shape[1], -1).transpose(0, 2, 1)

    @cached_property
    def vulnerable(self) -> Array:
        return self.open_to(self.selectivity)

    @cached_property
    def harvest(self) -> Array:
        """The share that all fleets take, shaped (batch, year of landings, sex, age)."""
        size, fleets = self.selectivity.shape[:2]
        taken = self.exploitation @ self.selectivity.reshape(size, fleets, -1)
        return taken.reshape(size, -1, *self.selectivity.shape[2:])

    def total_mortality(self, youngest: int, oldest: int) -> Array:
        """Z of these ages from each year to the next, with the sexes pooled."""
        now = self.numbers[:, :-1, :, youngest - 1 : oldest].sum(axis=(2, 3))
        return np.log(now / self.numbers[:, 1:, :, youngest : oldest + 1].sum(axis=(2, 3)))


class PorbeagleDynamics(PorbeagleLife):
    """The stock that the landings leave, with no recruitment deviates."""

    def landings(self) -> Landings:
        data = self.data["landings"]
        fleets = data.columns["catch"]
        units = (data.units.get(fleet) or data.units.get("catch", "") for fleet in fleets)
        tonnes = np.nan_to_num([kilograms(unit) / 1e3 for unit in units], nan=1.0)
        catch = np.column_stack([data.arrays[fleet] for fleet in fleets]) * tonnes
        return Landings(data.arrays["year"].astype(int), fleets, catch)

    def fleet_labels(self) -> tuple[str, ...]:
        return tuple(GEARS.get(fleet, fleet) for fleet in self.landings().fleets)

    def population(self, p: Values) -> Population:
        return self.current() if p.are_current(self) else self._run(p)

    @np.errstate(all="ignore")
    def _run(self, p: Values) -> Population:
        landings, life = self.landings(), self.life(p)
        selectivity = self.selectivity(p, landings.gears)
        biology = life.biology(selectivity)
        one_recruit = cohort.unfished(biology, np.ones(p.size))
        lifetime = life.alpha * cohort.total(one_recruit, biology.fecundity)
        recruits = np.where(lifetime > 1, life.ceiling * (1 - 1 / lifetime), np.nan)
        years = list(
            cohort.simulate(
                biology,
                one_recruit * recruits[:, None, None],
                landings.catch[:, None],
                life.recruit,
                cohort.take_at_midseason,
            )
        )
        return Population(
            **vars(life),
            years=landings.years[0] + np.arange(len(years)),
            ages=AGES,
            selectivity=selectivity,
            numbers=np.stack([year.numbers for year in years], axis=1),
            spawners=np.stack([year.spawners for year in years], axis=1),
            exploitation=np.stack([year.fishing for year in years[1:]], axis=1),
        )

    def current(self) -> Population:
        """At the current parameters, as a batch of one."""
        return self.cached("population", self.signature(), lambda: self._run(Values(self)))
