"""What the stocks of many ages that are fitted to catches and indices share."""

from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from explorer.advice.stock import AgedStock, Present
from explorer.core.indexed import IndexedStock
from explorer.core.model import Values
from explorer.equations import Array, cohort
from explorer.families.life_history.schedules import LifeHistory


class AgedIndexedStock(LifeHistory, IndexedStock):
    """It starts unfished, and one parameter sets its size."""

    def least_surviving(self, size: str, biomass_each: float = 1.0) -> float:
        """Roughly the least value of the parameter `size` that could have given the catches."""
        catch = self.history().catch
        sizes = np.geomspace(catch.max(), 4 * catch.sum(), 60) / biomass_each
        survives = self.biomass(Values(self, {size: sizes}))[:, -1] > 0
        return float(sizes[survives.argmax()] if survives.any() else sizes[-1])

    def after(
        self,
        first: AgedStock,
        years: Iterable[cohort.Year],
        as_f: Callable[[Array], Array] = np.asarray,
        pairs: tuple[Array, Array] | None = None,
    ) -> Present:
        """The stock at the end of its years. `as_f` turns their rates of fishing into F."""
        history, spawners, fishing = self.history(), [], []
        for year in years:
            spawners.append(year.spawners)
            fishing.append(year.fishing[:, 0])
        return Present(
            replace(first, numbers=year.numbers, earlier=tuple(spawners[:-1])),
            history.years,
            np.array(spawners).T,
            as_f(np.array(fishing[1:]).T),
            history.catch,
            self.unit("{catch}"),
            "Spawning stock",
            "F",
            pairs,
        )
