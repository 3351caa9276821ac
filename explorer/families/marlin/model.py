"""The state-space age-structured production model of Porch (2002)."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Self

import numpy as np
import scipy

from explorer.advice.stock import Present
from explorer.core.composite import CompositeModel
from explorer.core.model import Ranges, Values
from explorer.core.parameters import BIOLOGY, CONVENTION, Basis, Choice, Number, Part, Preset
from explorer.core.questions import Question
from explorer.core.results import Fit, Output, Table, Track
from explorer.core.vectors import Vector
from explorer.data.errors import InputError
from explorer.data.medium import how_to_go_back
from explorer.data.recognising.amounts import kilograms
from explorer.equations import Array
from explorer.equations.recruitment import from_steepness
from explorer.families.growth.models import GrowthCurve, VonBertalanffy
from explorer.families.growth.weight import LengthWeight
from explorer.families.life_history import variation
from explorer.families.marlin import equations, onward, tables
from explorer.families.marlin.data import FLEET_SERIES, LEAST_YEARS, Fishery, Fleet, Rows, fishery
from explorer.families.marlin.equations import Run, Stock, innovations, log_sd
from explorer.families.marlin.integration import Integrated, half_log_curvature
from explorer.families.parts import mortality, units
from explorer.inference.components import Component, Normal
from explorer.inference.intervals import Interval, Region
from explorer.inference.latent import Latent
from explorer.inference.likelihood import Series
from explorer.inference.priors import Prior
from explorer.inference.problem import Problem, Progress, unwatched

MOST_UNKNOWNS = 800
USUAL_CV = 0.1
_LIFE = "Life history"
_ILLUSTRATION = "An illustration from a draft paper: not the state of the white marlin stock."
_NEEDS_MORE = "Catches and catch rates seldom fix it. Hold it at a value from another source."

# Each kind of error: its words, its part in the objective, and the rows of a fleet that have it.
_ERRORS = {
    "catch": ("Catch", "data", "caught"),
    "index": ("CPUE", "data", "indexed"),
    "effort": ("Effort", "process", "fished"),
    "drift": ("Catchability", "process", "drifting"),
}
_SEEN_IN = {"effort": "catch", "drift": "index"}  # the data that each deviation is told by


def _printed(r0: float, h: float, a50: float, q: str, held_age: float) -> dict[str, Any]:
    return {
        "unfished_recruits": r0,
        "steepness": h,
        "a50": a50,
        "catchability": q,
        "held_age": held_age,
    }


# Table 4. The held ages are not printed: each was solved so that MSY matches table 5.
RUNS = {
    "none": {},
    "composite": _printed(462_720, 0.95, 3, "constant", 14.19),
    "random-walk": _printed(512_090, 0.95, 1, "walk", 16.53),
    "by-fleet": _printed(648_480, 0.3, 1, "constant", 18.29),
}


def _multiple(default: float, of: str) -> Number:
    doc = f"The CV of {of}, as a multiple of the overall CV. The larger, the freer it is to stray."
    more: Any = {"positive": True, "fixed": True, "span": (0.2, 20), "group": "Sizes of the errors"}
    return Number(
        default,
        label=f"Error in {of}",
        symbol="λ",
        unit="times CV",
        doc=doc,
        basis=CONVENTION,
        **more,
    )


def _correlation(default: float, of: str) -> Number:
    doc = f"How much of one year's error in {of} is carried into the next. At 1 it is a walk."
    ranges: Any = {"bounds": (-1, 1), "limits": (-1, 1), "span": (0, 1)}
    more: Any = {"unit": "no unit", "doc": doc, "fixed": True, "group": "Memory of the errors"}
    return Number(default, label=f"Correlation in {of}", symbol="ρ", **ranges, **more)


class WhiteMarlin(CompositeModel):
    """An illustration of process error: effort and catchability are estimated for every year.

    The source is a draft working paper whose data are not printed. Nothing here is a statement
    of the state of the stock. The defaults are those of its table 2, whose growth is borrowed from
    sailfish.
    """

    key = "white-marlin"
    title = "White marlin"
    group = Question.CASES
    source = "Porch (2002), ICCAT SCRS/02/068: a draft working paper, meant as an illustration"
    example = "white-marlin-simulated"
    schema = FLEET_SERIES
    infeasible = "the stock cannot bear this fishing, or a value lies outside its prior"
    fits_mode = True
    slow_fit = True
    equations = {
        "Fleet i causes F by its catchability q, its effort f and selectivity v": (
            r"F_{a,y,i} = q_{y,i} \, f_{y,i} \, v_a \qquad "
            r"v_a = \frac{1}{1 + e^{-(a - a_{50})/d}}"
        ),
        "Each month some fish die naturally, and then the fleets fish in turn": (
            r"N_{a,m+1} = N_{a,m} \, e^{-M/12} \prod_i \left( 1 - \frac{F_{a,y,i}}{12} \right)"
        ),
        "Catch and catch rate follow B, the mean biomass that the fleet meets": (
            r"\hat{C}_{y,i} = q_{y,i} \, f_{y,i} \, B_{y,i} \qquad "
            r"\hat{U}_{y,i} = q_{y,i} \, B_{y,i}"
        ),
        "Recruits come from S, the spawning biomass at mid-year": (
            r"R = \frac{4 h R_0 S}{S_0 (1 - h) + (5h - 1) S}"
        ),
        "The plus group A is weighed at its mean age, found from the year's survivors": (
            r"\bar{a}_{y+1} = \frac{A \, N_{A-1} + (\bar{a}_y + 1) \, N_A}{N_{A-1} + N_A}"
        ),
        "Catch, catch rate, effort and catchability each stray from what is expected": (
            r"g_y = \hat{g}_y \, e^{\varepsilon_y} \qquad "
            r"\sigma^2 = \ln \left( 1 + (\lambda \, \text{CV})^2 \right)"
        ),
        "The fit makes the sum of their terms least, within the priors": (
            r"\sum_y \frac{(\varepsilon_y - \rho \, \varepsilon_{y-1})^2}{2 \sigma^2}"
            r" + n \ln \sigma"
        ),
        "One more term integrates out effort and drift, whose curvature is H": (
            r"\frac{1}{2} \ln \det H"
        ),
    }

    # The stock

    unfished_recruits = Number(
        5e5,
        label="Unfished recruitment",
        symbol="R₀",
        unit="fish",
        doc="Recruits of age 0 each year to the unfished stock. It sets the stock's size.",
        positive=True,
        advice="The catch rate must fall under the catches for them to reveal the stock's size.",
    )
    steepness = Number(
        0.95,
        label="Steepness",
        symbol="h",
        unit="no unit",
        doc="The share of unfished recruitment that a fifth of the unfished spawners give.",
        fixed=True,
        bounds=(0.201, 1),
        span=(0.3, 0.95),
        limits=(0.201, 1),
        advice=_NEEDS_MORE,
        basis=BIOLOGY,
    )
    a50 = Number(
        3,
        label="Age at 50% selection",
        symbol="a₅₀",
        unit="years",
        doc="The age at which half of the fish are open to fishing, for every fleet.",
        fixed=True,
        bounds=(0, 40),
        span=(1, 3),
        limits=(0, 40),
        advice=_NEEDS_MORE,
        group=_LIFE,
        basis=BIOLOGY,
    )
    dispersion = Number(
        0.2,
        label="Spread of selection",
        symbol="d",
        unit="years",
        doc="How gradually selection rises with age. The paper's 0.2 is nearly a knife edge.",
        positive=True,
        fixed=True,
        span=(0.05, 2),
        group=_LIFE,
        basis=BIOLOGY,
    )
    natural_mortality = mortality.natural_mortality(
        0.1,
        "The same at all ages. The paper calls its 0.1 an arbitrary low value.",
        positive=True,
        span=(0.05, 1.3),
        limits=(0.01, 3),
        advice=_NEEDS_MORE,
        group=_LIFE,
        basis=BIOLOGY,
    )
    first_f = Number(
        0.01,
        label="F before the data",
        symbol="φ",
        unit="per year",
        doc="The stock starts in equilibrium at this fishing mortality.",
        fixed=True,
        bounds=(0, 5),
        span=(0, 0.1),
        group=_LIFE,
        basis=CONVENTION,
    )
    recruitment_sd = variation.RECRUITMENT_SD.copy(group=_LIFE)
    maturity_age = Number(
        1,
        label="Age at maturity",
        symbol="",
        unit="years",
        doc="Fish of this age and older all spawn.",
        whole=True,
        bounds=(1, 10),
        span=(1, 10),
        group=_LIFE,
        basis=BIOLOGY,
    )
    oldest_age = Number(
        10,
        label="Plus group from",
        symbol="",
        unit="years",
        doc="Fish of this age and older are pooled, and weighed at their mean age.",
        whole=True,
        bounds=(10, 40),
        span=(10, 40),
        group=_LIFE,
        basis=CONVENTION,
    )
    held_age = Number(
        15,
        label="Held age of the plus group",
        symbol="ā",
        unit="years",
        doc="Only for the second set of benchmarks, which hold the plus group's mean age at this "
        "whatever F is. The paper's runs set it so that MSY matches print: a calibration.",
        positive=True,
        span=(10, 20),
        scenario=True,
        group="Calibrated benchmarks",
        basis=CONVENTION,
    )
    growth = Part(
        GrowthCurve,
        lambda: VonBertalanffy.bare(l_inf=203.6, k=0.08, t0=-0.0015),
        label="Growth",
        doc="Length at age.",
        basis=BIOLOGY,
    )
    weight = Part(
        LengthWeight,
        lambda: LengthWeight.bare(a=0.5207e-5, b=3.012),
        label="Weight",
        doc="Weight in kilograms at each length.",
        basis=BIOLOGY,
    )

    # The fishery, and its four kinds of error

    q = Number(
        1e-4,
        label="Catchability",
        symbol="q",
        unit="F per unit of effort",
        doc="The fishing mortality that one unit of the first fleet's effort causes.",
        positive=True,
    )
    cv = Number(
        USUAL_CV,
        label="Overall error",
        symbol="CV",
        unit="no unit",
        doc="The coefficient of variation of which every error is a multiple. While it is "
        f"estimated, the error in effort is a multiple of {USUAL_CV} instead.",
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
        basis=CONVENTION,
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

    preset = Preset(
        {
            "none": "None",
            "composite": "Composite CPUE",
            "random-walk": "Composite, drifting q",
            "by-fleet": "CPUE by fleet",
        },
        RUNS,
        label="Paper's run",
        doc="Sets R₀, steepness and the age at selection to that run's printed estimates. The "
        "data stay as they are: the paper's are not printed.",
    )

    # The data, as they are fitted

    def is_example(self) -> bool:
        """Every bundled dataset that it takes is of the white marlin."""
        about = self.data.about if self.data else None
        return about is None or (about.name or about.edited_from).startswith(self.key)

    def default_bases(self) -> dict[str, Basis]:
        idle = [] if self.catchability == "walk" else ["drift_multiple"]
        idle += ["oldest_age", "held_age"] if self.is_example() else []
        return {name: basis for name, basis in super().default_bases().items() if name not in idle}

    def catch_unit(self) -> str:
        """The unit of the catches as the data give it, or ''."""
        return str(next(filter(None, map(self.data.units.get, self.data.columns["catch"])), ""))

    def _role_unit(self, role: str) -> str:
        return (self.catch_unit() or "t") if role == "catch" else super()._role_unit(role)

    def fishery(self) -> Fishery:
        """The years, and each fleet's catch, catch rate and first guess at effort."""
        return self.cached("fishery", (self.data,), lambda: fishery(self.data))

    def rows(self, error: str) -> list[tuple[int, Fleet, Rows]]:
        """The position, fleet and rows of each fleet that has this kind of `error`.

        The kinds are "catch", "index", "effort" and "drift".
        """

        def find() -> list[tuple[int, Fleet, Rows]]:
            if error == "drift" and self.catchability != "walk":
                return []
            fleets, kind = enumerate(self.fishery().fleets), _ERRORS[error][2]
            return [(at, fleet, rows) for at, fleet in fleets if len(rows := getattr(fleet, kind))]

        return self.cached(f"rows {error}", (self.data, self.catchability), find)

    def labels(self, error: str) -> list[str]:
        """A label for each fleet and year that has this kind of `error`."""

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

    # The stock through the years

    def stock(self, p: Values) -> Stock:
        """Life history, selectivity and recruitment, for the parameter sets `p`."""
        ages = np.arange(self.oldest_age + 1.0)
        per = np.nan_to_num(kilograms(self.catch_unit()), nan=1e3)
        growth, weight = p.part("growth"), p.part("weight")

        def weigh(age: Array) -> Array:
            return units.at(self.weight, units.at(self.growth, age + 0.5, growth), weight) / per

        life = equations.Life(p.natural_mortality, (ages >= self.maturity_age).astype(float), weigh)
        each = equations.balance(life, np.zeros((1, 1, len(ages)))).spawners
        a, b = from_steepness(p.steepness, p.unfished_recruits, each)
        return Stock(
            life,
            scipy.special.expit((ages - p.a50) / p.dispersion),
            a,
            b,
            p.unfished_recruits * each,
        )

    def run(self, p: Values) -> Run:
        """The stock through the years of the fishery, for the parameter sets `p`."""
        levels = np.concatenate([p.q, p.other_q], axis=1)
        effort, drift = self._by_year("effort", p.effort), self._by_year("drift", p.drift)
        return self.run_with(p, levels, effort, drift)

    @np.errstate(all="ignore")
    def run_with(self, p: Values, levels: Array, effort: Array, drift: Array) -> Run:
        """As `run`, with each fleet's catchability `levels`, `effort` and `drift` given.

        `levels` is shaped (batch, fleet), and the others (batch, year, fleet).
        """
        stock, q = self.stock(p), levels[:, None] * np.exp(drift)
        first, strengths = stock.balance(p.first_f), p.auxiliary(variation.STRENGTHS)
        path = equations.follow(
            stock.life, first, stock.a, stock.b, q * effort, stock.gear, strengths
        )
        return Run(stock, path, effort, q, drift)

    def current(self) -> Run:
        """The run at the current parameters, as a batch of one."""
        return self.cached("current", self.signature(), lambda: self.run(Values(self)))

    # The fit

    @np.errstate(all="ignore")
    def deviations(self, run: Run) -> dict[str, Array]:
        """Each kind of error in a `run`, as ln(value / expected): (batch, year, fleet)."""
        fleets = self.fishery().fleets
        return {
            "catch": np.log(np.column_stack([fleet.catch for fleet in fleets]) / run.catch),
            "index": np.log(np.column_stack([fleet.index for fleet in fleets]) / run.index),
            "effort": np.log(run.effort / np.array([fleet.usual_effort for fleet in fleets])),
            "drift": run.drift,
        }

    def components(self) -> list[Component]:
        found, parts = self.fishery(), list[Component]()
        years = found.years.astype(float)
        for error, (label, role, _) in _ERRORS.items():
            # Free effort absorbs the catch's own error, so runs in what is left mean nothing.
            ordered = error != "catch" or "effort" not in self.estimated
            series = tuple(
                Series(label + found.suffix(fleet)[1], years[rows], ordered=ordered)
                for _, fleet, rows in self.rows(error)
            )
            parts.append(Normal(error, label, series, role=role))
        count = sum(seen + unseen for seen, unseen in self._free_deviations().values())
        integrated = [Integrated("integrated", "Integrating out", count=count)] if count else []
        return [*(part for part in parts if part.series), *integrated]

    def _free_deviations(self) -> dict[str, tuple[int, int]]:
        """For effort and drift, if estimated: the years with data on them, and those without."""

        def count() -> dict[str, tuple[int, int]]:
            found = {}
            for error, data in _SEEN_IN.items():
                if error in self.estimated and (labels := set(self.labels(error))):
                    seen = len(labels.intersection(self.labels(data)))
                    found[error] = seen, len(labels) - seen
            return found

        return self.cached("free deviations", (self.data, self.catchability, self.estimated), count)

    def _cv_of(self, error: str, p: Values) -> Array:
        """The CV of one kind of `error`.

        That of effort is a loose guess. Tied to an estimated CV, it would pull that towards
        whatever made the guess true, and so misstate the errors in the data.
        """
        guessed = error == "effort" and "cv" in self.estimated
        return np.asarray(getattr(p, f"{error}_multiple") * (USUAL_CV if guessed else p.cv))

    def _integrated(self, p: Values) -> Array:
        """The mean of `half_log_curvature` over the deviations that are estimated."""

        def size(error: str) -> tuple[Array, Array]:
            return log_sd(self._cv_of(error, p)), getattr(p, f"{error}_correlation")

        total, count = np.zeros((p.size, 1)), 0
        for error, (seen, unseen) in self._free_deviations().items():
            total += seen * half_log_curvature(size(error), size(_SEEN_IN[error]))
            total += unseen * half_log_curvature(size(error))
            count += seen + unseen
        return total / max(count, 1)

    def compare(self, p: Values) -> Mapping[str, Any]:
        return self.compare_run(p, self.run(p))

    def compare_run(self, p: Values, run: Run) -> Mapping[str, Any]:
        """Each component's innovations and their scatter, from the `run` that `p` gives."""
        compared, feasible = {}, np.isfinite(run.path.spawners[:, -1:])
        for error, values in self.deviations(run).items():
            rho, cv = getattr(p, f"{error}_correlation"), self._cv_of(error, p)
            parts = [innovations(values[:, r, at], r, rho) for at, _, r in self.rows(error)]
            if parts:
                new, piled = (np.concatenate(each, axis=1) for each in zip(*parts, strict=True))
                compared[error] = np.where(feasible, new, np.nan), piled * log_sd(cv)
        return {**compared, "integrated": self._integrated(p)}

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

        return self.cached("sizes", self._life(), find)

    def guess(self) -> dict[str, Any]:
        return self.cached("guess", self._life(), self._guess)

    def _guess(self) -> dict[str, Any]:
        """The best of many stock sizes, at the recorded effort. Catches are proportional to R0."""
        found = self.fishery()
        biomass = found.catch.max() * np.geomspace(1, 90, 32)
        levels = np.array([fleet.usual_index for fleet in found.fleets]) / biomass[:, None]
        effort = np.column_stack([fleet.effort for fleet in found.fleets])[None]
        run = self.run_with(
            Values(self, {"unfished_recruits": np.ones(len(biomass))}),
            levels,
            effort,
            np.zeros_like(effort),
        )
        errors = self.deviations(run)["index"]
        residuals = np.concatenate(
            [errors[:, rows, at] for at, _, rows in self.rows("index")], axis=1
        )
        best = int(np.nan_to_num(residuals.var(axis=1), nan=np.inf).argmin())
        r0 = np.nan_to_num(np.exp(residuals[best].mean()), nan=10 * self._sizes()[0])
        q, *others = (float(f"{level:.3g}") for level in levels[best])
        r0 = np.clip(float(f"{r0:.3g}"), *self.default_priors()["unfished_recruits"].support)
        return {"unfished_recruits": float(r0), "q": q, "other_q": others}

    def spans(self) -> Ranges:
        recruits, (least, _) = self._sizes()
        return {"unfished_recruits": (2 * recruits, 100 * recruits), "q": (least, 100 * least)}

    def default_priors(self) -> Mapping[str, Prior]:
        """Porch (2002), table 3. That of R0 is widened for a stock of quite another size.

        Those of steepness and selection describe the marlin, so no other stock has them.
        """
        recruits, catchabilities = self._sizes()
        return {
            "unfished_recruits": Prior.uniform(min(1e4, recruits), max(1e7, 100 * recruits)),
            "q": Prior.uniform(*catchabilities),
            "cv": Prior.uniform(0.01, 2),
            **(self.former_priors() if self.is_example() else {}),
        }

    def former_priors(self) -> Mapping[str, Prior]:
        return {"steepness": Prior.uniform(0.3, 0.95), "a50": Prior.uniform(1, 3)}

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
        return variation.judged(super().best_fit(progress))

    def headline_intervals(
        self, region: Region, textbook: Mapping[str, Interval], progress: Progress
    ) -> Mapping[str, Interval]:
        """They allow for year classes, to which the fit gives their average strength."""
        if not (textbook and self.recruitment_sd):
            return textbook
        unknowns = variation.of_patterns(self._patterns())
        return variation.allowing_for(unknowns, self, region, textbook, progress)

    def _patterns(self) -> Array:
        """Those in the log strengths of its year classes that most move the spawners."""
        count = int(self.oldest_age) - 1 + len(self.fishery().years)
        found = variation.leading_patterns(self, count, lambda p: self.run(p).path.spawners)
        return np.asarray(self.recruitment_sd * found)

    def has_unfitted_doubt(self) -> bool:
        """Whether its year classes vary."""
        return bool(self.recruitment_sd)

    def unfitted_doubt(self) -> Latent | None:
        """The year classes that the headline intervals allow for, to be sampled."""
        if not self.recruitment_sd:
            return None
        found = variation.sampled_patterns(self._patterns(), self.recruitment_sd, self.oldest_age)
        return replace(found, nearly_linear=True)  # it is driven by F, so no draw is near a cliff

    def present(self, p: Values) -> Present:
        """The stock after its last catch, from which advice starts, for the parameter sets `p`."""
        remarks = (_ILLUSTRATION,) if self.is_example() else ()
        now = onward.present(self.fishery(), self.run(p), self.unit("{catch}"), remarks)
        return variation.with_unseen(p, now)

    # Results

    def derive(self, p: Values) -> list[Output]:
        run = self.run(p)
        scores = self.scores(p, self.join(p, self.compare_run(p, run)))
        return [*scores, *tables.quantities(run, p.held_age, self.unit("{catch}"))]

    def tabulate(self, p: Values) -> dict[str, Table]:
        run, unit = self.current(), self.unit("{catch}")
        return {
            "sheet": tables.sheet(self.fishery(), run, self.deviations(run), self.data, unit),
            "benchmarks": lambda: tables.benchmarks(self.quantities, unit),
            "objective": self.shares,
        }

    def trajectories(self, p: Values) -> list[Track]:
        found, run = self.fishery(), self.run(p)
        tracks = self._status(run)
        series: dict[str, tuple[str, Array]] = {"index": ("CPUE", run.index)}
        series["catch"] = "catch", run.catch
        for error, (label, values) in series.items():
            for at, fleet, rows in self.rows(error):
                key, words = found.suffix(fleet)
                name, label_ = f"predicted_{error}{key}", f"Predicted {label}{words}"
                seen = found.years[rows], getattr(fleet, error)[rows]
                tracks.append(Track(name, label_, found.years, values[..., at], observed=seen))
        for at, fleet, _ in self.rows("drift"):
            key, words = found.suffix(fleet)
            q = run.catchability[..., at]
            tracks.append(Track(f"catchability{key}", f"Catchability{words}", found.years, q))
        return tracks

    def _status(self, run: Run) -> list[Track]:
        years, unit = self.fishery().years, self.unit("{catch}")
        return [
            Track("spawners", "Spawning stock", years, run.path.spawners, unit=unit),
            Track("fishing_mortality", "F", years, run.fishing.sum(axis=2), unit="per year"),
        ]

    def compared(self) -> list[Track]:
        return self._status(self.current())

    def last_year(self) -> int:
        return int(self.fishery().years[-1])

    def peeled(self, years: int) -> Self:
        frame = self.data.frame
        if years > (most := len(frame) - LEAST_YEARS):
            raise InputError(f"Peel {most} years at most: a fit needs {LEAST_YEARS} of the data.")
        twin = self.clone()
        twin.data = replace(self.data, _frame=frame.iloc[: len(frame) - years])
        if not twin.rows("catch") or all(len(rows) < 2 for _, _, rows in twin.rows("index")):
            raise InputError(f"Peeling {years} years leaves no catch, or no trend. Peel fewer.")
        return twin

    def infeasible_reason(self) -> str | None:
        if np.isfinite(self.quantities["nll"]):
            return None
        run = self.current()
        if not run.stock.unfished_spawners.item() > 0:
            return "These fish weigh nothing. Check the growth and weight curves."
        if np.isnan(run.path.numbers[0, 0, -1]):
            return (
                "The stock cannot replace itself at the F before the data. Lower that F, or raise "
                "the steepness."
            )
        if len(gone := np.flatnonzero(~(run.path.exposed[0] > 0).all(axis=1))):
            year = self.fishery().years[gone[0]]
            return f"The fleets would take every fish in {year}. Lower the catchability."
        for name, prior in self.priors.items():
            low, high = prior.support
            if name in self.estimated and not low <= self.parameters[name] <= high:
                return (
                    f"{self.setting(name).label} lies outside its prior, {prior.words}. Move it, "
                    "fix it, or change the prior."
                )
        return f"These values are too extreme to compute with. {how_to_go_back()}"

    def assumptions(self) -> list[str]:
        notes = [_ILLUSTRATION]
        notes += self.fishery().notes
        if not np.isfinite(kilograms(self.catch_unit())):
            notes.append(
                "Took the catch to be in tonnes. If it is not, R₀ is not a number of fish."
            )
        return notes
