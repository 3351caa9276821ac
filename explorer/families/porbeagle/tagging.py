"""Sharks tagged at age 1, and the returns that the stock predicts of them."""

from dataclasses import dataclass

import numpy as np

from explorer.core.values import Values
from explorer.data import Data
from explorer.data.recognising.roles import counted
from explorer.equations import Array
from explorer.families.porbeagle.dynamics import Landings, Population
from explorer.families.porbeagle.life import AGES
from explorer.families.porbeagle.records import Places, placed, positions
from explorer.families.porbeagle.tag_equations import tag_returns


@dataclass(frozen=True, eq=False)
class Tags:
    """`released` and `reporting` run over the years of the landings; the rest, over the counts.

    A count is of one year and age, or if `age` is None, of one year.
    """

    released: Array
    reporting: Array  # NaN where the data do not say
    returned: Array
    step: Places
    age: Places | None
    notes: tuple[str, ...]

    @classmethod
    def of(cls, releases: Data, returns: Data, landings: Landings) -> "Tags":
        years, rows = len(landings.years), placed(releases, landings)
        marked = rows[list(releases.columns["released"])].sum(axis=1)
        released = np.bincount(positions(rows, "step"), marked, years).astype(float)
        rows = placed(returns, landings, reporting=np.nan, age=1)
        rates = rows.groupby("step")["reporting"].mean().reindex(range(years)).to_numpy(float)
        step, counts = positions(rows, "step"), np.zeros((years, len(AGES)))
        np.add.at(
            counts, (step, np.clip(positions(rows, "age"), 1, len(AGES)) - 1), rows["returns"]
        )
        # A count that could only be zero says nothing, and one that could not happen is a slip.
        fished = (landings.catch.sum(axis=1) > 0)[None, :, None] * np.full(len(AGES), 0.5)
        ones = np.ones((1, len(AGES)))
        possible = tag_returns(released[None], ones, fished, np.ones(years))[0] > 0
        possible &= np.isin(np.arange(years), step)[:, None]
        if not (by_age := "age" in returns.arrays):
            counts, possible = counts.sum(axis=1, keepdims=True), possible.any(1, keepdims=True)
        notes = []
        if strays := int(counts[~possible].sum()):
            notes.append(
                f"Left out {counted(strays, 'tag return')} that no release at age 1 could have "
                "given, or from years without landings."
            )
        if len(step) and (gaps := int(np.ptp(step)) + 1 - len(set(step))):
            notes.append(
                f"Tag returns are not listed for {counted(gaps, 'year')}, taken as unknown. "
                "Write 0 for a year in which none came back."
            )
        step, age = np.nonzero(possible)
        return cls(released, rates, counts[possible], step, age if by_age else None, tuple(notes))

    def expected(self, population: Population, p: Values, fleets_summed: bool) -> Array:
        """For each count. The sex of a tagged shark is not known, so the two are averaged."""
        harvest = population.harvest.mean(axis=2)
        if not fleets_summed:
            harvest = harvest / population.selectivity.shape[1]
        returns = tag_returns(
            self.released * (1 - p.tag_loss),
            population.survival.mean(axis=1) * np.exp(-p.tag_shedding),
            harvest,
            np.where(np.isnan(self.reporting), p.tag_reporting, self.reporting),
        )
        if self.age is None:
            return np.asarray(returns.sum(axis=-1)[:, self.step])
        return returns[:, self.step, self.age]
