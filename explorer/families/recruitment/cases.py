"""ICES (1999), 1993 meeting, and Harley (2002) on the porbeagle's steepness."""

from explorer.families.recruitment.equations import median_split_test
from explorer.families.recruitment.steepness import Steepness
from explorer.published.case import Case, OutOfReach
from explorer.published.papers import HARLEY_2002, ICES_1993
from explorer.published.registry import add_cases
from explorer.published.row import Row
from explorer.published.tolerance import EXACT, digits

# Table 3.1.1: each stock's years in the four quarters of its stock-recruit plot, and then p.
_SPLITS = {
    "ANCHOCAL": (7, 5, 6, 7, 0.835),
    "BWHITNA": (6, 4, 4, 6, 0.655),
    "COD1": (5, 10, 11, 5, 0.107),
    "COD2J3KL": (5, 8, 9, 5, 0.339),
    "COD3NO": (5, 9, 9, 5, 0.257),
    "COD3Ps": (6, 7, 7, 6, 1),
    "COD4TVn": (8, 10, 11, 8, 0.625),
    "COD4VsW": (7, 8, 9, 7, 0.862),
    "COD4X": (11, 9, 10, 11, 0.873),
    "CODBA2224": (3, 7, 7, 3, 0.18),
    "CODCS": (3, 7, 7, 3, 0.18),
    "CODFAPL": (9, 5, 5, 9, 0.257),
    "CODICE": (7, 10, 10, 7, 0.493),
    "CODIS": (8, 3, 3, 8, 0.0881),
    "CODNEAR": (6, 13, 13, 6, 0.0516),
    "CODNS": (7, 6, 7, 7, 0.853),
    "POLLVI": (7, 3, 4, 6, 0.369),
    "SAHAKE": (5, 5, 5, 5, 0.655),
    "SAPILCH": (5, 10, 11, 5, 0.107),
    "SARDCAL": (1, 14, 15, 1, 7.16e-06),
    "CHAKE5Ze": (4, 12, 13, 4, 0.0091),
    "SHAKEMAB": (4, 12, 13, 4, 0.0091),
    "SOCKADAM": (1, 18, 18, 1, 2.09e-07),
    "SOCKBIRK": (8, 10, 11, 8, 0.625),
    "SOCKCHIK": (3, 16, 16, 3, 9.89e-05),
    "SOCKHFLY": (1, 18, 18, 1, 2.09e-07),
    "SOCKRINL": (8, 8, 10, 10, 0.737),
    "SOCKSKEE": (8, 14, 15, 8, 0.102),
    "SOCKSTEL": (2, 17, 17, 2, 5.57e-06),
    "SOCKSTUA": (5, 14, 14, 5, 0.00944),
    "SOLEIS": (7, 3, 3, 7, 0.18),
    "SOLENS": (11, 6, 6, 11, 0.17),
    "SOLEVIIe": (2, 9, 9, 2, 0.0105),
    "WHITNS": (6, 7, 7, 6, 1),
    "WHITVIa": (8, 4, 5, 8, 0.313),
    "WPOLLEBS": (6, 5, 6, 7, 1),
    "WPOLLGA": (7, 3, 4, 7, 0.27),
}


def _p_values(_: None) -> list[float]:
    return [float(f"{median_split_test(*row[:4])[1]:.3g}") for row in _SPLITS.values()]


CASES = (
    Case(
        ICES_1993,
        "Table 3.1.1",
        "Median split",
        None,
        (
            Row(
                "p, to three figures",
                {stock: row[4] for stock, row in _SPLITS.items()},
                _p_values,
                within=EXACT,
            ),
            Row(
                "Stocks with p under 0.05",
                9,
                lambda _: sum(p < 0.05 for p in _p_values(_)),
                within=EXACT,
            ),
        ),
        note="These are 37 of the table's 72 stocks: our copy lacks the rest. That Yates' "
        "correction is not clipped at zero was inferred from the printed values.",
    ),
)

OUT_OF_REACH = tuple(
    OutOfReach(ICES_1993, what, why)
    for what, why in {
        "The best shrinkage CVs for sole (table 2.1.1)": "No formula is given. Section 2.1.1 has "
        "formulas for the risk of shrinkage but no numbers, so those are checked by quadrature.",
        "The retrospective runs (tables 2.5.1 to 2.5.16)": "Their catches and tuning series are "
        "not printed, so only their scoring is checked.",
        "The counts of stocks with overcompensation and depensation (section 3)": "No "
        "stock-recruit series is printed.",
        "The minimum acceptable biomasses (figures 3.4.2 and 3.4.3)": "Their series "
        "are not printed.",
        "The North Sea cod profiles and FAST shares (section 4.2)": "The data are not printed.",
    }.items()
)


def _steepness(
    immature: float, mature: float, printed: float, reference: float, why: str = ""
) -> Case:
    within = None if why else digits(0.001)
    return Case(
        HARLEY_2002,
        "Table 2",
        f"M of {immature:g} when immature and {mature:g} when mature",
        Steepness,
        (Row("Steepness", printed, "steepness", within=within, reference=reference, reason=why),),
        settings={"pup_mortality": 0.2, "immature_mortality": immature, "mature_mortality": mature},
    )


STEEPNESS_CASES = (
    _steepness(0.1, 0.2, 0.374, 0.373593),
    _steepness(
        0.1, 0.1, 0.503, 0.530545, "Probably 0.530 misprinted, as the other three rows agree."
    ),
    _steepness(0.05, 0.1, 0.666, 0.665557),
    _steepness(0.15, 0.2, 0.255, 0.254881),
)

add_cases(__name__, *CASES, *STEEPNESS_CASES, *OUT_OF_REACH)
