"""What a procedure did in every run, and its scores: yield, stability and risk."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from explorer.advice.rules import Number
from explorer.equations import Array
from explorer.inference.optimiser import Mask


@dataclass(frozen=True, eq=False)
class Paths:
    """Shaped (year, run). All but `quota` and `catch` include the year after the last catch.

    `depletion` is spawners over unfished spawners. `failed` marks the assessments that failed.
    """

    biomass: Array
    depletion: Array
    perceived: Array
    quota: Array
    catch: Array
    failed: Mask

    def split(self, blocks: int) -> list[Self]:
        """Equal blocks of runs."""
        parts = (np.split(getattr(self, one.name), blocks, axis=1) for one in fields(self))
        return [type(self)(*block) for block in zip(*parts, strict=True)]

    @classmethod
    def joined(cls, blocks: Sequence[Self]) -> Self:
        return cls(*(np.hstack([getattr(b, one.name) for b in blocks]) for one in fields(cls)))

    def mean_catch(self) -> Array:
        return self.catch.mean(axis=0)

    def variation(self) -> Array:
        """Each run's mean change in catch from one year to the next, over its mean catch."""
        moved = np.abs(np.diff(self.catch, axis=0)).sum(axis=0)
        level = (self.catch[1:] + self.catch[:-1]).sum(axis=0) / 2
        return np.divide(moved, level, out=np.zeros_like(moved), where=level > 0)

    def years_below(self, limit: Number) -> Array:
        """The first year does not count, since no rule could have changed it."""
        return (self.depletion[1:] < limit).sum(axis=0)
