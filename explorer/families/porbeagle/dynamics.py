"""The porbeagle's life, its history under the landings, and its equilibria under one fleet."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from explorer.advice.stock import PulsedStock
from explorer.data import Data
from explorer.data.recognising.amounts import kilograms
from explorer.equations import Array, cohort, reference
from explorer.families.porbeagle.parameters import GEARS

AGES = np.arange(1.0, 21)  # the last is a plus group
_SD_INTERCEPT, _SD_SLOPE = np.array([[12.05], [11.05]]), np.array([[0.0004], [0.0048]])
# The paper steps the harvest rate u by 0.0025, and reports F = -ln(1 - u).
GRID = -np.log1p(-0.0025 * np.arange(398))
_NUMBERS_AT_ONCE = 200_000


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

    @classmethod
    def of(cls, data: Data) -> "Landings":
        """From the table of landings. A column with no unit of weight is taken to be in tonnes."""
        fleets = data.columns["catch"]
        units = (data.units.get(fleet) or data.units.get("catch", "") for fleet in fleets)
        tonnes = np.nan_to_num([kilograms(unit) / 1e3 for unit in units], nan=1.0)
        catch = np.column_stack([data.arrays[fleet] for fleet in fleets]) * tonnes
        return cls(data.arrays["year"].astype(int), fleets, catch)

    @property
    def labels(self) -> tuple[str, ...]:
        """The fleets' names, as they are shown."""
        return tuple(GEARS.get(fleet, fleet) for fleet in self.fleets)


@dataclass(frozen=True, eq=False)
class Life:
    """Each is shaped (batch, sex, age), females first. `alpha` and `ceiling` are (batch,)."""

    length: Array
    weight: Array
    maturity: Array
    survival: Array
    alpha: Array
    ceiling: Array

    @property
    def length_sd(self) -> Array:
        """The standard deviation of length at each age, in cm."""
        return _SD_INTERCEPT + _SD_SLOPE * self.length

    def recruit(self, spawners: Array) -> Array:
        """Sharks of age 1, of both sexes, from last year's mature females."""
        return self.alpha * spawners / (1 + self.alpha * spawners / self.ceiling)

    def biology(self, selectivity: Array) -> cohort.Biology:
        """For the cohort engine: weights in tonnes, and spawners counted as mature females."""
        mothers = self.maturity * np.array([[1.0], [0.0]])
        mortality = -np.log(self.survival)
        return cohort.Biology(self.weight / 1000, mortality, mothers, selectivity, 1, True)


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
        """The tonnes open to each fleet at mid-year, shaped (batch, year, fleet)."""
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

    def last_stock(self, gear: Array) -> PulsedStock:
        """The stock after the last landings, to project under `gear`: (batch, 1, sex, age)."""
        return PulsedStock(
            self.biology(gear),
            self.numbers[:, -1],
            self.recruit,
            self.open_to(gear)[:, 0, 0],
            self.spawners[:, 0],
            (self.spawners[:, -2],),
        )


def simulate(life: Life, selectivity: Array, landings: Landings) -> Population:
    """Take the landings from an unfished stock, with no recruitment deviations."""
    biology = life.biology(selectivity)
    one_recruit = cohort.unfished(biology, np.ones(len(life.alpha)))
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


@dataclass(frozen=True, eq=False)
class ReferencePoints:
    """Each is shaped (batch,), and is NaN where no rate of fishing gives it."""

    f_msy: Array
    f_collapse: Array
    f_35: Array
    f_45: Array
    msy: Array
    spawners_msy: Array
    spawners_per_recruit: Array  # with no fishing


@dataclass(frozen=True, eq=False)
class Equilibrium:
    """F is shaped (batch or 1, many), and the results (batch, many)."""

    life: Life
    selectivity: Array  # (batch, sex, age)

    def per_recruit(self, fishing: Array) -> tuple[Array, Array]:
        """Tonnes of yield, and mature females, for each recruit of either sex."""
        life, found = self.life, []
        tonnes = np.sqrt(life.survival) * life.weight / 1000
        step = max(1, _NUMBERS_AT_ONCE // self.selectivity.size)
        for first in range(0, fishing.shape[1], step):
            rate = -np.expm1(-fishing[:, first : first + step, None, None])
            taken = rate * self.selectivity[:, None]
            mortality = -np.log(life.survival[:, None] * (1 - taken))
            alive = cohort.survivorship(mortality, plus_group=True) / 2
            mothers = (alive[:, :, 0] * life.maturity[:, None, 0]).sum(axis=-1)
            found.append((cohort.total(alive * taken, tonnes[:, None]), mothers))
        yields, spawners = zip(*found, strict=True)
        return np.hstack(yields), np.hstack(spawners)

    def _balance(self, tonnes: Array, mothers: Array) -> tuple[Array, Array]:
        lifetime = self.life.alpha[:, None] * mothers
        recruits = self.life.ceiling[:, None] * np.maximum(1 - 1 / lifetime, 0)
        return recruits * tonnes, recruits * mothers

    def sustained(self, fishing: Array) -> tuple[Array, Array]:
        """The yield and the spawners at which the stock settles."""
        return self._balance(*self.per_recruit(fishing))

    def points(self, on_grid: bool = True) -> ReferencePoints:
        """At the nearest step of the paper's grid, or else solved to six digits."""
        tonnes, mothers = self.per_recruit(GRID[None] if on_grid else np.zeros((1, 1)))
        unfished, alpha = mothers[:, :1], self.life.alpha[:, None]

        def falls_to(level: Array) -> Array:
            if not on_grid:
                return reference.falls_to(lambda f: self.per_recruit(f)[1], level)[:, 0]
            nearest = GRID[np.abs(mothers - level).argmin(axis=1)]
            return np.where(mothers[:, -1] < level[:, 0], nearest, np.nan)

        if on_grid:
            best = self._balance(tonnes, mothers)[0].argmax(axis=1)
            f_msy = np.where(best < len(GRID) - 1, GRID[best], np.nan)
        else:
            f_msy = reference.peak(lambda f: self.sustained(f)[0])[:, 0]
        viable = np.where(alpha * unfished > 1, 1.0, np.nan)[:, 0]
        msy, spawners = self.sustained((f_msy * viable)[:, None])
        return ReferencePoints(
            f_msy * viable,
            falls_to(1 / alpha) * viable,
            falls_to(0.35 * unfished),
            falls_to(0.45 * unfished),
            msy[:, 0],
            spawners[:, 0],
            unfished[:, 0],
        )
