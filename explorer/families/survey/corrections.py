"""What the ITCOTCIO regression reports: the corrected catch, its quantities, tables and checks."""

from typing import Any

import numpy as np

from explorer.core.results import Output, Table
from explorer.equations import Array
from explorer.families.survey.itcotcio_equations import Correction
from explorer.families.survey.records import STEADY, TOTAL, is_fishery
from explorer.families.survey.solved import by_age
from explorer.inference.checks import Check
from explorer.inference.words import listed

LOOKS_THE_SAME = (
    "A factor is no proof of misreporting: a drift in catchability or in M looks the same, as do "
    "discards and a wrong trend in effort. M does so when a survey is early or late in the year."
)


def estimates(model: Any) -> Correction:
    """The regression, with NaN throughout if there is none."""
    none = np.full(model.records().catch.shape, np.nan)
    return model.solution() or Correction(none[..., 0], none[..., 0], none, none, np.nan, 0)


def limits(found: Correction) -> list[Array]:
    """The factor and its lower and upper limits, by fleet and year."""
    with np.errstate(over="ignore"):
        return [np.exp(found.log_factor + side * found.error) for side in (0, -2, 2)]


def corrected(model: Any) -> Array:
    """A year with no factor stays as reported, and so does a catch of zero."""
    stock, given, found = model.stock(), model.records(), estimates(model)
    if model.infeasible_reason():
        return np.full(stock.catch.shape, np.nan)
    factors = np.exp(np.nan_to_num(found.log_factor))[..., None] * np.ones(stock.catch.shape)
    if model.method == "predict":
        known = model.suspect_years()[:, None] & np.isfinite(found.predicted)
        np.divide(found.predicted, given.catch, out=factors, where=known)
    if TOTAL in given.names:
        return np.asarray(stock.catch * factors[given.names.index(TOTAL)])
    total = stock.catch.copy()
    for fleet in filter(is_fishery, stock.fleets):
        if given.suspect[n := given.names.index(fleet.name)]:
            own = np.nan_to_num(stock.index(fleet) * given.effort[n][:, None])
            total += np.minimum(own, stock.catch) * (factors[n] - 1)
    return total


def figures(model: Any) -> list[Output]:
    found, years = estimates(model), model.suspect_years()
    applies = np.outer(model.records().suspect, years) & np.isfinite(found.log_factor)
    factor = raised = clear = np.nan
    if applies.any():
        _, low, high = limits(found)
        factor = np.exp(found.log_factor[applies].mean())
        raised = model.corrected_catch()[years].sum() / model.stock().catch[years].sum()
        clear = (applies & ((low > 1 + 1e-9) | (high < 1 - 1e-9))).any(axis=0).sum()
    mean = "The geometric mean over the suspect years and fleets. 1 is no bias."
    share = "The reported total over the corrected, in numbers, in the suspect years."
    outside = "Suspect years whose limits exclude 1. Up to about one in twenty does by chance."
    return [
        Output("factor", "Correction factor", factor, "times", mean, True),
        Output("reported", "Share reported", 1 / raised, "", share, True),
        Output("years_biased", "Years clearly biased", clear, "", outside, True, exact=True),
        Output("sigma", "Residual scatter", found.sigma, doc="Of a log record of weight 1."),
    ]


def tables(model: Any) -> dict[str, Table]:
    stock, given, found = model.stock(), model.records(), estimates(model)
    unit, catch = model.unit("{catch}"), model.corrected_catch()
    at = np.nonzero(np.outer(given.suspect, model.suspect_years()))
    words = ("factor", "Factor"), ("low", "Lower limit"), ("high", "Upper limit")
    ends = list(zip(words, limits(found), strict=True))
    return {
        "sheet": [
            Output("year", "Year", stock.years, exact=True),
            Output("reported_catch", "Reported catch", stock.catch.sum(axis=1), unit),
            Output("corrected_catch", "Corrected catch", catch.sum(axis=1), unit),
            *(Output(*said, one[-1], doc=f"For {given.names[-1]}.") for said, one in ends),
            Output("effort", "Effort", given.effort[-1]),
        ],
        "factors": [
            Output("fleet", "Fleet", np.array(given.names)[at[0]], exact=True),
            Output("year", "Year", stock.years[at[1]], exact=True),
            *(Output(*said, one[at]) for said, one in ends),
        ],
        "corrected_catch": lambda: by_age(stock.years, stock.ages, catch, unit),
    }


def checks(model: Any) -> tuple[Check, ...]:
    given, found = model.records(), estimates(model)
    said = f"The regression has {found.freedom} degrees of freedom left. {LOOKS_THE_SAME}"
    results = [Check("solved", True, "Solved", said)]
    if TOTAL in given.names and model.value("effort_from") == STEADY:
        said = (
            "Effort is taken as steady, so a real change in fishing shows as misreporting. "
            "A fleet with a column of effort would mend that."
        )
        results.append(Check("effort", False, "Effort is assumed steady", said, grave=False))
    if (lost := np.isnan(found.log_factor).any(axis=0)).any():
        years = listed(map(str, model.stock().years[lost][:8]))
        said = f"A catch, an effort or a survey is missing in {years}: left as reported."
        results.append(Check("determined", False, "Some years have no factor", said, grave=False))
    return tuple(results)
