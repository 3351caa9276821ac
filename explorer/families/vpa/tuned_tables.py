"""The diagnostics of a tuning, as tables."""

from typing import TYPE_CHECKING

import numpy as np

from explorer.core.results import Output
from explorer.equations.tuning import Solution

if TYPE_CHECKING:
    from explorer.families.vpa.tuned import Tuned

SHRINKAGES = ("Shrinkage to mean F", "Shrinkage to mean population")


def sources(model: "Tuned") -> list[str]:
    """The names of the rows of a solution's `shares`."""
    return [*model.value("use_fleets"), *SHRINKAGES]


def _names(model: "Tuned", rows: np.ndarray, name: str = "fleet") -> Output:
    return Output(name, name.capitalize(), np.array(sources(model), object)[rows], exact=True)


def catchability(model: "Tuned", found: Solution) -> list[Output]:
    fit = found.catchability
    fleet, age = used = np.nonzero(fit.points)
    return [
        _names(model, fleet),
        Output("age", "Age", model.inputs().ages[age], exact=True),
        Output("q", "Catchability", np.exp(fit.log_q[used]), doc="Index = q N^power."),
        Output("power", "Power", fit.power[used], doc="1 unless the power model is used."),
        Output("se", "Standard error", fit.se[used], doc="Of ln N from one index, with no floor."),
        Output("points", "Years used", fit.points[used], exact=True),
    ]


def residuals(model: "Tuned", found: Solution) -> list[Output]:
    given, values = model.inputs(), found.catchability.residuals
    fleet, year, age = seen = np.nonzero(np.isfinite(values))
    doc = "The log of the numbers that the index implies over those estimated."
    return [
        _names(model, fleet),
        Output("year", "Year", given.years[year], exact=True),
        Output("age", "Age", given.ages[age], exact=True),
        Output("residual", "Log catchability residual", values[seen], doc=doc),
    ]


def weights(model: "Tuned", found: Solution) -> list[Output]:
    column, source = np.nonzero(found.shares.T)
    ages, what = model.inputs().ages[column], model.tunes
    return [
        Output("age", f"Age in {model.last_year()}", ages, exact=True),
        Output("year_class", "Year class", model.last_year() - ages, exact=True),
        _names(model, source, "source"),
        Output("weight", "Share of the weight", found.shares[source, column]),
        Output("estimate", f"Its estimate of {what}", found.estimates[source, column]),
        Output("combined", f"Combined {what}", found.tuned[column]),
    ]
