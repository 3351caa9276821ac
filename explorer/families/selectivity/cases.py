"""ICES (1999), 1995 meeting: the selection of redfish."""

from explorer.families.selectivity.models import NormalSelectivity
from explorer.published.case import Case
from explorer.published.papers import ICES_1995
from explorer.published.registry import add_cases
from explorer.published.row import Row, near_reference

_NO_WEIGHTING = "No weighting gives all three printed values. The tolerances are the known gaps."


def _ogive(weighting: str, mean: float, sd: float, scale: float) -> Case:
    return Case(
        ICES_1995,
        "Section 4.6.3",
        f"Unit 1 redfish ogive with {weighting} weights",
        NormalSelectivity,
        (
            Row("Mean", 25.4, "mean", "cm", absolute=0.1, **near_reference(mean, 0.005)),
            Row("Standard deviation", 1.1, "sd", "cm", absolute=0.16, **near_reference(sd, 0.005)),
            Row("Scale", 2.56, "scale", absolute=0.11, **near_reference(scale, 0.005)),
        ),
        settings={"weighting": weighting},
        fitted=True,
        note=_NO_WEIGHTING,
    )


CASES = (_ogive("survey", 25.32, 0.95, 2.46), _ogive("equal", 25.41, 1.13, 2.60))


add_cases(__name__, *CASES)
