"""From set-by-set records to an index: which records are used, the GLM, and the zeros."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from explorer.data import Data, InputError
from explorer.equations import Array
from explorer.families.catch_rates.data import catch_rates
from explorer.inference.design import Term
from explorer.inference.glm import GammaFit, gamma_glm
from explorer.inference.optimiser import Mask


@dataclass(frozen=True, eq=False)
class Standardised:
    """The GLM of the `used` records. The other arrays have a value for each of its years."""

    glm: GammaFit
    used: Mask
    sets: Array
    positive: Array  # the share of those sets that caught something
    raw: Array
    zeros: int
    empty_years: Array

    def index(self, with_zeros: bool) -> tuple[Array, Array]:
        """The index, and the standard error of its logarithm."""
        if not with_zeros:
            return self.glm.index, self.glm.log_errors
        binomial = (1 - self.positive) / (self.positive * self.sets)
        return self.glm.index * self.positive, np.sqrt(self.glm.log_errors**2 + binomial)


def sets_of_own_vessel(data: Data, vessel: str | None) -> Array:
    """For each record, how many its vessel has. With no vessels, more than any minimum."""
    if vessel is None:
        return np.full(len(data.arrays["year"]), np.inf)
    _, own, counts = np.unique(data.arrays[vessel], return_inverse=True, return_counts=True)
    return counts[own].astype(float)


def standardise(
    data: Data, kept: Mask, factors: Sequence[str], interactions: Sequence[Term]
) -> Standardised:
    """Fit a gamma GLM of year and `factors` to the `kept` records that have a catch."""
    rates, years = catch_rates(data.arrays), data.arrays["year"]
    used = kept & (rates > 0)
    if len(np.unique(years[used])) < 2:
        raise InputError("Too few vessels have that many sets to span two years. Ask for fewer.")
    columns = {name: data.arrays[name][used] for name in ("year", *factors)}
    glm = gamma_glm(rates[used], columns, interactions)
    counted = kept & np.isin(years, glm.levels)
    year = np.searchsorted(glm.levels, years[counted])
    sets = np.bincount(year).astype(float)
    return Standardised(
        glm,
        used,
        sets,
        np.bincount(year, used[counted]) / sets,
        np.bincount(year, rates[counted]) / sets,
        int((kept & ~used).sum()),
        np.setdiff1d(years, glm.levels),
    )
