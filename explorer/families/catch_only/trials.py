"""Many stocks, each run through the same catches (Martell and Froese 2013)."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

from explorer.equations import Array
from explorer.equations.production import fox, schaefer

Ends = tuple[float, float]
_CHUNK = 10_000  # trials at a time, which stay in the processor's cache
_PLENTY = 200  # viable trials; with fewer there is a second round
_SOLVED_ONE_IN, _HALVINGS = 40, 24


@lru_cache(maxsize=4)
def _draws(count: int, years: int, seed: int) -> tuple[Array, Array]:
    """Three uniform numbers for each trial, and one run of normal deviates for them all.

    Trial i meets the deviates from the ith onwards, so memory does not grow as trials times years.
    """
    random = np.random.default_rng(seed)
    return random.random((3, count)), random.standard_normal(count + years)


def _log_uniform(ends: Ends, share: Array) -> Array:
    return ends[0] * np.exp(share * np.log(ends[1] / ends[0]))


@dataclass(frozen=True, eq=False)
class Trials:
    """Each trial's `r`, `K` and `start`, a share of K. `shocks` multiply the biomass each year."""

    catch: Array
    r: Array
    K: Array
    start: Array
    shocks: Array
    first_shock: NDArray[np.intp] | None = None  # each trial's, if not that in its own row
    is_fox: bool = False

    @classmethod
    def draw(
        cls, catch: Array, r: Ends, K: Ends, start: Ends, process_sd: float, count: int, seed: int
    ) -> "Trials":
        """So many trials, with `r` and `K` even on a log scale and the `start` even on its own."""
        uniform, normal = _draws(count, len(catch), seed)
        first = start[0] + (start[1] - start[0]) * uniform[2]
        shocks = np.exp(process_sd * normal - process_sd**2 / 2)
        return cls(catch, _log_uniform(r, uniform[0]), _log_uniform(K, uniform[1]), first, shocks)

    def _some(self, rows: NDArray[np.intp], K: Array) -> "Trials":
        return replace(self, r=self.r[rows], K=K, start=self.start[rows], first_shock=rows)

    @cached_property
    def as_fox(self) -> "Trials":
        """The same trials with Fox's production, and the same Fmsy of r/2."""
        return replace(self, is_fox=True)

    def msy(self, rows: NDArray[np.intp]) -> Array:
        """That of each of the trials in these `rows`."""
        return self.r[rows] / 2 * self.K[rows] / (np.e if self.is_fox else 2)

    def solved(self, ends: Ends) -> "Trials":
        """Trials that end between these depletions, distributed as if they were found by chance.

        For some of these trials, bisection finds the stretch of log K that is viable. Each is then
        picked in proportion to its stretch, as many times in all as the effective sample size.
        """
        count = max(len(self.r) // _SOLVED_ONE_IN, 1)
        rows, goal = np.tile(np.arange(count), 2), np.repeat(ends, count)
        edge, step = np.full(2 * count, np.log(self.K.min())), np.ptp(np.log(self.K))
        for _ in range(_HALVINGS):
            step /= 2
            edge += step * (self._some(rows, np.exp(edge + step)).final <= goal)
        stretch = np.maximum(edge[count:] - edge[:count], 0)
        if not stretch.any():
            return self
        picks = round(stretch.sum() ** 2 / (stretch @ stretch))
        places, reached = (np.arange(picks) + 0.5) / picks * stretch.sum(), np.cumsum(stretch)
        rows = np.searchsorted(reached, places)
        return self._some(rows, np.exp(edge[count:][rows] - (reached[rows] - places)))

    def _biomass(self, rows: slice | NDArray[np.intp]) -> Iterator[Array]:
        """Year by year. A stock that falls below zero stays there, or is NaN."""
        r, K = self.r[rows], self.K[rows]
        first = rows if self.first_shock is None else self.first_shock[rows]
        yield (biomass := self.start[rows] * K)
        for year, catch in enumerate(self.catch):
            production = fox(biomass, r / 2, K) if self.is_fox else schaefer(biomass, r, K)
            biomass = (biomass + production - catch) * self.shocks[year:][first]
            yield biomass

    @cached_property
    def final(self) -> Array:
        """Each trial's depletion after the last catch; 0 if it could not supply the catches."""
        last = np.empty(count := len(self.r))
        with np.errstate(all="ignore"):
            for first in range(0, count, _CHUNK):
                rows = slice(first, min(first + _CHUNK, count))
                for biomass in self._biomass(rows):
                    last[rows] = biomass
        return np.where(last > 0, last / self.K, 0.0)

    def ending_in(self, ends: Ends) -> NDArray[np.intp]:
        """The rows of the trials that supply every catch, and end between these depletions."""
        return np.flatnonzero((self.final > ends[0]) & (self.final <= ends[1]))

    def depletion(self, rows: NDArray[np.intp]) -> Array:
        """The biomass over K of the trials in these `rows`, shaped (trial, year)."""
        return (np.array(list(self._biomass(rows))) / self.K[rows]).T


@dataclass(frozen=True, eq=False)
class Viable:
    """The trials that end within the `final` range of depletion, after a `first_round` or two."""

    first_round: Trials
    final: Ends

    @cached_property
    def trials(self) -> Trials:
        """The round that the results come from."""
        few = (
            self.final[0] < self.final[1] and len(self.first_round.ending_in(self.final)) < _PLENTY
        )
        return self.first_round.solved(self.final) if few else self.first_round

    @cached_property
    def rows(self) -> NDArray[np.intp]:
        """Their places among the trials."""
        return self.trials.ending_in(self.final)

    @cached_property
    def paths(self) -> Array:
        """The depletion by year of up to a thousand of them."""
        return self.trials.depletion(self.rows[:1000])

    @cached_property
    def percentiles(self) -> dict[str, Array]:
        """The 2.5%, 50% and 97.5% points of each quantity; NaN if no trial is viable."""
        r, K, last = (a[self.rows] for a in (self.trials.r, self.trials.K, self.trials.final))
        msy = self.trials.msy(self.rows)
        values = {"msy": msy, "depletion": last, "r": r, "K": K}
        values["catch_over_msy"] = self.trials.catch[-1] / msy
        if not len(self.rows):
            return dict.fromkeys(values, np.full(3, np.nan))
        found = np.quantile(list(values.values()), [0.025, 0.5, 0.975], axis=1)
        return dict(zip(values, found.T, strict=True))

    @cached_property
    def medians(self) -> dict[str, float]:
        """Each quantity's median, but r is that which goes with those of MSY and K."""
        found = {name: float(points[1]) for name, points in self.percentiles.items()}
        return found | {"r": 4 * found["msy"] / found["K"]}

    @property
    def handed_back(self) -> float:
        """The width of the 95% interval of depletion, as a share of that of the range alone."""
        low, _, high = self.percentiles["depletion"]
        return float(np.minimum((high - low) / (0.95 * np.ptp(self.final)), 1.0))
