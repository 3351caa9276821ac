"""The true past of a stock with ages. Nothing here observes it."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from explorer.advice.stock import AgedStock
from explorer.equations import Array, cohort, growth, maturity, recruitment
from explorer.equations.mortality import baranov

YEARS = np.arange(1991, 2021)
AGES = np.arange(1, 11)  # the last is a plus group
NATURAL_MORTALITY = 0.2
FLAT_FROM = 6  # from this age on, no gear tells the ages apart
MEAN_F_AGES = 3, 7
UNFISHED_RECRUITS = 50_000.0  # thousands
_STEEPNESS = 0.9


@dataclass(frozen=True, eq=False)
class History:
    """Numbers at the start of each year, the rates in it and its catch, shaped (row, year, age).

    Numbers are in thousands, `length` in cm and `weight` in kg, so that biomass is in tonnes.
    """

    years: NDArray[np.int64]
    ages: NDArray[np.int64]
    numbers: Array
    fishing: Array
    natural_mortality: Array
    length: Array
    weight: Array
    maturity: Array

    @property
    def catch(self) -> Array:
        """The numbers caught, by Baranov's equation."""
        return baranov(self.numbers, self.fishing, self.natural_mortality)

    def alive(self, timing: float) -> Array:
        """The numbers when this share of each year has gone."""
        return self.numbers * np.exp(-timing * (self.fishing + self.natural_mortality))

    def summary(self) -> dict[str, Array]:
        """The series that an assessment reports, each shaped (row, year)."""
        low, high = MEAN_F_AGES
        return {
            "recruits": self.numbers[..., 0],
            "abundance": self.numbers.sum(axis=-1),
            "biomass": self.numbers @ self.weight,
            "ssb": self.numbers @ (self.weight * self.maturity),
            "mean_f": self.fishing[..., (low <= self.ages) & (self.ages <= high)].mean(axis=-1),
        }


def selection(half: float, most: float) -> Array:
    """A logistic curve through 50% and 95% near these ages, and exactly 1 from `FLAT_FROM`."""
    curve = maturity.logistic(np.minimum(AGES, FLAT_FROM) * 1.0, np.array(half), np.array(most))
    return curve / curve[-1]


def groundfish(fishing: Array, deviations: Array, hidden: Array) -> History:
    """A simulated stock like cod or haddock, with Beverton-Holt recruitment.

    The fully selected F, the log deviations of recruits, and the mortality beyond the stated M are
    each shaped (row, year). It starts in balance with its first F, but for that year's recruits.
    """
    ages = AGES.astype(np.float64)
    length = growth.von_bertalanffy(ages, *np.array([90.0, 0.2, -0.3]))
    weight = growth.weight_at_length(length, *np.array([1e-5, 3.0]))
    mature, selected = maturity.logistic(ages, *np.array([3.5, 5.5])), selection(2.5, 4.5)
    stated = np.full(len(AGES), NATURAL_MORTALITY)
    rates, natural = fishing[..., None] * selected, hidden[..., None] + stated
    schedules = (each[None, None] for each in (weight, stated, weight * mature, selected[None]))
    life = cohort.Biology(*schedules, plus_group=True)  # type: ignore[misc, arg-type]

    unfished = cohort.unfished(life, np.array([UNFISHED_RECRUITS]))
    virgin = cohort.total(unfished, life.fecundity)
    a, b = recruitment.from_steepness(
        np.array(_STEEPNESS), np.array(UNFISHED_RECRUITS), virgin / UNFISHED_RECRUITS
    )
    alive = cohort.survivorship(rates[:, :1] + stated, plus_group=True)
    per_recruit = cohort.total(alive, life.fecundity)
    balanced = recruitment.beverton_holt_equilibrium(per_recruit, a, b) / per_recruit
    # A first F that the stock could not bear for ever finds it small, not gone.
    start = alive * np.maximum(balanced, UNFISHED_RECRUITS / 20)[:, None, None]
    start[:, 0, 0] *= np.exp(deviations[:, 0])

    recruit = partial(recruitment.beverton_holt, a=a, b=b)
    stock = AgedStock(life, start, recruit, cohort.total(unfished, weight * selected[None]), virgin)
    numbers = [start]
    for year in range(len(YEARS) - 1):
        stock = replace(stock, biology=replace(life, natural_mortality=natural[:, year, None]))
        stock = stock.step(fishing[:, year], deviations[:, year + 1])
        numbers.append(stock.numbers)
    return History(YEARS, AGES, np.hstack(numbers), rates, natural, length, weight, mature)
