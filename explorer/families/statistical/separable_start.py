"""Where a separable model starts, and which of its numbers the data say anything about."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from explorer.equations import Array
from explorer.equations.catch_at_age import numbers_forward
from explorer.families.statistical.observed import Observed
from explorer.families.statistical.walk import Walk

_NO_FISHING = 1e-6
_ROUNDS = 6


@dataclass(frozen=True, eq=False)
class Part:
    """A value for each year or age. Those that are not `free` stay as they start."""

    every: Array
    values: Array
    free: Any

    @property
    def labels(self) -> list[int]:
        return [int(label) for label in self.every[self.free]]

    @property
    def estimated(self) -> Array:
        return np.asarray(self.values[self.free])

    def filled(self, estimated: Array) -> Array:
        rows = np.tile(self.values, (len(estimated), 1))
        rows[:, self.free] = estimated
        return rows


def usual_reference(seen: Observed) -> int:
    """Two ages past the peak of the catch, where selection has usually levelled off."""
    return min(int(seen.typical[: seen.oldest + 1].argmax()) + 2, seen.oldest - 1)


@dataclass(frozen=True, eq=False)
class Start:
    """The smoother's answer when every age takes the same steps in ln F, which is separable."""

    observed: Observed
    numbers: Array
    fishing: Array
    natural: Array

    @classmethod
    def of(cls, seen: Observed, natural: Array) -> "Start":
        walks = np.arange(len(seen.ages))
        walks[seen.oldest :] = usual_reference(seen)
        walk = Walk(seen, walks, natural)
        logs = walk.settled(0.3, 0.0, 0.0)[0] @ walk.stock.T
        numbers, fishing = np.split(np.exp(logs), 2, axis=1)
        return cls(seen, numbers, fishing, natural)

    def parts(self, reference: int) -> dict[str, Part]:
        seen, years, ages = self.observed, self.observed.years, self.observed.ages
        caught, at = seen.seen[:, : len(ages)], np.arange(len(ages))
        fished, taken = caught.any(axis=1), caught.any(axis=0)
        yearly = np.where(fished, self.fishing[:, reference], _NO_FISHING)
        selection = self.fishing[0] / self.fishing[0, reference]
        selection = np.where(taken | (at == reference), selection, _NO_FISHING)
        rows, columns = np.nonzero(seen.seen)
        true = seen.age[columns] <= seen.oldest
        born = (rows - seen.age[columns])[true | (rows == 0)]
        return {
            "year_f": Part(years, yearly, fished & (years < years[-1])),
            "selection": Part(ages, selection, taken & (at != reference) & (at < seen.oldest)),
            "year_classes": Part(years, self.numbers[:, 0], np.isin(years - years[0], born)),
            "first_numbers": Part(ages[1:], self.numbers[0, 1:], np.isin(-at[1:], born)),
        }

    def freedom_used(self) -> Array:
        """How many degrees of freedom the fit takes from each column: the sum of its leverages.

        They are worked out once, with the model linearised about its start.
        """
        seen, parts = self.observed, self.parts(usual_reference(self.observed))
        parts["year_f"].free[-1] = len(seen.names) > 1
        ends, step = np.cumsum([part.free.sum() for part in parts.values()]), 1e-6
        factors = np.split(np.exp(step * np.eye(ends[-1] + 1, ends[-1], -1)), ends[:-1], axis=1)
        yearly, selection, recruits, first = (
            part.filled(part.estimated * factor)
            for part, factor in zip(parts.values(), factors, strict=True)
        )
        fishing = yearly[:, :, None] * selection[:, None]
        total = fishing + self.natural
        numbers = numbers_forward(recruits, first, total, seen.plus_group)
        logs = seen.expected(np.log(numbers), np.log(fishing), total)
        slopes = (logs[1:] - logs[0])[:, seen.seen].T / step
        column = np.nonzero(seen.seen)[1]
        levels = column[:, None] == np.flatnonzero(seen.source)
        return _leverages(
            seen, np.hstack([slopes, levels]), (seen.logs - logs[0])[seen.seen], column
        )


def _leverages(seen: Observed, slopes: Array, gaps: Array, column: Any) -> Array:
    """Summed by column, at the sds which maximise the restricted likelihood (by Fisher scoring)."""
    sources = seen.source[:, None] == np.arange(len(seen.names))
    terms, sds = np.column_stack([sources, seen.rarity]), seen.usual_errors
    for _ in range(_ROUNDS):
        weighted, scaled = slopes / sds[column, None], gaps / sds[column]
        information = weighted.T @ weighted
        information += 1e-10 * np.diag(information.diagonal() + 1)  # some directions may be flat
        solved = weighted @ np.linalg.inv(information)
        left = scaled - solved @ (scaled @ weighted)
        used = np.bincount(column, (weighted * solved).sum(axis=1), len(sds))
        spare, squares = seen.seen.sum(axis=0) - used, np.bincount(column, left**2, len(sds))
        move = np.linalg.lstsq(2 * terms.T * spare @ terms, (squares - spare) @ terms)[0]
        sds = np.clip(sds * np.exp(np.clip(terms @ move, -0.7, 0.7)), 0.01, 5)
    return np.asarray(used, float)
