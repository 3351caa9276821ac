"""What the survey-only model reports: its quantities, lesser tables, checks and notes."""

from typing import Any

import numpy as np

from explorer.core.results import Output
from explorer.families.survey.indices import RECENT_YEARS, Indices
from explorer.families.survey.survey_only_equations import SurveyFit
from explorer.inference.checks import Check
from explorer.inference.words import listed

_RATE = "per year"


def figures(model: Any) -> list[Output]:
    found, line, fit = model.summary_series(), model.replacement(), model.estimates()
    fishing, last = found["mean_f"].values[0], f"In {model.last_year()}, in the survey's units."
    before = f"In {model.last_year() - 1}, the last year with a survey after it."
    recent = f"The mean of the {RECENT_YEARS} years to {model.last_year() - 1}."
    median = "The mean F at which half of the year classes replaced their parents."
    renewal = (
        "What the median year class spawns over its life at the recent F, for each spawner that "
        "made it. Below 1, F is above Fmed. It hardly depends on M."
    )
    label = f"{found['mean_f'].label}, {model.last_year() - 1}"
    squares = np.nansum(fit.residuals**2) if fit.unknowns else np.nan
    return [
        Output("mean_f", label, fishing[-2:][0], _RATE, before, True),
        Output("recent_f", "Recent F", line.recent_f, _RATE, recent, True),
        Output("f_med", "Fmed", line.f_med, _RATE, median, True),
        Output("replacement", "Replacement", line.median / line.recent, "times", renewal),
        *(
            Output(name, found[name].label, found[name].values[0, -1], "relative", last)
            for name in ("ssb", "recruits")
        ),
        Output("sse", "SSE", squares, doc="Of the log indices, with no penalty.", headline=True),
    ]


def age_table(given: Indices, fit: SurveyFit) -> list[Output]:
    surveys = enumerate(zip(given.fleets, fit.catchability, strict=True), start=1)
    return [
        Output("age", "Age", given.ages, exact=True),
        Output("selection", "Age effect s", fit.selection, _RATE),
        *(Output(f"q_{n}", f"Catchability, {one.name}", q) for n, (one, q) in surveys),
    ]


def residual_table(given: Indices, fit: SurveyFit) -> list[Output]:
    survey, year, age = at = np.nonzero(given.index > 0)
    names = np.array([one.name for one in given.fleets])
    return [
        Output("survey", "Survey", names[survey], exact=True),
        Output("year", "Year", given.years[year], exact=True),
        Output("age", "Age", given.ages[age], exact=True),
        Output("index", "Index", given.index[at]),
        Output("fitted", "Fitted", given.index[at] * np.exp(-fit.residuals[at])),
        Output("residual", "Log residual", fit.residuals[at]),
    ]


def checks(model: Any) -> tuple[Check, ...]:
    given, fit = model.inputs(), model.estimates()
    if not fit.determined or fit.unknowns >= (given.index > 0).sum():
        advice = "Raise the penalty, or leave out ages that are seldom caught."
        said = f"The indices are too few to fix every unknown. {advice}"
        return (Check("determined", False, "Not determined", said),)
    if not fit.converged:
        said = "The search had not settled. Raise the penalty, or take fewer ages."
        return (Check("converged", False, "Not converged", said),)
    found = [Check("converged", True, "Converged", "The search settled on a minimum.")]
    if (below := model.summary_series()["mean_f"].values[0, :-1] <= 0).any():
        said = (
            f"Mean F is not above zero in {listed(map(str, given.years[:-1][below][:6]))}: the "
            "year classes fell by no more than M. Raise the penalty, or lower M."
        )
        found.append(Check("positive", False, "F is zero or less", said, grave=False))
    return tuple(found)


def assumptions(model: Any) -> list[str]:
    given, fit = model.inputs(), model.estimates()
    said = [
        "Abundance is relative, and F is absolute. Any death beyond M counts as fishing, and a "
        "survey that catches better each year makes F too low.",
        f"No survey follows {model.last_year()}, so its F is "
        + ("mostly the penalty's." if model.several else "assumed: its year effect is 1."),
        f"Age {given.ages[-1]} is given the F of the age below. Older fish are not counted.",
    ]
    if not model.several and given.fleets[0].timing:
        said.append("With one survey, a year runs from one survey to the next.")
    if model.m_varies():
        said.append("M comes from its table.")
    if (negative := fit.selection < 0).any():
        said.append(
            f"F is negative at age {listed(map(str, given.ages[negative]))}: the survey catches "
            "those fish better a year later. Lower their catchability, or start at an older age."
        )
    if "mature" not in given.biology:
        said.append(f"With no maturity, took fish of age {model.mature_from} and over to spawn.")
    if "weight" not in given.biology:
        said.append("With no weights, spawners are counted in numbers, so Fmed is rough.")
    if fit.unknowns and not (f_med := model.replacement().f_med) > 0:
        said.append(
            "Even with no fishing the median year class would not replace its parents."
            if f_med == 0
            else "These indices give no Fmed: it needs pairs of spawners and recruits, and "
            "fishing before the fish spawn."
        )
    return [*said, *given.notes]
