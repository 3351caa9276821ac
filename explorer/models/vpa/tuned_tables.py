"""The diagnostics of a tuning, as tables."""

from typing import TYPE_CHECKING

import numpy as np

from explorer.equations.tuning import Solution
from explorer.models.results import Variable

if TYPE_CHECKING:
    from explorer.models.vpa.tuned import Tuned

SHRINKAGES = ("Shrinkage to mean F", "Shrinkage to mean population")


def sources(model: "Tuned") -> list[str]:
    """The names of the rows of a solution's `shares`."""
    return [*model.value("use_fleets"), *SHRINKAGES]


def _names(model: "Tuned", rows: np.ndarray, name: str = "fleet") -> Variable:
    return Variable(name, name.capitalize(), np.array(sources(model), object)[rows], exact=True)


def catchability(model: "Tuned", found: Solution) -> list[Variable]:
    fit = found.catchability
    fleet, age = used = np.nonzero(fit.points)
    return [
        _names(model, fleet),
        Variable("age", "Age", model.inputs().ages[age], exact=True),
        Variable("q", "Catchability", np.exp(fit.log_q[used]), doc="Index = q N^power."),
        Variable("power", "Power", fit.power[used], doc="1 unless the power model is used."),
        Variable(
            "se", "Standard error", fit.se[used], doc="Of ln N from one index, with no floor."
        ),
        Variable("points", "Years used", fit.points[used], exact=True),
    ]


def residuals(model: "Tuned", found: Solution) -> list[Variable]:
    given, values = model.inputs(), found.catchability.residuals
    fleet, year, age = seen = np.nonzero(np.isfinite(values))
    doc = "The log of the numbers that the index implies over those estimated."
    return [
        _names(model, fleet),
        Variable("year", "Year", given.years[year], exact=True),
        Variable("age", "Age", given.ages[age], exact=True),
        Variable("residual", "Log catchability residual", values[seen], doc=doc),
    ]


def weights(model: "Tuned", found: Solution) -> list[Variable]:
    column, source = np.nonzero(found.shares.T)
    ages, what = model.inputs().ages[column], model.tunes
    return [
        Variable("age", f"Age in {model.last_year()}", ages, exact=True),
        Variable("year_class", "Year class", model.last_year() - ages, exact=True),
        _names(model, source, "source"),
        Variable("weight", "Share of the weight", found.shares[source, column]),
        Variable("estimate", f"Its estimate of {what}", found.estimates[source, column]),
        Variable("combined", f"Combined {what}", found.tuned[column]),
    ]
