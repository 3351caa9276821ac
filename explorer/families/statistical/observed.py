"""The logarithms of catches and survey indices at age, as one table with a column for each."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from explorer.core.parameters import Number
from explorer.data import AtAge, Fleet, InputError
from explorer.equations import Array
from explorer.equations.catch_at_age import log_mean_alive
from explorer.equations.cohort import advance_age
from explorer.families.assessed.inputs import Estimates
from explorer.inference.likelihood import Series

FEWEST = 3  # years, and true ages
USUAL_CATCH_SD, USUAL_SURVEY_SD, USUAL_POWER = 0.2, 0.3, 0.2
_MOST_Z = 500  # beyond this the survivors round to 0, which has no logarithm
_MOST_AGES, _MOST_YEARS, _MOST_COLUMNS, _MOST_CELLS = 40, 150, 150, 6000


@dataclass(frozen=True, eq=False)
class Observed:
    """`logs` is (year, column), NaN where nothing was caught. The rest describe the columns.

    If a survey runs `ahead` of the catch, the last of the `years` has that survey alone.
    """

    years: NDArray[np.int64]
    ages: NDArray[np.int64]
    plus_group: bool
    names: tuple[str, ...]  # of the sources: the catch, and then each survey
    logs: Array
    source: NDArray[np.int64]
    age: NDArray[np.int64]  # a position in `ages`
    start: Array
    end: Array
    notes: tuple[str, ...]
    unrecorded: tuple[int, ...] = field(default=(), kw_only=True)  # years of unknown catch
    ahead: bool = field(default=False, kw_only=True)

    @classmethod
    def of(cls, stock: AtAge, ahead: bool = False) -> "Observed":
        """The columns of a `stock`, or an InputError if it is too small or too large to fit.

        With `ahead`, they take in any index of the year after the last catch.
        """
        years, count = stock.years, len(stock.ages)
        caught = stock.catch[:, : count - stock.plus_group] > 0
        if min(caught.any(axis=0).sum(), caught.any(axis=1).sum()) < FEWEST:
            raise InputError(
                f"This model needs catches in {FEWEST} years or more, and at {FEWEST} ages or more "
                "besides any plus group."
            )
        names, notes = ["Catch"], []
        catch = np.pad(stock.catch, ((0, ahead), (0, 0)), constant_values=np.nan)
        columns: list[Any] = [(row, 0, age, 0.0, 1.0) for age, row in enumerate(catch.T)]
        for fleet in stock.fleets:
            index = stock.index(fleet, extra_years=ahead)
            repeated = (index[: len(years)] > 0).sum(axis=0) > 1
            usable = np.flatnonzero(_comparable(stock, fleet) & repeated)
            columns += [(index[:, a], len(names), a, fleet.start, fleet.end) for a in usable]
            if len(usable):
                names.append(fleet.name)
            if unused := int((fleet.index > 0).sum() - (index[:, usable] > 0).sum()):
                notes.append(
                    f"Left out {unused} values of {fleet.name!r}: those of years or ages that the "
                    "catch does not have, and any age that was seen only once."
                )
        if count > _MOST_AGES or len(years) > _MOST_YEARS or len(columns) > _MOST_COLUMNS:
            raise InputError(
                f"This model takes {_MOST_YEARS} years, {_MOST_AGES} ages and {_MOST_COLUMNS} "
                f"series at age at most, and these data have {len(years)}, {count} and "
                f"{len(columns)}. Use a younger plus group, or fewer years or surveys."
            )
        if len(years) * len(columns) > _MOST_CELLS:
            raise InputError(
                f"This model takes {_MOST_CELLS:,} catches and indices at most, and these data "
                f"have {len(years) * len(columns):,}. Bring fewer years, ages or surveys."
            )
        values, source, age, start, end = map(np.array, zip(*columns, strict=True))
        if ahead and not (values[:, -1] > 0).any():
            return cls.of(stock)
        if ahead:
            years = np.append(years, years[-1] + 1)
            notes.append(f"Fitted the indices of {years[-1]} to the survivors of {years[-2]}.")
        if zeros := int((values == 0).sum()) - len(stock.unrecorded) * count:
            notes.append(f"Left out {zeros} zeros, which have no logarithm, as if unsampled.")
        if stock.unrecorded:
            notes.append(
                "In the years with no catch, F is estimated from the years on either side."
            )
        logs = np.log(np.where(values > 0, values, np.nan)).T
        facts = years, stock.ages, stock.plus_group, tuple(names), logs, source, age, start, end
        return cls(*facts, tuple(notes), unrecorded=stock.unrecorded, ahead=ahead)

    @property
    def catch_years(self) -> NDArray[np.int64]:
        """The years up to that of the last catch."""
        return self.years[: len(self.years) - self.ahead]

    @cached_property
    def sees_next_recruits(self) -> bool:
        """Whether the youngest age has an index in the year after the last catch."""
        return self.ahead and bool(self.seen[-1, self.age == 0].any())

    def held(self, rates: Array) -> Array:
        """`rates` by year of the catch and age, with the last year's again for any year ahead."""
        return np.concatenate([rates, rates[..., -1:, :]], axis=-2) if self.ahead else rates

    def carried(self, found: Estimates, natural: Array) -> tuple[Array, Array, Array]:
        """N, F and M in all the `years`, from the stock `found` in those of the catch."""
        numbers = found.numbers
        if self.ahead:
            total = np.minimum(found.fishing[:, -1:] + natural[:, -1:], _MOST_Z)
            left = numbers[:, -1:] * np.exp(-total)
            # Recruits that no index sees bear on nothing, so any number serves.
            young = numbers[:, -1, 0] if found.next_recruits is None else found.next_recruits
            numbers = np.hstack([numbers, advance_age(left, young, self.plus_group)])
        return numbers, self.held(found.fishing), self.held(natural)

    def predicted(self, found: Estimates, natural: Array) -> Array:
        """As `expected`, of the stock `found` at this `natural` mortality."""
        numbers, fishing, natural = self.carried(found, natural)
        return self.expected(np.log(numbers), np.log(fishing), fishing + natural)

    @cached_property
    def seen(self) -> NDArray[np.bool_]:
        """Which cells have a value."""
        return np.isfinite(self.logs)

    @property
    def oldest(self) -> int:
        """The position of the oldest true age."""
        return len(self.ages) - 1 - self.plus_group

    @cached_property
    def typical(self) -> Array:
        """Each column's mean logarithm. An age that is never caught is put far below the rest."""
        counts, totals = self.seen.sum(axis=0), np.nansum(self.logs, axis=0)
        return np.where(counts > 0, totals / np.maximum(counts, 1), np.nanmin(self.logs) - 5)

    @cached_property
    def rarity(self) -> Array:
        """ln of how many times scarcer each age is than the commonest in its own source."""
        most = [self.typical[self.source == at].max() for at in range(len(self.names))]
        return np.asarray(np.array(most)[self.source] - self.typical)

    @property
    def usual_errors(self) -> Array:
        """Each column's standard deviation, before any has been estimated."""
        sizes = np.where(self.source, USUAL_SURVEY_SD, USUAL_CATCH_SD)
        return np.asarray(sizes * np.exp(USUAL_POWER * self.rarity))

    def expected(self, log_numbers: Array, log_fishing: Array, total: Array) -> Array:
        """Each column's prediction, before any catchability."""
        alive = log_mean_alive(total[..., self.age], self.start, self.end)
        return log_numbers[..., self.age] + alive + log_fishing[..., self.age] * (self.source == 0)

    def series(self, surveys: bool) -> tuple[Series, ...]:
        """The run of years at each age, of the catch or of the surveys."""
        return tuple(
            Series(f"{self.names[source]} at age {self.ages[age]}", self.years[seen].astype(float))
            for source, age, seen in zip(self.source, self.age, self.seen.T, strict=True)
            if seen.any() and bool(source) == surveys
        )

    def flat(self, values: Array, surveys: bool) -> Array:
        """A (batch, year, column) array's cells, in the order of `series`."""
        cells = self.seen.T & ((self.source > 0) == surveys)[:, None]
        return np.broadcast_to(values, (len(values), *self.logs.shape)).swapaxes(1, 2)[:, cells]

    def unflat(self, catch: Array, surveys: Array) -> Array:
        """The inverse of `flat`, with 0 in the cells that have no value."""
        values = np.zeros((len(catch), *self.logs.T.shape))
        values[:, self.seen.T] = np.hstack([catch, surveys])
        return values.swapaxes(1, 2)

    def levelled(self, residuals: Array) -> Array:
        """`residuals` by (batch, year, column), less the mean of each column of a survey."""
        means = np.where(self.seen, residuals, 0).sum(axis=1) / np.maximum(self.seen.sum(axis=0), 1)
        return np.asarray(residuals - (means * (self.source > 0))[:, None])

    def by_age(self, values: Array, source: int) -> Array:
        """One source's part of a (year, column) array, at every age."""
        table, own = np.full((len(self.years), len(self.ages)), np.nan), self.source == source
        table[:, self.age[own]] = values[:, own]
        return table


def _comparable(stock: AtAge, fleet: Fleet) -> NDArray[np.bool_]:
    """The ages that mean the same fish in the survey as in the catch."""
    theirs = (stock.ages == fleet.ages[-1]) & fleet.plus_group
    return np.equal(theirs, (stock.ages == stock.ages[-1]) & stock.plus_group)


ERRORS = "Errors of observation"


def scatter(default: float, label: str, symbol: str, doc: str, **more: Any) -> Number:
    """The standard deviation of a logarithm."""
    ranges: Any = {"span": (0.01, 1.5), "limits": (0.002, 5.0), "bounds": (1e-4, 10)}
    advice = "Sources of scatter are hard to tell apart: fix one at a likely value."
    words: Any = {"label": label, "symbol": symbol, "unit": "", "doc": doc, "advice": advice}
    return Number(default, positive=True, **words, **ranges, **more)


def is_error(name: str) -> bool:
    """Whether the parameter `name` sizes a scatter, and so is no part of the stock."""
    return name.endswith("_sd") or name.startswith(("rarity_power", "survey_ratio"))
