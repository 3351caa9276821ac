"""The stochastic equilibrium that ICES uses for Fmsy, on the results of an assessment by age."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from explorer.advice.equilibrium import KEPT_YEARS, Curves, Futures, Schedules, simulate
from explorer.advice.reference import AMOUNTS
from explorer.advice.yield_and_risk import PERCENTILES, Scan, Target
from explorer.core.model import Model
from explorer.core.parameters import Choice, Seed, Switch, Ticks, bounded, whole
from explorer.core.study import Study
from explorer.core.values import Values
from explorer.data import InputError
from explorer.data.medium import how
from explorer.data.years import Years
from explorer.equations import Array
from explorer.equations.cohort import MOST_F
from explorer.families.assessed.equilibrium.result import Equilibrium
from explorer.families.assessed.inputs import Inputs
from explorer.families.assessed.part import Assessment
from explorer.families.assessed.sparse import SparseAges
from explorer.families.recruitment.averaged import FORMS, averaged
from explorer.inference.problem import Progress, share, unwatched
from explorer.inference.words import listed
from explorer.plotting.figure import with_unit
from explorer.studies.catch_options.settings import YearRange
from explorer.studies.projection.present import has_present, with_recruitment_years

MOST_STEPS = 40_000_000  # runs x years x values of F

_USUAL_YEARS = 10  # of biology and selection
_FEWEST_PAIRS, _FEW_PAIRS = 5, 15
_COARSE_RUNS, _FEW_RUNS = 100, 500
_FAR = 2  # times the largest stock seen


def _yields(study: "StochasticEquilibrium") -> dict[str, str]:
    apart = study.model.assessed.aligned().landed_share is not None
    return ({"landings": "Landings"} if apart else {}) | {"catch": "Catch"}


class StochasticEquilibrium(Study):
    """Fish at each F for many years, many times over, and find Fmsy and the F with 5% risk.

    Blim, Bpa and MSY Btrigger are the stock's reference points, and the years of recruitment and
    the ages of the mean F are the assessment's.
    """

    key = "equilibrium"
    title = "Stochastic equilibrium"
    uses_points = AMOUNTS

    curves = Ticks(
        lambda _: FORMS,
        label="Recruitment curves",
        doc="Each run fits these to a resample of the spawners and recruits, and keeps the best.",
    )
    biology_years = YearRange(
        None,
        label="Biology years",
        doc="Each future year takes its weights, maturity and M from one of these years.",
    )
    selection_years = YearRange(
        None,
        label="Selection years",
        doc="Each future year takes its pattern of F at age from one of these years.",
    )
    f_cv = bounded(
        0.212,
        "Advice error",
        "",
        "Fcv: the standard deviation of each year's new error in the logarithm of F. It starts at "
        "ICES's default, which is an assumption.",
        0,
        1,
    )
    f_phi = bounded(
        0.423,
        "Its correlation",
        "",
        "Fphi: the share of one year's error in F that lasts into the next. It starts at ICES's "
        "default, which is an assumption.",
        -0.95,
        0.95,
    )
    rule = Switch(
        True,
        label="Advice rule too",
        doc="Also run ICES's rule, which lowers F in proportion to the spawners below MSY "
        "Btrigger. Its F with 5% risk then caps Fmsy, in place of that of a constant F.",
    )
    yield_of = Choice(_yields, label="Yield of", doc="What Fmsy makes the most of.", minor=True)
    autocorrelation = Switch(
        True,
        label="Recruits in runs",
        doc="Whether good and bad year classes follow one another as they did about the curve.",
        minor=True,
    )
    highest_f = bounded(
        1, "Highest F", "per year", "F is tried from 0 to this.", 0.01, MOST_F, minor=True
    )
    levels = whole(40, "Values of F", "", "How many, evenly spaced.", 10, 200, minor=True)
    runs = whole(1000, "Runs", "", "How many futures at each F.", 20, 10_000, minor=True)
    years = whole(
        200,
        "Years",
        "",
        f"How long each run is. Its last {KEPT_YEARS} years are counted.",
        2 * KEPT_YEARS,
        1000,
        minor=True,
    )
    seed = Seed(label="Seed", doc="The same seed repeats a run.")

    def __init__(self, model: Model, /, recruitment_years: object = None, **values: Any) -> None:
        if not self.suits(model):
            raise InputError(f"{model.title} is not an assessment by age, so has no equilibrium.")
        super().__init__(with_recruitment_years(model, recruitment_years))
        if refusal := self.assessed.why_no_spawners() or model.infeasible_reason():
            raise InputError(refusal)
        self.set(**{name: self._span(name) for name in ("biology_years", "selection_years")})
        self.set(**{"highest_f": self._usual_highest_f(), **values})

    @classmethod
    def suits(cls, model: Model) -> bool:
        return has_present(model) and isinstance(getattr(model, "assessed", None), Assessment)

    @property
    def assessed(self) -> Assessment:
        """The part of the model that holds its estimates."""
        assessed: Assessment = self.model.assessed
        return assessed

    def idle(self) -> set[str]:
        """The settings that have no bearing."""
        return set() if len(_yields(self)) > 1 else {"yield_of"}

    def coarse(self) -> dict[str, Any]:
        return {"runs": _COARSE_RUNS} if self.runs >= _FEW_RUNS else {}

    # What it takes from the assessment

    def pairs(self) -> pd.DataFrame:
        """By the year of the recruits, those that stand for the future, and their spawners."""
        series = self.assessed.summary_series()
        years, spawners, recruits = self.assessed.pairs(
            series["ssb"].values, series["recruits"].values
        )
        first, last = self.assessed.recruitment_years()
        columns = {"ssb": spawners[0], "recruits": recruits[0]}
        return pd.DataFrame(columns, pd.Index(years, name="year")).loc[first:last]

    def record_for(self, name: str) -> Inputs:
        """The tables among whose years the setting `name` chooses."""
        return self.assessed.inputs()

    def _span(self, name: str) -> Years:
        recent = self.assessed.inputs().years[-_USUAL_YEARS:]
        return self.value(name) or (int(recent[0]), int(recent[-1]))

    def _within(self, name: str) -> tuple[NDArray[np.bool_], SparseAges]:
        """Which years the setting `name` chooses, and the ages that were seldom caught in them."""
        given, (first, last) = self.assessed.inputs(), self._span(name)
        chosen = (first <= given.years) & (given.years <= last)
        return chosen, SparseAges.of(replace(given, catch=given.catch[chosen]), chosen.sum())

    def schedules(self) -> Schedules:
        """The biology and selection of the chosen years. One with no fishing has no selection."""
        assessed, given = self.assessed, self.assessed.inputs()
        (lived, weighed), (fished, caught) = map(self._within, ("biology_years", "selection_years"))
        natural = assessed.natural(Values(self.model))[0]
        fishing = caught.fishing(assessed.current().fishing[0])
        mean_f = fishing[:, assessed.mean_ages()].mean(axis=1)
        if not (fished := fished & (mean_f > 0)).any():
            raise InputError("There was no fishing in the selection years. Choose others.")
        if given.plus_group and not natural[lived, -1].any():
            raise InputError("With no natural mortality, an unfished stock has no equilibrium.")

        def weights(table: Any) -> Any:
            return weighed.weights(table[lived] * given.units.factor)

        ripe = np.exp(-given.m_before_spawning * natural) * assessed.maturity()
        return Schedules(
            natural[lived],
            weights(given.stock_weights) * ripe[lived],
            weights(given.catch_weights),
            fishing[fished] / mean_f[fished, None],
            self._counted(fished),
            given.f_before_spawning[fished],
            int(given.ages[0]),
            given.plus_group,
        )

    def _counted(self, years: NDArray[np.bool_]) -> Array:
        """The share of the catch that is yield. Where it is unknown it is that age's mean."""
        if self.value("yield_of") == "catch":
            return np.ones_like(self.assessed.inputs().catch[years])
        landed = pd.DataFrame(self.assessed.aligned().landed_share)
        return landed.fillna(landed[years].mean()).fillna(landed.mean()).fillna(1).to_numpy()[years]

    def _usual_highest_f(self) -> float:
        """Beyond what all but the best year classes could replace, and no more than 2."""
        pairs = self.pairs()
        try:
            needed = np.quantile(pairs["ssb"] / pairs["recruits"], [0.1])
            highest = 1.3 * self.schedules().fishing_that_leaves(needed)[0]
        except (InputError, IndexError):  # `check` says what is wrong
            return 1.0
        return float(f"{np.clip(highest, 0.2, 2):.2g}")

    def check(self) -> None:
        self.schedules()
        pairs = self.pairs()
        if (count := len(pairs)) < _FEWEST_PAIRS:
            first, last = self.assessed.recruitment_years()
            where = how(
                page="'Recruits from'", terminal="recruitment_from", python="recruitment_from"
            )
            raise InputError(
                f"The curves need {_FEWEST_PAIRS} year classes with their spawners, and {first} to "
                f"{last} have {count}. Set an earlier {where}, if there are earlier years."
            )
        if not self.model.reference_points.blim > 0:
            raise InputError("Risk needs a Blim above zero. Give one among the reference points.")
        if self.runs * self.years * self.levels > MOST_STEPS:
            raise InputError(
                f"{self.runs} runs of {self.years} years at {self.levels} values of F is too much: "
                f"their product must be at most {MOST_STEPS}. Ask for fewer."
            )

    def run(self, progress: Progress = unwatched) -> Equilibrium:
        self.check()
        past, pairs, limits = self.schedules(), self.pairs(), self.model.reference_points
        spawners, recruits = pairs.to_numpy().T
        random = np.random.default_rng(self.seed)
        samples = random.integers(len(pairs), size=(self.runs, len(pairs)))
        curves, forms = averaged(
            spawners, recruits, self.value("curves"), samples, bool(self.autocorrelation)
        )
        futures = Futures.draw(random, int(self.years), past, curves, self.f_cv, self.f_phi)
        fishing = np.linspace(0, self.highest_f, int(self.levels))
        triggers = (0.0, limits.btrigger) if self.rule else (0.0,)
        scans = []
        for place, trigger in enumerate(triggers):
            part = share(progress, place / len(triggers), (place + 1) / len(triggers))
            runs = simulate(past, curves, futures, fishing, recruits.mean(), trigger, part)
            scans.append(Scan.of(fishing, runs, {"risk": limits.blim, "risk_bpa": limits.bpa}))
            del runs  # which may be hundreds of megabytes, before the next are made
        collapse = float(np.median(past.fishing_that_leaves(1 / curves.slope)))
        target = Target.of(scans[0], scans[-1], collapse)
        return Equilibrium(
            f"{self.title}. {self.model.heading}",
            scans[0],
            scans[1] if self.rule else None,
            target,
            limits,
            int(self.runs),
            {form: float((forms == form).mean()) for form in self.value("curves")},
            pairs,
            _percentiles(curves, spawners.max()),
            self._units(),
            self._covers(pairs),
            tuple(self._warnings(scans, target, pairs)),
        )

    def _units(self) -> dict[str, str]:
        series = self.assessed.summary_series()
        fishing, stock = series["mean_f"], series["ssb"]
        return {
            "fishing": with_unit(fishing.label, fishing.unit),
            "ssb": with_unit(stock.label, stock.unit),
            "recruits": with_unit("Recruits", series["recruits"].unit),
            "yield": with_unit(self.value("yield_of").title(), stock.unit),
        }

    def _covers(self, pairs: pd.DataFrame) -> str:
        covered = [
            f"recruitment and its curve ({pairs.index[0]}-{pairs.index[-1]})",
            "biology ({}-{})".format(*self._span("biology_years")),
            "selection ({}-{})".format(*self._span("selection_years")),
        ]
        left = ["error in the assessment's past estimates", "lasting change"]
        (covered if self.f_cv else left).append("error in the advice")
        return f"{listed(covered)}. Left out: {listed(left)}."

    def _warnings(self, scans: list[Scan], target: Target, pairs: pd.DataFrame) -> Iterator[str]:
        if self.runs < _FEW_RUNS:
            yield f"This is a coarse answer, from only {self.runs} runs."
        if len(pairs) < _FEW_PAIRS:
            yield f"The curves rest on only {len(pairs)} year classes."
        if (risk := scans[-1].table["risk"]).max() < 0.05:
            yield f"The risk is under 5% at every F up to {risk.index[-1]:g}. Raise Highest F."
        if target.f_msy < 3 * scans[0].fishing[1]:
            yield "Few of the values of F lie below Fmsy, so it is rough. Lower Highest F."
        if (times := scans[0].at(target.f_msy)["ssb"] / pairs["ssb"].max()) > _FAR:
            yield (
                f"At Fmsy the spawning stock is {times:.1f} times the largest that the curves were "
                "fitted to, so it rests on an extrapolation."
            )


def _percentiles(curves: Curves, largest: float) -> pd.DataFrame:
    """Of the median recruits of the runs, from no spawners to a little beyond the `largest`."""
    spawners = np.linspace(0, 1.1 * largest, 60)
    levels = np.percentile(curves(spawners[:, None]), list(PERCENTILES.values()), axis=1)
    return pd.DataFrame(levels.T, spawners, [f"recruits{ending}" for ending in PERCENTILES])
