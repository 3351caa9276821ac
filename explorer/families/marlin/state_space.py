"""The state-space model: yearly effort and catchability as unknowns, and four kinds of error."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from explorer.core.composite import CompositeModel
from explorer.core.model import Values
from explorer.core.parameters import Choice, Number
from explorer.core.vectors import Vector
from explorer.equations import Array
from explorer.families.marlin import equations
from explorer.families.marlin.autoregression import innovations, log_sd
from explorer.families.marlin.data import FLEET_SERIES
from explorer.families.marlin.fleets import Fishery, Fleet, Rows, fishery
from explorer.families.marlin.stock import MarlinStock, Stock
from explorer.inference.components import Component, Normal
from explorer.inference.likelihood import Series

# Each kind of error: its words, its part in the objective, and the rows of a fleet that have it.
_ERRORS = {
    "catch": ("Catch", "data", "caught"),
    "index": ("CPUE", "data", "indexed"),
    "effort": ("Effort", "process", "fished"),
    "drift": ("Catchability", "process", "drifting"),
}


def _multiple(default: float, of: str) -> Number:
    doc = f"The CV of {of}, as a multiple of the overall CV. The larger, the freer it is to stray."
    more: Any = {"positive": True, "fixed": True, "span": (0.2, 20), "group": "Sizes of the errors"}
    return Number(default, label=f"Error in {of}", symbol="λ", unit="times CV", doc=doc, **more)


def _correlation(default: float, of: str) -> Number:
    doc = f"How much of one year's error in {of} is carried into the next. At 1 it is a walk."
    ranges: Any = {"bounds": (-1, 1), "limits": (-1, 1), "span": (0, 1)}
    more: Any = {"unit": "no unit", "doc": doc, "fixed": True, "group": "Memory of the errors"}
    return Number(default, label=f"Correlation in {of}", symbol="ρ", **ranges, **more)


@dataclass(frozen=True, eq=False)
class Run:
    """A batch of stocks through the fishery. The arrays are shaped (batch, year, fleet)."""

    stock: Stock
    path: equations.Path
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


class StateSpaceMarlin(MarlinStock, CompositeModel):
    schema = FLEET_SERIES
    infeasible = "the stock cannot bear this fishing, or a value lies outside its prior"
    fits_mode = True
    slow_fit = True

    q = Number(
        1e-4,
        label="Catchability",
        symbol="q",
        unit="F per unit of effort",
        doc="The fishing mortality that one unit of the first fleet's effort causes.",
        positive=True,
    )
    cv = Number(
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
        return self.cached("fishery", (self.data,), lambda: fishery(self.data))

    def rows(self, error: str) -> list[tuple[int, Fleet, Rows]]:
        """Each fleet that has this kind of error: its position, and the rows."""

        def find() -> list[tuple[int, Fleet, Rows]]:
            if error == "drift" and self.catchability != "walk":
                return []
            fleets, kind = enumerate(self.fishery().fleets), _ERRORS[error][2]
            return [(at, one, rows) for at, one in fleets if len(rows := getattr(one, kind))]

        return self.cached(f"rows {error}", (self.data, self.catchability), find)

    def labels(self, error: str) -> list[str]:
        def find() -> list[str]:
            found = self.fishery()
            return [key for _, fleet, rows in self.rows(error) for key in found.labels(fleet, rows)]

        return self.cached(f"labels {error}", (self.data, self.catchability), find)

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
        return self.run_with(p, levels, effort, drift)

    @np.errstate(all="ignore")
    def run_with(self, p: Values, levels: Array, effort: Array, drift: Array) -> Run:
        stock, q = self.stock(p), levels[:, None] * np.exp(drift)
        first = stock.balance(p.first_f)
        path = equations.follow(stock.life, first, stock.a, stock.b, q * effort, stock.gear)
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
