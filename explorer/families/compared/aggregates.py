"""Catches and surveys at age, summed into the data of the methods that use no ages."""

import numpy as np
import pandas as pd

from explorer.data import AtAge, Fleet, InputError
from explorer.data.kinds.age_arrays import Labels
from explorer.equations import Array


def _surveyed(stock: AtAge, fleet: Fleet) -> tuple[Array, Labels]:
    """A fleet's index on the catch's labels, and which ages it has in most of its years."""
    index = stock.index(fleet)
    counts = np.isfinite(index).sum(axis=0)
    return index, np.flatnonzero(counts > counts.max() / 2)


def catch_and_index(stock: AtAge, factor: float) -> pd.DataFrame:
    """The catch in weight, and each survey's biomass in the years when it has all of its ages."""
    assert stock.stock_weight is not None
    assert stock.catch_weight is not None
    columns = {"year": stock.years, "catch": factor * (stock.catch * stock.catch_weight).sum(1)}
    for number, fleet in enumerate(stock.fleets, start=1):
        index, ages = _surveyed(stock, fleet)
        if len(ages):
            columns[f"index {number}"] = (index * stock.stock_weight)[:, ages].sum(axis=1)
    return pd.DataFrame(columns)


def two_stages(stock: AtAge) -> tuple[pd.DataFrame, Fleet, int]:
    """The fullest survey split in two, that survey, and the place of the recruits' age.

    The model takes both groups to be equally catchable, so the recruits are of the age after the
    survey's peak, where it has begun to fall with mortality.
    """
    fleet = max(stock.fleets, key=lambda one: np.isfinite(stock.index(one)).sum())
    index, ages = _surveyed(stock, fleet)
    if len(ages) < 2:
        raise InputError("It needs a survey of two ages or more.")
    peak = min(int(np.nanmean(index[:, ages], axis=0).argmax()) + 1, len(ages) - 2)
    young, old = int(ages[peak]), ages[peak + 1 :]
    columns = {
        "year": stock.years,
        "catch": stock.catch[:, young:].sum(axis=1),
        "recruit_index": index[:, young],
        "full_index": index[:, old].sum(axis=1),
    }
    if stock.stock_weight is not None:
        total = np.where(columns["full_index"] > 0, columns["full_index"], np.nan)
        columns["recruit_weight"] = stock.stock_weight[:, young]
        columns["full_weight"] = (index * stock.stock_weight)[:, old].sum(axis=1) / total
    return pd.DataFrame(columns), fleet, young
