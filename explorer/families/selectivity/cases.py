"""ICES (1999), 1995 meeting: the selection of redfish."""

from typing import Any

from explorer.families.selectivity.models import NormalSelectivity
from explorer.published.case import Case
from explorer.published.papers import ICES_1995
from explorer.published.registry import add_cases
from explorer.published.row import Row, near_reference
from explorer.published.tolerance import digits

_NO_WEIGHTING = "No weighting gives all three printed values."


def _terms(last_place: float, bound: float, reference: float) -> dict[str, Any]:
    terms = {"within": digits(last_place), "absolute": bound, "reason": _NO_WEIGHTING}
    return terms | near_reference(reference, 0.005)


def _ogive(weighting: str, mean: float, sd: float, scale: float) -> Case:
    return Case(
        ICES_1995,
        "Section 4.6.3",
        f"Unit 1 redfish ogive with {weighting} weights",
        NormalSelectivity,
        (
            Row("Mean", 25.4, "mean", "cm", **_terms(0.1, 0.1, mean)),
            Row("Standard deviation", 1.1, "sd", "cm", **_terms(0.1, 0.16, sd)),
            Row("Scale", 2.56, "scale", **_terms(0.01, 0.11, scale)),
        ),
        settings={"weighting": weighting},
        fitted=True,
    )


CASES = (_ogive("survey", 25.32, 0.95, 2.46), _ogive("equal", 25.41, 1.13, 2.60))


add_cases(__name__, *CASES)
