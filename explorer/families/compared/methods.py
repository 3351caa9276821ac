"""The methods that are compared: what each needs, and how it is run on data at age."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from explorer.core.catalogue import find
from explorer.core.estimable import EstimableModel
from explorer.core.results import Track
from explorer.core.values import Values
from explorer.data import AtAge, InputError, at_age
from explorer.families.compared import aggregates
from explorer.families.compared.comparison import Outcome, Series
from explorer.families.production.models import Fox, Schaefer
from explorer.families.statistical.separable import Separable
from explorer.families.statistical.time_series import TimeSeriesAge
from explorer.families.survey.survey_only import SurveyOnly
from explorer.families.vpa.tuned import XSA, LaurecShepherd
from explorer.families.vpa.untuned import VPA
from explorer.inference.problem import Progress

MEASURES = ("ssb", "biomass", "mean_f", "recruits")
RAN, DOUBTED, FAILED, LEFT_OUT, WAITING = "ran", "ran, with doubts", "failed", "left out", "not run"
_NEEDS: Mapping[str, Callable[[AtAge], Any]] = {
    "a survey": lambda stock: stock.fleets,
    "weights at age": lambda stock: stock.stock_weight is not None,
}


@dataclass(frozen=True)
class Evidence:
    """What every method is given. `settings` are M and the ages of the mean F."""

    data: Any
    settings: Mapping[str, float]
    simulated: Any = None  # the stock behind the data, which has lengths too

    def untuned(self) -> VPA:
        return VPA(self.data, **self.settings)

    def natural_mortality(self) -> float:
        """One M, for a method with no ages: its mean over the ages of the mean F."""
        vpa = self.untuned()
        return float(vpa.natural(Values(vpa))[..., vpa.mean_ages()].mean())


@dataclass(frozen=True)
class Method:
    """A quick method has no optimiser, and so can follow a slider."""

    title: str
    run: Callable[[Evidence, Progress], Outcome]
    needs: tuple[str, ...] = ("a survey",)
    quick: bool = False

    def outcome(self, evidence: Evidence, every: bool, progress: Progress) -> Outcome:
        stock = at_age(evidence.data)
        if lacking := [need for need in self.needs if not _NEEDS[need](stock)]:
            return Outcome(self.title, LEFT_OUT, f"It needs {' and '.join(lacking)}.")
        if not (every or self.quick):
            return Outcome(self.title, WAITING, "It takes longer: set Methods to 'all'.")
        try:
            with np.errstate(all="ignore"):
                return replace(self.run(evidence, progress), method=self.title)
        except InputError as error:
            return Outcome(self.title, FAILED, str(error))


def settle(model: Any, progress: Progress) -> list[str]:
    """Fit a model that needs it, and give the titles of the checks that it fails."""
    if isinstance(model, EstimableModel):
        fit = model.best_fit(progress)
        model.set(**{name: fit.parameters[name] for name in model.estimated})
        checks = fit.checks
    else:
        checks = model.run_checks()
    if infeasible_reason := model.infeasible_reason():
        raise InputError(infeasible_reason)
    return [check.title for check in checks if not check.passed]


def by_year(tracks: Iterable[Track]) -> dict[str, Series]:
    return {
        one.name: pd.Series(np.ravel(one.values), np.asarray(one.x, dtype=int)) for one in tracks
    }


def found(
    series: Mapping[str, Series], doubts: list[str], remark: str, relative: tuple[str, ...] = ()
) -> Outcome:
    kept = {name: series[name].dropna() for name in MEASURES if name in series}
    remarks = [*(f"{doubt}." for doubt in doubts), remark]
    return Outcome("", DOUBTED if doubts else RAN, " ".join(remarks).strip(), kept, relative)


def at_ages(kind: Any, remark: str, evidence: Evidence, progress: Progress) -> Outcome:
    model = kind(evidence.data, **evidence.settings)
    doubts = settle(model, progress)
    return found(by_year(model.summary_series().values()), doubts, remark)


def _survey_only(evidence: Evidence, progress: Progress) -> Outcome:
    model = SurveyOnly(evidence.data, **evidence.settings)
    doubts = settle(model, progress)
    stock, series, age = at_age(evidence.data), by_year(model.compared()), model.inputs().ages[0]
    recruits = series["recruits"]
    series["recruits"] = recruits.set_axis(recruits.index - (age - stock.ages[0]))
    series["recruits"] = series["recruits"].loc[stock.years[0] :]
    remark = (
        "It uses no catch, so its stock and recruits are relative. Its recruits are counted at "
        f"{age} and dated by their year class."
    )
    return found(series, doubts, remark, ("ssb", "recruits"))


def _production(kind: Any, evidence: Evidence, progress: Progress) -> Outcome:
    factor = evidence.untuned().inputs().units.factor
    model = kind(aggregates.catch_and_index(at_age(evidence.data), factor))
    doubts = settle(model.free("initial_depletion"), progress)
    series = by_year(model.compared())
    series["mean_f"] = series["harvest_rate"]
    remark = "Its biomass is what the surveys see, and its F is the catch over that biomass."
    return found(series, doubts, remark)


def _delury(evidence: Evidence, progress: Progress) -> Outcome:
    stock, factor = at_age(evidence.data), evidence.untuned().inputs().units.factor
    frame, fleet, young = aggregates.two_stages(stock)
    model = find("delury")(  # by name, so that the other methods run without that family
        frame,
        natural_mortality=evidence.natural_mortality(),
        survey_time=fleet.timing,
        catch_time=max(fleet.timing, 0.5),
        partial_recruitment=1,
    )
    doubts = settle(model, progress)
    fitted, years = model.stock(Values(model)), model.record().years
    series = {
        "recruits": pd.Series(fitted.recruits[0], years - young).loc[stock.years[0] :],
        "mean_f": pd.Series(fitted.f_full[0], years[:-1]),
    }
    if stock.stock_weight is not None:
        series["biomass"] = pd.Series(factor * fitted.exploitable[0], years)
    age = stock.ages[young]
    remark = (
        f"From {fleet.name}. Its biomass and F are of ages {age} and over. Its recruits are "
        f"counted at {age} and dated by their year class, so only their trend compares."
    )
    return found(series, doubts, remark, ("recruits",) * bool(young))


_WEIGHED = "a survey", "weights at age"
_UNTUNED = "It takes the last year's F to be like that of the years before."
AT_AGE = (
    Method("Untuned VPA", partial(at_ages, VPA, _UNTUNED), (), quick=True),
    Method("Laurec-Shepherd", partial(at_ages, LaurecShepherd, ""), quick=True),
    Method("XSA", partial(at_ages, XSA, ""), quick=True),
    Method("Separable", partial(at_ages, Separable, ""), ()),
    Method("Time series", partial(at_ages, TimeSeriesAge, ""), ()),
    Method("Survey only", _survey_only),
    Method("DeLury", _delury),
    Method("Schaefer", partial(_production, Schaefer), _WEIGHED),
    Method("Fox", partial(_production, Fox), _WEIGHED),
)
