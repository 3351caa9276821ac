"""The porbeagle's own studies: its viability, and standardised against integrated CPUE."""

from collections.abc import Mapping
from functools import partial

import numpy as np
import pandas as pd

from explorer.core.parameters import Choice, Number, Seed
from explorer.core.plottable import FIGURES, Figures
from explorer.core.results import is_score
from explorer.core.study import STUDIES, Study
from explorer.core.values import Values
from explorer.data import InputError
from explorer.families.porbeagle.model import Porbeagle
from explorer.families.porbeagle.observations import CPUE_METHODS
from explorer.families.porbeagle.plots import targets
from explorer.families.porbeagle.recovery import (
    HORIZON,
    RATES,
    RECRUITMENT_SD,
    SURVIVAL_SD,
    Futures,
    random_spawners,
)
from explorer.inference.checks import describe
from explorer.inference.problem import Progress, share, unwatched
from explorer.inference.words import number
from explorer.plotting.figure import TRUTH, Figure, Layer, fan, series_colour
from explorer.studies.errors import StandardErrors
from explorer.studies.findings import Findings, Offer, Run, Table
from explorer.studies.fitted import FitStudy, Fitted
from explorer.studies.tabs import OFFERS

MOST_RUN_YEARS = 200_000
_RUNS_AT_ONCE = 100  # to bound memory
_LEVELS = {"20%": "spawners_20", "msy": "spawners_msy"}  # the quantity behind each target
_TARGETS = {"msy": "the MSY level", "20%": "20% of unfished"}
_COMPARED = (0.0, 0.02, 0.04, 0.08)
_HEADINGS = {
    "by_10": "10% by",
    "by_50": "Half by",
    "by_90": "90% by",
    "never": "Not recovered",
    "fewest_spawners": "Fewest spawners",
}


def _scatter(usual: float, of: str, doc: str) -> Number:
    label = f"Scatter of {of}"
    return Number(usual, label=label, symbol="σ", unit="", doc=doc, bounds=(0, 2), span=(0, 1))


def _present_states(study: Study) -> dict[str, str]:
    fitted = study.model.estimated and study.model.likelihood().points
    return ({"normal": "Normal approximation"} if fitted else {}) | {"none": "The sliders"}


class Viability(Study):
    """Project the stock many times at each harvest rate, with good and bad years by chance.

    This is the population viability analysis of Gibson and Campana (2005), figures 20 and 21.
    """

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
    uncertainty = Choice(
        _present_states,
        label="Present state",
        doc="Draw each run's stock about a new fit, or take the sliders as exact, like the paper.",
    )
    seed = Seed(label="Seed", doc="The same seed repeats a run.")

    @classmethod
    def suits(cls, model: object) -> bool:
        return isinstance(model, Porbeagle)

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
        # By year, so that more years extend the same draws.
        normal = np.random.default_rng(self.seed).standard_normal((self.years, 2, self.runs))
        rates = np.union1d(RATES.round(6), [0.02, 0.04, 0.08, model.harvest_rate])
        recruits, survival = sd * normal[:, 0] - sd**2 / 2, self.survival_sd * normal[:, 1]
        drawn, own = None, None
        if self.value("uncertainty") == "normal":
            study = StandardErrors(model, draws=self.runs, seed=self.seed)
            spread = study.run(share(progress, 0, 0.5))
            model, progress = spread.model, share(progress, 0.5, 1)
            rows = np.arange(self.runs) % len(spread.sample)  # some draws may be impossible stocks
            drawn = {name: values[rows] for name, values in spread.sample.values.items()}
            own = {key: spread.draws[name].to_numpy()[rows, None] for key, name in _LEVELS.items()}
        paths = np.empty((self.years + 1, self.runs, len(rates)))
        for first in range(0, self.runs, _RUNS_AT_ONCE):
            runs, stock = slice(first, first + _RUNS_AT_ONCE), model.last_stock()
            if drawn:
                each = {name: values[runs].repeat(len(rates)) for name, values in drawn.items()}
                stock = model.present(Values(model, each)).stock
            steps = random_spawners(stock, rates, recruits[:, runs], survival[:, runs])
            for year, spawners in enumerate(steps):
                progress((first + len(spawners) * year / len(paths)) / self.runs)
                paths[year, runs] = spawners
        targets = {key: model.quantities[name] for key, name in _LEVELS.items()}
        years = model.current().years[-1] + np.arange(len(paths))
        return Futures(years, rates, paths, targets, model, own)


def _percent(rate: float) -> str:
    return f"{100 * rate:.4g}%"


def spawner_fan(futures: Futures) -> Figure:
    """The runs at the model's own harvest rate."""
    years, rate = futures.years, futures.model.value("harvest_rate")
    paths = futures.spawners[..., np.searchsorted(futures.rates, rate)].T / 1000
    return Figure(
        f"Spawners at a harvest rate of {_percent(rate)}",
        "Year",
        "Mature females (thousands)",
        [*fan(years, paths, levels=(0.8, 0.5)), *targets(futures.model, years)],
        years=True,
    )


