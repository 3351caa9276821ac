"""The spawners to come under a constant harvest rate, and when they reach a target."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import scipy
from numpy.typing import NDArray

from explorer.advice.stock import PulsedStock
from explorer.core.model import Model
from explorer.core.plottable import Plottable
from explorer.data import InputError
from explorer.data.printing import printed
from explorer.equations import Array

HORIZON = 100  # years
RATES = np.linspace(0, 0.1, 17)  # those that Gibson and Campana (2005) compare
RECRUITMENT_SD = SURVIVAL_SD = 0.2  # the paper's choice, not an estimate
SHARES = (0.1, 0.5, 0.9)


def future_spawners(stock: PulsedStock, rates: Array) -> Array:
    """The spawners now and for `HORIZON` years, with a column for each of the harvest `rates`.

    `stock` has a row for each rate, or one row for them all.
    """
    fishing, spawners = -np.log1p(-rates), np.empty((HORIZON + 1, len(rates)))
    spawners[0] = stock.spawners
    for year in range(1, HORIZON + 1):
        stock = stock.step(fishing)
        spawners[year] = stock.spawners
    return spawners


def random_spawners(
    stock: PulsedStock, rates: Array, recruits: Array, survival: Array
) -> Iterator[Array]:
    """The spawners now and in each year to come, shaped (run, harvest rate).

    `stock` has one row for them all, or else a row for each rate within each run.
    `recruits` and `survival`, shaped (year, run), are deviations in the logarithm of recruits and
    in the log odds of survival at every age.
    """
    life, runs = stock.biology, recruits.shape[1]
    # Found by run and by rate, since `step` would find both for every pair, four times as slowly.
    log_odds = scipy.special.logit(np.exp(-life.natural_mortality[:: len(rates), None]))
    escaping = 1 - rates[:, None, None] * life.selectivity[:: len(rates), :1]
    copies = runs * len(rates) // len(stock.numbers)
    stock = replace(stock, numbers=stock.numbers.repeat(copies, axis=0))
    yield stock.spawners.reshape(runs, -1)
    for in_recruits, in_survival in zip(recruits, survival, strict=True):
        alive = stock.numbers.reshape(runs, *escaping.shape[1:]) * escaping
        alive *= scipy.special.expit(log_odds + in_survival[:, None, None, None])
        deviation = in_recruits.repeat(len(rates))
        stock = stock.aged(alive.reshape(stock.numbers.shape), (stock.spawners,), deviation)
        yield stock.spawners.reshape(runs, -1)


def years_until(spawners: Array, target: Array | float) -> Array:
    """The first step, along the first axis, at or above the target; NaN if there is none."""
    reached = spawners >= target
    return np.where(reached.any(axis=0), reached.argmax(axis=0), np.nan)


@dataclass(frozen=True, eq=False, repr=False)
class Futures(Plottable):
    """`spawners` is shaped (year, run, harvest rate). `targets` are "20%" and "msy".

    Where the present stock is drawn, `run_targets` has each run's own, shaped (run, 1).
    """

    years: NDArray[np.int64]
    rates: Array
    spawners: Array
    targets: dict[str, float]
    model: Model  # a copy
    run_targets: dict[str, Array] | None = None

    def _waits(self, target: str) -> Array:
        if target not in self.targets:
            raise InputError(f"The target must be '20%' or 'msy', not {target!r}.")
        return years_until(self.spawners, (self.run_targets or self.targets)[target])

    def recovered(self, target: str = "msy") -> pd.DataFrame:
        """The share of runs that have reached `target` by each year, at each harvest rate."""
        shares = (self._waits(target) <= np.arange(len(self.years))[:, None, None]).mean(axis=1)
        rates = pd.Index(self.rates, name="harvest_rate")
        return pd.DataFrame(shares, pd.Index(self.years, name="year"), rates)

    def dates(self, target: str = "msy") -> pd.DataFrame:
        """The years by which 10%, 50% and 90% of runs reach `target`, and the share that do not."""
        shares = self.recovered(target)
        columns = {
            f"by_{100 * share:.0f}": self.years[0] + years_until(shares.to_numpy(), share)
            for share in SHARES
        }
        columns["never"] = 1 - shares.to_numpy()[-1]
        columns["fewest_spawners"] = self.spawners.min(axis=(0, 1))
        return pd.DataFrame(columns, shares.columns)

    @printed
    def __repr__(self) -> str:
        return f"Recovery to the spawners at MSY\n{self.dates().round(3)}"
