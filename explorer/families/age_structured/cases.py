"""ICES (1999), 1995 meeting: the age-structured production model."""

from explorer.families.age_structured.model import AgeStructuredProduction
from explorer.published.case import Case, OutOfReach
from explorer.published.papers import ICES_1995
from explorer.published.registry import add_cases
from explorer.published.row import Row, near_reference

_OTHER_INPUTS = "The report's early catches, index and survey selection are not printed."

CASES = (
    Case(
        ICES_1995,
        "Table 3.7.1, APRO",
        "Golden redfish by age",
        AgeStructuredProduction,
        (
            Row(
                "Unfished biomass",
                920_000,
                "unfished_biomass",
                "t",
                relative=0.1,
                reason=_OTHER_INPUTS,
                **near_reference(996_838, 199),
            ),
            Row("Depletion", 0.16, "depletion", absolute=0.04, reason=_OTHER_INPUTS),
        ),
        fitted=True,
        note="The catches are reconstructed, so this is only a rough check.",
    ),
)

OUT_OF_REACH = (
    OutOfReach(
        ICES_1995,
        "The SSE surface (figure 3.4.4)",
        "It has no printed values.",
        AgeStructuredProduction,
    ),
    OutOfReach(
        ICES_1995,
        "Oceanic and Unit 1 redfish by age (section 3.4.3)",
        "Their catch histories are not printed.",
        AgeStructuredProduction,
    ),
)


add_cases(__name__, *CASES, *OUT_OF_REACH)
