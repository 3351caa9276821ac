"""ICES (1999), 1995 meeting, sections 3.4, 4.5 and 4.6: the models fitted to lengths."""

from typing import Any

from explorer.families.lengths.equations import mortality_at_length
from explorer.families.lengths.production import LengthProduction
from explorer.families.lengths.steady import SteadyStateLength
from explorer.families.lengths.time_series import TimeSeriesLength
from explorer.published.case import Case, OutOfReach
from explorer.published.papers import ICES_1995
from explorer.published.registry import add_cases
from explorer.published.row import Row, by_row
from explorer.published.tolerance import digits

_RATE = "per year"
_UNSTATED = "Table 4.6.2, which held the estimates and what was fixed, is missing from the report."
_YEARLY = {1990: 0.086, 1991: 0.140, 1992: 0.229, 1993: 0.281}
_QUOTED = {10: (0.86, 0.01), 20: (0.07, 0.01), 30: (0.005, 0.001)}  # M, and its last place


def _natural(length: int, **verdict: Any) -> Row:
    return Row(
        f"M at {length} cm",
        _QUOTED[length][0],
        lambda model: mortality_at_length(length, model.a, model.b),  # type: ignore[arg-type]
        _RATE,
        **verdict,
    )


CASES = (
    Case(
        ICES_1995,
        "Section 4.6.4",
        "Unit 1 redfish in a steady state",
        SteadyStateLength,
        (
            Row("F", 0.184, "fishing_mortality", _RATE, reason=_UNSTATED),
            Row("M at zero length, a", 10.85, "a", _RATE, reason=_UNSTATED),
            Row("Fall of M with length, b", 0.245, "b", "per cm", reason=_UNSTATED),
        ),
        fitted=True,
        note="The report prints no equation for the distribution, and it also lets K vary among "
        "fish. Here only L∞ varies, and each length is the middle of its class.",
    ),
    Case(
        ICES_1995,
        "Sections 4.6.4 and 4.6.5",
        "Unit 1 redfish mortality with b corrected",
        SteadyStateLength,
        (
            *(_natural(length, within=digits(place)) for length, (_, place) in _QUOTED.items()),
            Row(
                "Mean of the yearly F",
                sum(_YEARLY.values()) / len(_YEARLY),
                lambda model: model.columns()["yearly"][-1].values.mean(),
                _RATE,
                within=digits(0.001),
                calibrated=True,
                reason="F is set to the printed 0.184, which the years must average.",
            ),
            Row(
                "F, 1990 to 1993",
                _YEARLY,
                by_row("fishing_mortality", "yearly"),
                _RATE,
                reason="The landings are not printed. Ours come from table 3.6.7, as the catch in "
                "numbers times the weight of fully recruited fish.",
            ),
        ),
        settings={"a": 10.85, "b": 0.254, "fishing_mortality": 0.184},
        note="The report prints b as 0.245, but the three values of M that it quotes all follow "
        "from 0.254: two digits seem to have changed places.",
    ),
    Case(
        ICES_1995,
        "Section 4.6.4",
        "Unit 1 redfish mortality with b as printed",
        SteadyStateLength,
        tuple(
            _natural(length, reason="The printed b of 0.245 does not give it; 0.254 does.")
            for length in _QUOTED
        ),
        settings={"a": 10.85, "b": 0.245, "fishing_mortality": 0.184},
    ),
)

OUT_OF_REACH = (
    OutOfReach(
        ICES_1995,
        "Single years with random recruitment (section 4.6.6)",
        "No estimates are printed, and the report found that the method failed.",
        SteadyStateLength,
    ),
    OutOfReach(
        ICES_1995,
        "The fits to redfish lengths (figures 3.4.5 to 3.4.10)",
        "The catch histories are not printed, so the model is tested on simulated stocks.",
        LengthProduction,
    ),
    OutOfReach(
        ICES_1995,
        "Numbers and F at length of Icelandic haddock and Gulf of Maine cod (Tables 4.5.1, 4.5.2)",
        "The yearly catches at length are not printed, and the method is given only in words.",
        TimeSeriesLength,
    ),
)


add_cases(__name__, *CASES, *OUT_OF_REACH)
