"""The dynamics of a stock reduction analysis: each catch is taken in one pulse at mid-year."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from explorer.advice.stock import AgedStock, Present
from explorer.core.model import Values
from explorer.core.parameters import Choice, Number
from explorer.core.results import Output
from explorer.equations import Array, cohort
from explorer.equations.recruitment import beverton_holt, from_steepness
from explorer.families.life_history.aged_index import AgedIndexedStock


class PulsedStock(AgedIndexedStock):
    unfished_biomass = Number(
        1000,
        label="Unfished biomass",
        symbol="B₀",
        unit="{catch}",
        doc="The mid-year biomass open to fishing, before fishing began.",
        positive=True,
        advice="The index must fall under the catches for them to reveal the stock's size.",
    )
    steepness = Number(
        0.75,
        label="Steepness",
        symbol="h",
        unit="",
        doc="Recruitment at a fifth of the unfished spawning stock, over unfished recruitment. "
        "The default is assumed: the report gives none.",
        fixed=True,
        bounds=(0.201, 1),
        span=(0.25, 1),
        limits=(0.201, 1),
        advice="An index seldom fixes steepness. Take it from similar stocks.",
    )
    scatter = Choice(
        {"normal": "Normal, constant CV", "lognormal": "Lognormal"},
        label="Index errors",
        doc="How an index scatters about its prediction. The report's CVs suggest the first.",
        minor=True,
    )
    index_timing = Choice(
        {"mid": "Half way through the catch", "start": "Before the catch"},
        label="Index timing",
        doc="Whether the index sees the stock before the mid-year catch, or with half of it taken.",
        minor=True,
    )

    def run(self, p: Values, luck: Array | None = None) -> tuple[AgedStock, Iterator[cohort.Year]]:
        """The average unfished stock, and its years.

        `luck` has a column for each stock, and multiplies each year class: first those alive at
        the start, apart from the oldest, and then one for each year.
        """
        biology = self.schedule(p).biology()
        each = cohort.unfished(biology, np.ones(1))
        recruits = p.unfished_biomass[:, 0] / cohort.total(each, _exposed(biology))
        numbers = recruits[:, None, None] * each
        spawners = cohort.total(numbers, biology.fecundity)
        a, b = from_steepness(p.steepness[:, 0], recruits, spawners / recruits)
        biomass = cohort.total(numbers, biology.selectivity[:, 0] * biology.weight)
        first = AgedStock(biology, numbers, partial(beverton_holt, a=a, b=b), biomass, spawners)
        alive = numbers.shape[-1] - 1
        factors = iter(() if luck is None else luck[alive:])
        if luck is not None:
            numbers = numbers.copy()
            numbers[:, 0, :alive] *= luck[:alive].T
        return first, cohort.simulate(
            biology,
            numbers,
            self.history().catch[:, None, None],
            lambda parents: first.recruit(parents) * next(factors, 1.0),
            cohort.take_at_midseason,
        )

    @np.errstate(all="ignore")
    def biomass(self, p: Values, luck: Array | None = None) -> Array:
        """At mid-year, just before the catch."""
        first, years = self.run(p, luck)
        exposed = _exposed(first.biology)
        return np.array([cohort.total(year.numbers, exposed) for year in years]).T

    def midway(self, biomass: Array) -> Array:
        """With half of the catch taken. The year after the data repeats the last catch."""
        catch = self.history().catch
        return biomass - np.minimum(np.append(catch, catch[-1]), biomass) / 2

    def seen(self, biomass: Array) -> Array:
        return self.midway(biomass) if self.index_timing == "mid" else biomass

    def present(self, p: Values) -> Present:
        """The stock after its last catch. Projections fish it all year, and not in one pulse."""
        return self.after(*self.run(p), lambda rate: -np.log1p(-rate))

    def compare_index(self, index: Array, biomass: Array) -> tuple[Array, Array]:
        """With a constant CV, q is the mean of U/B, and the errors are U/(qB) - 1.

        They are scaled by the geometric mean of qB/U, which brings the likelihood's Σ ln(qB) into
        their sum of squares.
        """
        if self.scatter == "lognormal":
            return super().compare_index(index, biomass)
        q = (index / biomass).mean(axis=-1, keepdims=True)
        ratio = index / (q * biomass)
        return (ratio - 1) * np.exp(-np.log(ratio).mean(axis=-1, keepdims=True)), q

    def index_quantities(self, biomass: Array) -> list[Output]:
        found = {one.name: one for one in super().index_quantities(biomass)}
        for index in self.history().fitted if self.scatter == "normal" else ():
            key = self.suffix(index)[0]
            ratio = index.values[index.rows] / self.seen(biomass)[:, index.rows]
            cv = ratio.std(axis=1) / ratio.mean(axis=1)
            found[f"sigma{key}"] = replace(found[f"sigma{key}"], values=cv, doc="The index's CV.")
        return list(found.values())

    def breadth(self) -> int:
        return max(len(self.ages()), len(self.history().years))


def _exposed(biology: cohort.Biology) -> Array:
    """What one fish at the start of the year adds to the mid-year biomass open to fishing."""
    return biology.selectivity[:, 0] * biology.weight * np.exp(-biology.natural_mortality / 2)
