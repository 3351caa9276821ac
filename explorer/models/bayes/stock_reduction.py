"""Stock reduction analysis: how large was the stock that gave these catches and trends?"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, Self

import numpy as np

from explorer.advice.stock import AgedStock, Present
from explorer.equations import Array, cohort
from explorer.equations.recruitment import beverton_holt, from_steepness
from explorer.inference.checks import Check
from explorer.inference.intervals import Interval
from explorer.inference.priors import Prior
from explorer.models.bayes.grid import Grid
from explorer.models.bayes.stocks import known_stock
from explorer.models.indexed import IndexedStock
from explorer.models.life_history import LifeHistory
from explorer.models.model import Model, Ranges, Values
from explorer.models.parameters import Choice, Quantity, Seed
from explorer.models.questions import Question
from explorer.models.results import Table, Variable

_MOST_STEPS = 4_000_000  # series times years times ages, which keeps a grid to a few seconds
_MOST_SERIES_YEARS = 80_000  # which bounds its memory


class StockReduction(LifeHistory, IndexedStock):
    """An unfished stock is run through its catches, and the indices weigh each starting size.

    The sheet, the fit and `posterior` have average recruitment. `grid` has random recruitment.
    """

    key = "stock-reduction"
    title = "Bayesian stock reduction"
    group = Question.INDEX
    source = "ICES (1999), Cooperative Research Report 230, 1995 meeting, section 3.5"
    example = "pacific-ocean-perch"
    integrates_solved = False
    equations = {
        "The catch C is a share u of the biomass V open to it at mid-year; unfished, V is B₀": (
            r"V_y = e^{-M/2} \sum_a s_a w_a N_{y,a} \qquad u_y = C_y / V_y"
        ),
        "The survivors grow a year older": r"N_{y+1,a+1} = N_{y,a} \, e^{-M} (1 - s_a u_y)",
        "Recruits follow x, the spawning stock over its unfished size; z is standard normal": (
            r"R = R_0 \frac{4 h x}{1 - h + (5h - 1) x} \, e^{\sigma_R z - \sigma_R^2 / 2}"
        ),
        "The index U follows the biomass when half of the catch is taken": (
            r"\hat{U}_y = q \, B_y \qquad B_y = V_y - C_y / 2"
        ),
        "The posterior is the prior times the likelihood L, averaged over n recruitment series": (
            r"p(B_0 \mid U) \propto p(B_0) \, \frac{1}{n} \sum_i L(U \mid B_0, z_i)"
        ),
    }

    unfished_biomass = Quantity(
        1000,
        label="Unfished biomass",
        symbol="B₀",
        unit="{catch}",
        doc="The mid-year biomass open to fishing, before fishing began.",
        positive=True,
        advice="The index must fall under the catches for them to reveal the stock's size.",
    )
    steepness = Quantity(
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
    recruitment_sd = Quantity(
        0.6,
        label="Recruitment variation",
        symbol="σR",
        unit="",
        doc="The standard deviation of log recruitment in the posterior's random series. The "
        "default is assumed: the report gives none.",
        bounds=(0, 3),
        span=(0, 1.2),
        scenario=True,
    )
    series = Quantity(
        100,
        label="Recruitment series",
        symbol="",
        unit="",
        doc="How many random series the likelihood is averaged over. More are steadier but slower.",
        whole=True,
        bounds=(2, 2000),
        span=(20, 400),
        minor=True,
        scenario=True,
    )
    seed = Seed(label="Random recruitment", doc="Draw other series of recruitment.")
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

    @classmethod
    def given(cls, data: Any, before: Model) -> Self:
        """A dataset that has a biology of its own brings it."""
        model = super().given(data, before)
        return model.reset() if known_stock(model.data.about) else model

    def reset(self, /, **values: Any) -> Self:
        known = known_stock(self.data.about)
        return super().reset(
            **{"oldest_fish": "plus", **(known.biology() if known else {}), **values}
        )

    # The stock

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
        first = AgedStock(biology, numbers, lambda s: beverton_holt(s, a, b), biomass, spawners)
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
        history, (first, years), spawners, rates = self.history(), self.run(p), [], []
        for year in years:
            spawners.append(year.spawners)
            rates.append(year.fishing[:, 0])
        return Present(
            replace(first, numbers=year.numbers, earlier=tuple(spawners[:-1])),
            history.years,
            np.array(spawners).T,
            -np.log1p(-np.array(rates[1:]).T),
            history.catch,
            self.unit("{catch}"),
            "Spawning stock",
            "F",
        )

    # The indices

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

    def index_quantities(self, biomass: Array) -> list[Variable]:
        found = {one.name: one for one in super().index_quantities(biomass)}
        for index in self.history().fitted if self.scatter == "normal" else ():
            key = self.suffix(index)[0]
            ratio = index.values[index.rows] / self.seen(biomass)[:, index.rows]
            cv = ratio.std(axis=1) / ratio.mean(axis=1)
            found[f"sigma{key}"] = replace(found[f"sigma{key}"], values=cv, doc="The index's CV.")
        return list(found.values())

    # The posterior

    def default_priors(self) -> Mapping[str, Prior]:
        return {"unfished_biomass": Prior.uniform(*self._plausible())}

    def _series(self) -> int:
        years = len(self.history().years)
        most = min(_MOST_SERIES_YEARS, _MOST_STEPS // len(self.ages())) // years
        return max(min(int(self.series), most), 2) if self.recruitment_sd else 1

    def grid(self) -> Grid:
        """The posterior of B0, with the other parameters held. Moving B0 does not change it."""
        prior, series = self.prior("unfished_biomass"), self._series()

        def follow(sizes: Array, count: int) -> tuple[Array, Array]:
            sd = self.recruitment_sd if count > 1 else 0.0
            classes = len(self.ages()) - 1 + len(self.history().catch)
            normal = np.random.default_rng(self.seed).standard_normal((count, classes)).T
            luck, nll, depletion = np.exp(sd * normal - sd**2 / 2), [], []
            for some in np.array_split(sizes, -(-len(sizes) // max(self.batch_size() // count, 1))):
                p = Values(self, {"unfished_biomass": some.repeat(count)})
                biomass = self.biomass(p, np.tile(luck, len(some)))
                nll.append(self.likelihood().nll(self.residuals_of(biomass)))
                depletion.append(self.midway(biomass) / p.unfished_biomass)
            shape = len(sizes), count
            return np.concatenate(nll).reshape(shape), np.concatenate(depletion).reshape(*shape, -1)

        held = self.parameters | {"unfished_biomass": prior}
        with np.errstate(all="ignore"):
            return self.remember(
                "grid", (self.data, held), lambda: Grid.over(prior, series, follow)
            )

    # The rest of the contract

    def breadth(self) -> int:
        return max(len(self.ages()), len(self.history().years))

    def _plausible(self) -> tuple[float, float]:
        known, catch = known_stock(self.data.about), self.history().catch
        if known:
            return known.unfished_biomass
        return float(f"{max(catch.max(), catch.sum() / 8):.2g}"), float(f"{5 * catch.sum():.2g}")

    def guess(self) -> dict[str, float]:
        """Half as much again as the least stock that could have given the catches."""
        catch = self.history().catch
        sizes = np.geomspace(catch.max(), 4 * catch.sum(), 60)
        survives = self.biomass(Values(self, {"unfished_biomass": sizes}))[:, -1] > 0
        least = sizes[survives.argmax()] if survives.any() else sizes[-1]
        return {"unfished_biomass": float(f"{1.5 * least:.2g}")}

    def spans(self) -> Ranges:
        return super().spans() | {"unfished_biomass": self._plausible()}

    def limits(self) -> Ranges:
        catch = self.history().catch
        return {"unfished_biomass": (catch.max() / 2, 1000 * catch.sum())}

    def derive(self, p: Values) -> list[Variable]:
        biomass = self.biomass(p)
        now, when = self.midway(biomass)[:, -1], f"Mid-{self.history().years[-1]}"
        doc = f"{when}, if the last catch is repeated."
        return [
            *self.scores(p, self.residuals_of(biomass)),
            Variable("last_biomass", "Biomass now", now, self.unit("{catch}"), doc, True),
            Variable(
                "depletion", "Depletion now", now / biomass[:, 0], "", f"Over B₀. {doc}", True
            ),
            *self.index_quantities(biomass),
        ]

    def tabulate(self, p: Values) -> dict[str, Table]:
        history, biomass, unit = self.history(), self.biomass(p), self.data.units["catch"]
        rate = np.append(history.catch, np.nan) / biomass[0]
        midway = self.midway(biomass)[0]
        return {
            "sheet": [
                *self.input_columns(),
                Variable("biomass", "Biomass", biomass[0], unit, "At mid-year, before the catch."),
                Variable("harvest_rate", "Harvest rate", rate, doc="Catch over biomass."),
                Variable("mid_biomass", "Mid-catch", midway, unit, "With half of the catch taken."),
                *self.fit_columns(biomass),
            ],
            "by_age": lambda: self.schedule_columns(p),
            "grid": lambda: self.grid().size_columns(unit),
            "status": lambda: self.grid().year_columns(history.years),
        }

    def trouble(self) -> str | None:
        if (mismatch := self.mismatch()) or (year := self.collapse_year()) is None:
            return mismatch
        return f"This stock could not have supplied the catch of {year}. Raise B₀."

    def assumptions(self) -> list[str]:
        known = known_stock(self.data.about)
        other = "These data bring no biology. Set M and the life history to suit the species."
        fewer = f"A stock this large is averaged over only {self._series()} recruitment series."
        return [
            *super().assumptions(),
            known.note if known else other,
            *[fewer] * (1 < self._series() < self.series),
        ]

    def own_checks(self, intervals: Mapping[str, Interval]) -> list[Check]:
        mismatch = self.mismatch()
        title = "The parts do not describe one fish"
        return [Check("parts_agree", False, title, mismatch)] if mismatch else []


def _exposed(biology: cohort.Biology) -> Array:
    """What one fish at the start of the year adds to the mid-year biomass open to fishing."""
    return biology.selectivity[:, 0] * biology.weight * np.exp(-biology.natural_mortality / 2)
