"""Porch (2002): the benchmarks of table 5, from the estimates of table 4."""

from explorer.families.marlin.model import WhiteMarlin
from explorer.published.case import Case, OutOfReach
from explorer.published.papers import PORCH_2002
from explorer.published.registry import add_cases
from explorer.published.row import Row
from explorer.published.tolerance import digits

Three = tuple[float, float, float]  # MSY, spawning biomass at MSY, and F at MSY

_NOTE = (
    "A draft working paper, meant as an illustration. It gives no formula for yield per recruit, "
    "and its age at recruitment and time of spawning are inferred. A lets the plus group's mean "
    "age fall as F rises, and has no tuned number. B holds that age at a value solved so that MSY "
    "matches, and is therefore a calibration."
)
_AGE = "The paper seems to hold the plus group's weight at its last year's, which is not printed."
_FOLLOWS = "It follows from the age that was solved to match MSY."


def _case(title: str, preset: str, printed: Three, a: Three, b: Three, within: float) -> Case:
    """`a` and `b` are from an independent implementation, rounded as `reference_within` allows."""
    msy, biomass, fishing = printed
    rows = (
        Row("MSY (A)", msy, "msy", "t", relative=0.09, reference=a[0], reference_within=2e-4,
            reason=_AGE),
        Row("Spawners at MSY (A)", biomass, "b_msy", "t", reference=a[1], reason=_AGE),
        Row("F at MSY (A)", fishing, "f_msy", "per year", reference=a[2],
            reference_within=5e-5 / a[2], reason=_AGE),
        Row("MSY (B)", msy, "held_msy", "t", within=digits(1), calibrated=True,
            reason="The plus group's age was solved to match this, so it proves nothing."),
        Row("Spawners at MSY (B)", biomass, "held_b_msy", "t", relative=within, reference=b[1],
            reference_within=1e-3, calibrated=True, reason=_FOLLOWS),
        Row("F at MSY (B)", fishing, "held_f_msy", "per year", within=digits(0.001),
            absolute=0.0015, reference=b[2], reference_within=5e-5 / b[2], calibrated=True,
            reason=_FOLLOWS),
    )  # fmt: skip
    settings = {"preset": preset}
    return Case(PORCH_2002, "Table 5", title, WhiteMarlin, rows, settings=settings, note=_NOTE)


CASES = (
    _case("Composite CPUE", "composite",
          (985, 9363, 0.110), (1021.4, 12866, 0.0807), (985, 9264, 0.1087), 0.02),
    _case("Composite, drifting catchability", "random-walk",
          (1074, 13468, 0.081), (988.0, 15218, 0.0649), (1074, 13241, 0.0811), 0.02),
    _case("CPUE by fleet", "by-fleet",
          (344, 23588, 0.014), (351.2, 29231, 0.0120), (344, 24823, 0.0139), 0.053),
)  # fmt: skip

OUT_OF_REACH = (
    OutOfReach(
        PORCH_2002,
        "The estimates and standard errors (Table 4), the status ratios (Table 5), and the figures",
        "The catches, the catch rates and their weights are not printed, so the assessment cannot "
        "be refitted. The series that come with the model are simulated.",
        WhiteMarlin,
    ),
)


add_cases(__name__, *CASES, *OUT_OF_REACH)
