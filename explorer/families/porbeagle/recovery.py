"""The spawners to come under a constant harvest rate, and when they reach a target."""

from collections.abc import Iterator

import numpy as np
import scipy

from explorer.equations import Array, cohort
from explorer.families.porbeagle.dynamics import Population

HORIZON = 100  # years
RATES = np.linspace(0, 0.1, 17)  # those that Gibson and Campana (2005) compare


def future_spawners(
    stock: Population,
    selectivity: Array,
    rates: Array,
    years: int = HORIZON,
    luck: tuple[Array, Array] | None = None,
) -> Iterator[Array]:
    """The spawners now and in each year to come, shaped (row, rate).

    `rates` is shaped (batch or 1, rate). A row is a parameter set or, with `luck`, one run of a
    single stock. `luck` is what multiplies the recruits, and what is added to the log odds of
    survival at every age, each shaped (year, run).
    """
    left = 1 - rates[..., None, None] * selectivity[:, None]
    survival, mature = stock.survival[:, None], stock.maturity[:, None, 0]
    rows = len(stock.numbers) if luck is None else luck[0].shape[1]
    numbers = np.broadcast_to(stock.numbers[:, -1:], (rows, *left.shape[1:]))
    for year in range(years + 1):
        spawners = np.einsum("...a,...a->...", numbers[:, :, 0], mature)
        yield spawners
        if year == years:
            return
        recruits, surviving = stock.recruit(spawners.T).T, survival
        if luck is not None:
            recruits = recruits * luck[0][year, :, None]
            surviving = scipy.special.expit(
                scipy.special.logit(survival) + luck[1][year, :, None, None, None]
            )
        numbers = cohort.advance_age(numbers * left * surviving, recruits, plus_group=True)


def years_until(spawners: Array, target: Array | float) -> Array:
    """The first step, along the first axis, at or above the target; NaN if there is none."""
    reached = spawners >= target
    return np.where(reached.any(axis=0), reached.argmax(axis=0), np.nan)
