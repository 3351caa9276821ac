"""ICES (1999), Cooperative Research Report 230: the 1995 meeting's time series at length."""

from explorer.families.lengths.time_series import TimeSeriesLength
from explorer.published.case import Case, OutOfReach
from explorer.published.papers import ICES_1995
from explorer.published.registry import add_cases

CASES: tuple[Case, ...] = ()
OUT_OF_REACH = (
    OutOfReach(
        ICES_1995,
        "Numbers and F at length of Icelandic haddock and Gulf of Maine cod (Tables 4.5.1, 4.5.2)",
        "The yearly catches at length are not printed, and the method is given only in words.",
        TimeSeriesLength,
    ),
)


add_cases(__name__, *CASES, *OUT_OF_REACH)
