"""Stock reduction analysis: how large was the stock that gave these catches and trends?"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Self

import numpy as np

from explorer.core.model import Model, Ranges, Values
from explorer.core.parameters import Number, Seed
from explorer.core.questions import Question
from explorer.core.results import Output, Table
from explorer.equations import Array
from explorer.families.stock_reduction.grid import Grid
from explorer.families.stock_reduction.pulsed import PulsedStock
from explorer.families.stock_reduction.stocks import known_stock
from explorer.inference.checks import Check
from explorer.inference.intervals import Interval
from explorer.inference.priors import Prior
from explorer.inference.problem import Progress

_MOST_STEPS = 4_000_000  # series times years times ages, which keeps a grid to a few seconds
_MOST_SERIES_YEARS = 80_000  # which bounds its memory
_QUICK_STEPS = 500_000  # a larger grid is made off a page's event loop


class StockReduction(PulsedStock):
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

    recruitment_sd = Number(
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
    series = Number(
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

        def compute() -> Grid:
            grid = Grid.over(prior, series, follow)
            return replace(grid, years=self.history().years, unit=self.unit("{catch}"))

        with np.errstate(all="ignore"):
            return self.cached("grid", self._given(), compute)

    def _given(self) -> tuple[Any, ...]:
        return self.data, self.parameters | {"unfished_biomass": self.prior("unfished_biomass")}

    def laborious(self) -> bool:
        # With no chance there are twenty times the points.
        steps = max(self._series(), 20) * len(self.history().years) * len(self.ages())
        return steps > _QUICK_STEPS and not self.is_cached("grid", self._given())

    def labour(self, progress: Progress) -> None:
        self.grid()

    # The rest of the contract

    def _plausible(self) -> tuple[float, float]:
        known, catch = known_stock(self.data.about), self.history().catch
        if known:
            return known.unfished_biomass
        return float(f"{max(catch.max(), catch.sum() / 8):.2g}"), float(f"{5 * catch.sum():.2g}")

    def guess(self) -> dict[str, float]:
        """Half as much again as the least stock that could have given the catches."""
        least = self.least_surviving("unfished_biomass")
        return {"unfished_biomass": float(f"{1.5 * least:.2g}")}

    def spans(self) -> Ranges:
        return super().spans() | {"unfished_biomass": self._plausible()}

    def limits(self) -> Ranges:
        catch = self.history().catch
        return {"unfished_biomass": (catch.max() / 2, 1000 * catch.sum())}

    def derive(self, p: Values) -> list[Output]:
        biomass = self.biomass(p)
        now, when = self.midway(biomass)[:, -1], f"Mid-{self.history().years[-1]}"
        doc = f"{when}, if the last catch is repeated."
        return [
            *self.scores(p, self.residuals_of(biomass)),
            Output("last_biomass", "Biomass now", now, self.unit("{catch}"), doc, True),
            Output("depletion", "Depletion now", now / biomass[:, 0], "", f"Over B₀. {doc}", True),
            *self.index_quantities(biomass),
        ]

    def tabulate(self, p: Values) -> dict[str, Table]:
        history, biomass, unit = self.history(), self.biomass(p), self.data.units["catch"]
        rate = np.append(history.catch, np.nan) / biomass[0]
        midway = self.midway(biomass)[0]
        return {
            "sheet": [
                *self.input_columns(),
                Output("biomass", "Biomass", biomass[0], unit, "At mid-year, before the catch."),
                Output("harvest_rate", "Harvest rate", rate, doc="Catch over biomass."),
                Output("mid_biomass", "Mid-catch", midway, unit, "With half of the catch taken."),
                *self.fit_columns(biomass),
            ],
            "by_age": lambda: self.schedule_columns(p),
            "grid": lambda: self.grid().size_columns(unit),
            "status": lambda: self.grid().year_columns(history.years),
        }

    def infeasible_reason(self) -> str | None:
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
