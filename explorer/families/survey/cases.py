"""ICES (1999), 1995 meeting: the survey-only separable model on Icelandic haddock."""

from explorer.families.survey.itcotcio import Itcotcio
from explorer.families.survey.survey_only import SurveyOnly
from explorer.published.case import Case, OutOfReach
from explorer.published.papers import ICES_1995
from explorer.published.registry import add_cases
from explorer.published.row import Row, by_row
from explorer.published.tolerance import digits

_YEARS = range(1985, 1995)
_RECRUITS = 1475, 3887, 5141, 1320, 918, 1004, 3799, 7285, 1493, 1543
_F = 0.40, 0.61, 0.76, 0.62, 0.49, 0.74, 0.49, 0.87, 0.43, 0.64
_UNSTATED = "The report does not state its ages, penalty or catchabilities, so we chose them."

CASES = (
    Case(
        ICES_1995,
        "Table 7.1.3",
        "Icelandic haddock from the survey alone",
        SurveyOnly,
        rows=(
            Row(
                "Recruits at age 2, 1985 to 1994",
                dict(zip(_YEARS, _RECRUITS, strict=True)),
                by_row("recruits"),
                relative=0.13,
                calibrated=True,
                reason=_UNSTATED,
            ),
            Row(
                "Mean F from age 4 to age 7, 1985 to 1994",
                dict(zip(_YEARS, _F, strict=True)),
                by_row("mean_f"),
                "per year",
                absolute=0.12,
                calibrated=True,
                reason=_UNSTATED,
            ),
            Row("Recruits in 1994, which are the index itself", 1543, "recruits", within=digits(1)),
        ),
        settings={"first_age": 2, "last_age": 7, "mean_f_from": 4, "mean_f_to": 6, "penalty": 1},
        note="An approximate match. Ages 2 to 7, with a penalty of 1 and equal catchabilities, "
        "were chosen as among the closest of many settings. Ages 2 to 9 fit the table less well. "
        "Age 7 has no F of its own, so the mean is over ages 4 to 6.",
    ),
)
OUT_OF_REACH = (
    OutOfReach(
        ICES_1995,
        "Haddock spawners from the survey alone (Table 7.1.3)",
        "The maturity and weights at age are not printed.",
        SurveyOnly,
    ),
    OutOfReach(
        ICES_1995,
        "The ITCOTCIO correction factors (Figures 5.3.1 to 5.3.7)",
        "They appear only as figures, and the fleets' records are not printed.",
        Itcotcio,
    ),
)


add_cases(__name__, *CASES, *OUT_OF_REACH)
