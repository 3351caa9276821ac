"""The population viability analysis of Gibson and Campana (2005), figures 20 and 21."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from explorer.core.parameters import Number, Seed
from explorer.core.plottable import Plottable
from explorer.core.study import Study
from explorer.data import InputError
from explorer.data.printing import printed
from explorer.equations import Array
from explorer.families.porbeagle.recovery import HORIZON, RATES, future_spawners, years_until
from explorer.inference.problem import Progress, unwatched

MOST_RUN_YEARS = 200_000
RECRUITMENT_SD = SURVIVAL_SD = 0.2  # the paper's choice, not an estimate
SHARES = (0.1, 0.5, 0.9)


@dataclass(frozen=True, eq=False, repr=False)
class Futures(Plottable):
    """`spawners` is shaped (year, run, harvest rate). `targets` are "20%" and "msy"."""

    years: NDArray[np.int64]
    rates: Array
    spawners: Array
    targets: dict[str, float]
    model: Any  # a copy

    def _waits(self, target: str) -> Array:
        if target not in self.targets:
            raise InputError(f"The target must be '20%' or 'msy', not {target!r}.")
        return years_until(self.spawners, self.targets[target])

    def recovered(self, target: str = "msy") -> pd.DataFrame:
        """The share of runs that have reached the target by each year, for each harvest rate."""
        shares = (self._waits(target) <= np.arange(len(self.years))[:, None, None]).mean(axis=1)
        rates = pd.Index(self.rates, name="harvest_rate")
        return pd.DataFrame(shares, pd.Index(self.years, name="year"), rates)

    def dates(self, target: str = "msy") -> pd.DataFrame:
        """The years by which 10%, 50% and 90% of runs have recovered, and the share that do not."""
        shares = self.recovered(target)
        columns = {
            f"by_{100 * share:.0f}": self.years[0] + years_until(shares.to_numpy(), share)
            for share in SHARES
        }
        columns["never"] = 1 - shares.to_numpy()[-1]
        columns["fewest_spawners"] = self.spawners.min(axis=(0, 1))
        return pd.DataFrame(columns, shares.columns)

    @printed
    def __repr__(self) -> str:
        return f"Recovery to the spawners at MSY\n{self.dates().round(3)}"


def _scatter(usual: float, of: str, doc: str) -> Number:
    label = f"Scatter of {of}"
    return Number(usual, label=label, symbol="σ", unit="", doc=doc, bounds=(0, 2), span=(0, 1))


class Viability(Study):
    """Project the stock many times at each harvest rate, with good and bad years by chance."""

    key = "viability"
    title = "Viability"

    runs = Number(
        200,
        label="Runs",
        symbol="",
        unit="",
        doc="Futures for each harvest rate. Every rate meets the same good and bad years.",
        whole=True,
        bounds=(10, 2000),
    )
    years = Number(
        HORIZON,
        label="Years",
        symbol="",
        unit="",
        doc="How far ahead each run goes.",
        whole=True,
        bounds=(5, 300),
    )
    recruitment_sd = _scatter(
        RECRUITMENT_SD, "recruits", "The standard deviation of their logarithm."
    )
    survival_sd = _scatter(
        SURVIVAL_SD,
        "survival",
        "The standard deviation of its log odds. One draw a year serves every age.",
    )
    seed = Seed(label="Seed", doc="The same seed repeats a run.")

    @classmethod
    def suits(cls, model: Any) -> bool:
        return hasattr(model, "viability")

    def check(self) -> None:
        if self.runs * self.years > MOST_RUN_YEARS:
            raise InputError(
                f"{self.runs} runs of {self.years} years is too much: their product must be at "
                f"most {MOST_RUN_YEARS}. Ask for fewer."
            )
        if infeasible_reason := self.model.infeasible_reason():
            raise InputError(f"There is no stock to project. {infeasible_reason}")

    def run(self, progress: Progress = unwatched) -> Futures:
        self.check()
        model, sd = self.model.clone(), float(self.recruitment_sd)
        # By year, so that more years extend the same luck.
        normal = np.random.default_rng(self.seed).standard_normal((self.years, 2, self.runs))
        luck = np.exp(sd * normal[:, 0] - sd**2 / 2), self.survival_sd * normal[:, 1]
        rates = np.union1d(RATES.round(6), [0.02, 0.04, 0.08, model.harvest_rate])
        stock, gear = model.current(), model.equilibrium().selectivity
        paths: list[Array] = []
        for spawners in future_spawners(stock, gear, rates[None], self.years, luck):
            progress(len(paths) / (self.years + 1))
            paths.append(spawners)
        found = model.quantities
        targets = {"20%": found["spawners_20"], "msy": found["spawners_msy"]}
        years = stock.years[-1] + np.arange(len(paths))
        return Futures(years, rates, np.array(paths), targets, model)