def chances(futures: Futures, target: str) -> Figure:
    """The share of runs that have reached a target, at some harvest rates."""
    shares = futures.recovered(target)
    lines = [
        Layer("line", futures.years, shares[rate].to_numpy(), series_colour(place), _percent(rate))
        for place, rate in enumerate(sorted({*_COMPARED, futures.model.value("harvest_rate")}))
    ]
    title = f"Chance of reaching {_TARGETS[target]}, by harvest rate"
    return Figure(title, "Year", "Share of runs", lines, y_range=(0, 1.02), years=True)


def _viability_findings(run: Run) -> Findings:
    futures = run.result
    target, rate = run.choose("Recovery to", _TARGETS), futures.model.value("harvest_rate")
    years, dates = futures.years, futures.dates(target)
    table = dates.rename(index=_percent, columns=_HEADINGS).rename_axis("Harvest rate")
    for heading in list(table)[:3]:
        table[heading] = [
            f"{y:.0f}" if pd.notna(y) else f"after {years[-1]}" for y in table[heading]
        ]
    half, never = dates.loc[rate, ["by_50", "never"]]
    when = f"half of the runs reach {_TARGETS[target]} by {half:.0f}"
    return Findings(
        {
            "Futures": (spawner_fan(futures), chances(futures, target)),
            "Dates": (Table(f"When runs reach {_TARGETS[target]}", table, ["Not recovered"]),),
        },
        f"At a harvest rate of {_percent(rate)}, "
        + (f"{when}, and " if pd.notna(half) else "")
        + f"{never:.0%} of the runs have not reached "
        + ("it" if pd.notna(half) else _TARGETS[target])
        + f" by {years[-1]}.",
        "chance in recruitment and survival, and the error in the fit. What it holds fixed is "
        "taken as known."
        if futures.run_targets
        else "chance in recruitment and survival. The stock's size and productivity are taken as "
        "known.",
    )


def _of_futures(futures: Futures) -> Figures:
    recoveries = {f"recovery {to}": partial(chances, futures, to) for to in futures.targets}
    return {"main": partial(spawner_fan, futures), **recoveries}


class CpueMethods(FitStudy):
    """Fit with the CPUE standardised by a GLM first, then with it integrated, and compare."""

    key = "cpue-methods"
    title = "Standardised against integrated CPUE"

    @classmethod
    def suits(cls, model: object) -> bool:
        return isinstance(model, Porbeagle)

    def check(self) -> None:
        if not self.suits(self.model) or self.model.data.get("cpue") is None:
            raise InputError("There are no CPUE records to compare the two methods on. Load some.")
        super().check()

    def run(self, progress: Progress = unwatched) -> Mapping[str, Fitted]:
        self.check()
        fits = {}
        for done, method in enumerate(CPUE_METHODS):
            model = self.model.clone().set(cpue_method=method)
            if not len((rates := model.catch_rates()).rate):
                raise InputError(f"No CPUE is left once it is {method}. {' '.join(rates.notes)}")
            fits[method] = Fitted.of(model, share(progress, done / 2, (done + 1) / 2))
        return fits


def _estimates(fitted: Fitted) -> dict[str, str]:
    fit, rates = fitted.fit, fitted.model.catch_rates()
    found = {
        output.label: number(output.values)
        + (f" ({describe(fit.intervals[output.name])})" if output.name in fit.intervals else "")
        for output in fit.overview
        if output.name in fit.intervals or (output.headline and not is_score(output.name))
    }
    return found | {"Catch rates, in series": f"{len(rates.rate)}, in {len(rates.starts)}"}


def _cpue_findings(run: Run) -> Findings:
    fits = {CPUE_METHODS[method]: fitted for method, fitted in run.result.items()}
    stocks = {label: fitted.model.current() for label, fitted in fits.items()}
    layers = [
        Layer("line", stock.years, stock.spawners[0] / 1000, series_colour(place), label, place > 0)
        for place, (label, stock) in enumerate(stocks.items())
    ]
    if run.revealed and (true := run.study.model.data.about.true_series.get("spawners")):
        thousands = [females / 1000 for females in true.values()]
        layers.append(Layer("line", list(true), thousands, TRUTH, "Truth", True, 2))
    table = pd.DataFrame({label: _estimates(fitted) for label, fitted in fits.items()})
    inside, first = stocks.values()
    return Findings(
        {
            "Two fits": (
                Figure("Spawners", "Year", "Mature females (thousands)", layers, years=True),
                Table("Estimates, with 95% intervals", table.rename_axis("Of")),
            )
        },
        f"Spawners in {inside.years[-1]}: {number(inside.spawners[0, -1])} with the CPUE "
        f"integrated, and {number(first.spawners[0, -1])} with it standardised first.",
        "the assumed scatter of the data. A year's index counts as one observation however many "
        "records made it, so standardising first gives the CPUE less say.",
        [f"{label}: {text}" for label, fitted in fits.items() for text in fitted.warnings],
    )


STUDIES.add(Viability.key, Viability)
FIGURES.add(Futures, _of_futures)
OFFERS.add(Offer(CpueMethods, _cpue_findings, refits=True), (10, "CPUE methods"))
OFFERS.add(Offer(Viability, _viability_findings), (40, "Viability"))
