"""For a stock of many ages that starts unfished, and is fitted to catches and indices."""

from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from explorer.advice.stock import AgedStock, Present
from explorer.core.indexed import IndexedStock
from explorer.core.model import Values
from explorer.equations import Array, cohort


def least_surviving(model: IndexedStock, size: str, biomass_each: float = 1.0) -> float:
    """Roughly the least value of the parameter `size` that could have given the catches.

    `biomass_each` is the unfished biomass for each unit of that parameter.
    """
    catch = model.history().catch
    sizes = np.geomspace(catch.max(), 4 * catch.sum(), 60) / biomass_each
    survives = model.biomass(Values(model, {size: sizes}))[:, -1] > 0
    return float(sizes[survives.argmax()] if survives.any() else sizes[-1])


def present_after(
    model: IndexedStock,
    first: AgedStock,
    years: Iterable[cohort.Year],
    as_f: Callable[[Array], Array] = np.asarray,
    pairs: tuple[Array, Array] | None = None,
) -> Present:
    """The stock `first` at the end of its `years`.

    `as_f` turns their rates of fishing into F. `pairs` are any observed spawners and recruits.
    """
    history, spawners, fishing = model.history(), [], []
    for year in years:
        spawners.append(year.spawners)
        fishing.append(year.fishing[:, 0])
    return Present(
        replace(first, numbers=year.numbers, earlier=tuple(spawners[:-1])),
        history.years,
        np.array(spawners).T,
        as_f(np.array(fishing[1:]).T),
        history.catch,
        model.unit("{catch}"),
        "Spawning stock",
        "F",
        pairs,
    )
