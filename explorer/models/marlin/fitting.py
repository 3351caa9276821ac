"""The state-space fit: yearly effort and catchability as unknowns, and four kinds of error."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from explorer.data import InputError
from explorer.data.kinds.fleet_series import FLEET_SERIES
from explorer.equations import Array, monthly
from explorer.equations.autoregression import innovations, log_sd
from explorer.inference.components import Component, Normal
from explorer.inference.likelihood import Series
from explorer.inference.priors import Prior
from explorer.inference.problem import Problem, Progress, unwatched
from explorer.models.composite import CompositeModel
from explorer.models.marlin.fleets import Fishery, Fleet, Rows, fishery
from explorer.models.marlin.stock import MarlinStock, Stock
from explorer.models.model import Ranges, Values
from explorer.models.parameters import Choice, Quantity
from explorer.models.results import Fit
from explorer.models.vectors import Vector

MOST_UNKNOWNS = 800

# Each kind of error: its words, its part in the objective, and the rows of a fleet that have it.
_ERRORS = {
    "catch": ("Catch", "data", "caught"),
    "index": ("CPUE", "data", "indexed"),
    "effort": ("Effort", "process", "fished"),
    "drift": ("Catchability", "process", "drifting"),
}


def _multiple(default: float, of: str) -> Quantity:
    doc = f"The CV of {of}, as a multiple of the overall CV. The larger, the freer it is to stray."
    more: Any = {"positive": True, "fixed": True, "span": (0.2, 20), "group": "Sizes of the errors"}
    return Quantity(default, label=f"Error in {of}", symbol="λ", unit="times CV", doc=doc, **more)


def _correlation(default: float, of: str) -> Quantity:
    doc = f"How much of one year's error in {of} is carried into the next. At 1 it is a walk."
    ranges: Any = {"bounds": (-1, 1), "limits": (-1, 1), "span": (0, 1)}
    more: Any = {"unit": "no unit", "doc": doc, "fixed": True, "group": "Memory of the errors"}
    return Quantity(default, label=f"Correlation in {of}", symbol="ρ", **ranges, **more)


@dataclass(frozen=True, eq=False)
class Run:
    """A batch of stocks through the fishery. The arrays are shaped (batch, year, fleet)."""

    stock: Stock
    path: monthly.Path
    effort: Array
    catchability: Array
    drift: Array

    @property
    def fishing(self) -> Array:
        return self.catchability * self.effort

    @property
    def index(self) -> Array:
        return self.catchability * self.path.exposed

    @property
    def catch(self) -> Array:
        return self.effort * self.index


class FittedMarlin(MarlinStock, CompositeModel):
    schema = FLEET_SERIES
    infeasible = "the stock cannot bear this fishing, or a value lies outside its prior"
    fits_mode = True
    slow = True

    q = Quantity(
        1e-4,
        label="Catchability",
        symbol="q",
        unit="F per unit of effort",
        doc="The fishing mortality that one unit of the first fleet's effort causes.",
        positive=True,
    )
    cv = Quantity(
        0.1,
        label="Overall error",
        symbol="CV",
        unit="no unit",
        doc="The coefficient of variation of which every error is a multiple.",
        positive=True,
        span=(0.01, 2),
        group="Sizes of the errors",
    )
    catch_multiple, catch_correlation = _multiple(1, "catch"), _correlation(0, "catch")
    index_multiple, index_correlation = _multiple(2, "CPUE"), _correlation(0, "CPUE")
    effort_multiple, effort_correlation = _multiple(10, "effort"), _correlation(0.5, "effort")
    drift_multiple = _multiple(2, "catchability")
    drift_correlation = _correlation(0.99, "catchability")
    catchability = Choice(
        {"constant": "Constant", "walk": "Random walk"},
        label="Catchability over time",
        doc="Whether each fleet's catchability is one number, or wanders from year to year.",
    )
    other_q = Vector(
        lambda m: [fleet.name for fleet in m.fishery().fleets[1:]],
        label="Other fleets' catchability",
        symbol="q",
        unit="F per unit of effort",
        doc="The catchability of each fleet or survey after the first.",
        start=lambda m: [10 * m.fishery().catchabilities(f)[0] for f in m.fishery().fleets[1:]],
        positive=True,
        per="fleet",
    )
    effort = Vector(
        lambda m: m.labels("effort"),
        label="Effort",
        symbol="f",
        unit="catch over CPUE",
        doc="Each fleet's true effort in each year. It starts at the catch over the catch rate.",
        start=lambda m: np.concatenate([f.effort[f.fished] for f in m.fishery().fleets]),
        positive=True,
    )
    drift = Vector(
        lambda m: m.labels("drift"),
        label="Drift in catchability",
        symbol="ε",
        unit="no unit",
        doc="The logarithm of each year's catchability over q, when it is a random walk.",
        span=(-2, 2),
        limits=(-10, 10),
    )

    def fishery(self) -> Fishery:
        return self.remember("fishery", (self.data,), lambda: fishery(self.data))

    def rows(self, error: str) -> list[tuple[int, Fleet, Rows]]:
        """Each fleet that has this kind of error: its position, and the rows."""

        def find() -> list[tuple[int, Fleet, Rows]]:
            if error == "drift" and self.catchability != "walk":
                return []
            fleets, kind = enumerate(self.fishery().fleets), _ERRORS[error][2]
            return [(at, one, rows) for at, one in fleets if len(rows := getattr(one, kind))]

        return self.remember(f"rows {error}", (self.data, self.catchability), find)

    def labels(self, error: str) -> list[str]:
        def find() -> list[str]:
            found = self.fishery()
            return [key for _, fleet, rows in self.rows(error) for key in found.labels(fleet, rows)]

        return self.remember(f"labels {error}", (self.data, self.catchability), find)

    def _by_year(self, error: str, flat: Array) -> Array:
        found, first = self.fishery(), 0
        spread = np.zeros((len(flat), len(found.years), len(found.fleets)))
        for at, _, rows in self.rows(error):
            spread[:, rows, at] = flat[:, first : first + len(rows)]
            first += len(rows)
        return spread

    def run(self, p: Values) -> Run:
        levels = np.concatenate([p.q, p.other_q], axis=1)
        effort, drift = self._by_year("effort", p.effort), self._by_year("drift", p.drift)
        return self._run(p, levels, effort, drift)

    @np.errstate(all="ignore")
    def _run(self, p: Values, levels: Array, effort: Array, drift: Array) -> Run:
        stock, q = self.stock(p), levels[:, None] * np.exp(drift)
        first = stock.balance(p.first_f)
        path = monthly.follow(stock.life, first, stock.a, stock.b, q * effort, stock.gear)
        return Run(stock, path, effort, q, drift)

    @np.errstate(all="ignore")
    def deviations(self, run: Run) -> dict[str, Array]:
        """Each kind of error, as ln(value / expected), shaped (batch, year, fleet)."""
        fleets = self.fishery().fleets
        return {
            "catch": np.log(np.column_stack([fleet.catch for fleet in fleets]) / run.catch),
            "index": np.log(np.column_stack([fleet.index for fleet in fleets]) / run.index),
            "effort": np.log(run.effort / np.array([fleet.usual_effort for fleet in fleets])),
            "drift": run.drift,
        }

    def components(self) -> list[Component]:
        found, parts = self.fishery(), []
        years = found.years.astype(float)
        for error, (label, role, _) in _ERRORS.items():
            # Free effort absorbs the catch's own error, so runs in what is left mean nothing.
            ordered = error != "catch" or "effort" not in self.estimated
            series = tuple(
                Series(label + found.suffix(fleet)[1], years[rows], ordered=ordered)
                for _, fleet, rows in self.rows(error)
            )
            parts.append(Normal(error, label, series, role=role))
        return [part for part in parts if part.series]

    def compare(self, p: Values) -> Mapping[str, Any]:
        return self.compare_run(p, self.run(p))

    def compare_run(self, p: Values, run: Run) -> Mapping[str, Any]:
        compared = {}
        for error, values in self.deviations(run).items():
            rho, cv = getattr(p, f"{error}_correlation"), getattr(p, f"{error}_multiple") * p.cv
            parts = [innovations(values[:, r, at], r, rho) for at, _, r in self.rows(error)]
            if parts:
                new, piled = (np.concatenate(each, axis=1) for each in zip(*parts, strict=True))
                compared[error] = new + 0 * run.path.spawners[:, -1:], piled * log_sd(cv)
        return compared

    def breadth(self) -> int:
        return len(self.fishery().years) * len(self.fishery().fleets) * (self.oldest_age + 1)

    def _recruits_per_catch(self) -> float:
        """The R0 of an unfished stock that weighs as much as the largest catch."""
        with np.errstate(all="ignore"):
            each = self.stock(Values(self)).unfished_spawners.item() / self.unfished_recruits
        return float(self.fishery().catch.max() / (each if 1e-30 < each < 1e30 else 1.0))

    def _life(self) -> tuple[Any, ...]:
        """What the guess and the ranges depend on."""
        own = self.steepness, self.a50, self.dispersion, self.natural_mortality, self.first_f
        parts = (part.signature() for part in self.parts().values())
        return self.data, self.maturity_age, self.oldest_age, *own, *parts

    def _sizes(self) -> tuple[float, tuple[float, float]]:
        def find() -> tuple[float, tuple[float, float]]:
            found = self.fishery()
            return self._recruits_per_catch(), found.catchabilities(found.fleets[0])

        return self.remember("sizes", self._life(), find)

    def guess(self) -> dict[str, Any]:
        return self.remember("guess", self._life(), self._guess)

    def _guess(self) -> dict[str, Any]:
        """The best of many stock sizes, at the recorded effort. Catches are proportional to R0."""
        found = self.fishery()
        biomass = found.catch.max() * np.geomspace(1, 90, 32)
        levels = np.array([fleet.usual_index for fleet in found.fleets]) / biomass[:, None]
        effort = np.column_stack([fleet.effort for fleet in found.fleets])[None]
        run = self._run(
            Values(self, {"unfished_recruits": np.ones(len(biomass))}), levels, effort, 0 * effort
        )
        errors = self.deviations(run)["index"]
        misses = np.concatenate([errors[:, rows, at] for at, _, rows in self.rows("index")], axis=1)
        best = int(np.nan_to_num(misses.var(axis=1), nan=np.inf).argmin())
        r0 = np.nan_to_num(np.exp(misses[best].mean()), nan=10 * self._sizes()[0])
        q, *others = (float(f"{level:.3g}") for level in levels[best])
        r0 = np.clip(float(f"{r0:.3g}"), *self.default_priors()["unfished_recruits"].support)
        return {"unfished_recruits": float(r0), "q": q, "other_q": others}

    def spans(self) -> Ranges:
        recruits, (least, _) = self._sizes()
        return {"unfished_recruits": (2 * recruits, 100 * recruits), "q": (least, 100 * least)}

    def default_priors(self) -> Mapping[str, Prior]:
        """Porch (2002), table 3. That of R0 is widened for a stock of quite another size."""
        recruits, catchabilities = self._sizes()
        return {
            "unfished_recruits": Prior.uniform(min(1e4, recruits), max(1e7, 100 * recruits)),
            "q": Prior.uniform(*catchabilities),
            "cv": Prior.uniform(0.01, 2),
            "steepness": Prior.uniform(0.3, 0.95),
            "a50": Prior.uniform(1, 3),
        }

    def problem(self) -> Problem:
        problem, found = super().problem(), self.fishery()
        limited = {
            name: replace(problem.axes[name], limits=found.catchabilities(fleet))
            for name, fleet in zip(
                self.vectors()["other_q"].elements(self), found.fleets[1:], strict=True
            )
        }
        return replace(problem, axes={**problem.axes, **limited})

    def best_fit(self, progress: Progress = unwatched) -> Fit:
        if (count := len(self.unknowns)) > MOST_UNKNOWNS:
            raise InputError(
                f"This fit has {count:,} unknowns, and the limit is {MOST_UNKNOWNS}. Merge some "
                "fleets, or hold catchability constant."
            )
        return super().best_fit(progress)
