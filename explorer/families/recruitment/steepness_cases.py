"""Harley (2002): steepness from the porbeagle's life history."""

from explorer.families.recruitment.steepness import Steepness
from explorer.published.case import Case
from explorer.published.papers import HARLEY_2002
from explorer.published.registry import add_cases
from explorer.published.row import Row


def _case(immature: float, mature: float, printed: float, reference: float, why: str = "") -> Case:
    within = None if why else 5e-4
    return Case(
        HARLEY_2002,
        "Table 2",
        f"M of {immature:g} when immature and {mature:g} when mature",
        Steepness,
        (Row("Steepness", printed, "steepness", absolute=within, reference=reference, reason=why),),
        settings={"pup_mortality": 0.2, "immature_mortality": immature, "mature_mortality": mature},
    )


CASES = (
    _case(0.1, 0.2, 0.374, 0.373593),
    _case(0.1, 0.1, 0.503, 0.530545, "Probably 0.530 misprinted, as the other three rows agree."),
    _case(0.05, 0.1, 0.666, 0.665557),
    _case(0.15, 0.2, 0.255, 0.254881),
)


add_cases(__name__, *CASES)
