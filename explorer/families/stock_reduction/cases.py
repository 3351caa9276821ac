"""ICES (1999), 1995 meeting: Bayesian stock reduction."""

from typing import Any

from explorer.families.stock_reduction.model import StockReduction
from explorer.published.case import Case
from explorer.published.papers import ICES_1995
from explorer.published.registry import add_cases
from explorer.published.row import Row, by_row, near_reference
from explorer.published.tolerance import digits

_PERCH, _REDFISH = "pacific-ocean-perch", "sebastes-marinus-reconstructed"
_AGEP = [235730, 237007, 238676, 240098, 241382, 243017, 244788, 246139, 247292, 248719, 250075]
_AGEP += [251520, 253105, 254649, 256481]
_UNPRINTED = "The steepness is not printed, and the unfished biomass is a round figure."
_ROUGH = "The catches are reconstructed, so this is only a rough check."


def _years(values: list[int]) -> dict[int, float]:
    return dict(enumerate(values, start=1980))


def _in_1994(column: str, table: str = "sheet") -> Any:
    return lambda model: by_row(column, table)(model)[1994]


def _perch_reduction(steepness: float) -> Case:
    return Case(
        ICES_1995,
        "Tables 3.7.1 and 7.1.9, AGEP, and section 3.5.3",
        f"Perch stock reduction at steepness {steepness:g}",
        StockReduction,
        (
            Row(
                "Biomass, 1980 to 1994",
                _years(_AGEP),
                by_row("mid_biomass"),
                "t",
                relative=0.01,
                reason=_UNPRINTED,
            ),
            Row(
                "Depletion",
                0.80,
                "depletion",
                within=digits(0.01),
                absolute=0.01,
                reason=_UNPRINTED,
            ),
            Row(
                "CV of the catch rate",
                0.4,
                "sigma_cpue",
                within=digits(0.1),
                **near_reference(0.396, 0.005),
            ),
            Row(
                "CV of the survey",
                0.3,
                "sigma_survey",
                within=digits(0.1),
                **near_reference(0.273, 0.005),
            ),
        )[: 4 if steepness < 1 else 2],
        settings={"unfished_biomass": 320_000, "steepness": steepness},
        note="Mid-year biomass and normal errors were inferred from the printed values.",
    )


def _redfish_reduction(sd: float, mode: float, risk: float) -> Case:
    return Case(
        ICES_1995,
        "Section 3.5.3",
        f"Golden redfish posterior with {'varying' if sd else 'steady'} recruitment",
        StockReduction,
        (
            Row(
                "Mode of unfished biomass",
                1_000_000,
                lambda model: model.grid().mode,
                "t",
                relative=0.1,
                reason=_ROUGH,
                reference=mode,
                reference_within=0.03,
            ),
            Row(
                "Depletion in 1994",
                0.20,
                _in_1994("median", "status"),
                absolute=0.03,
                reason=_ROUGH,
            ),
            Row(
                "Chance that it is under 0.2",
                0.56,
                _in_1994("risk", "status"),
                absolute=0.15,
                reason=_ROUGH,
                **near_reference(risk, 0.03),
            ),
        ),
        data=_REDFISH,
        settings={"recruitment_sd": sd, "series": 1000},
        study=lambda model: model,  # its grid is too slow to follow a slider
        note="The report gives the mode and the depletion as approximate, and table "
        "3.7.1 has 1129 kt.",
    )


CASES = (
    _perch_reduction(0.75),
    _perch_reduction(1),
    Case(
        ICES_1995,
        "Table 3.7.1, AGEP",
        "Perch posterior",
        StockReduction,
        (
            Row(
                "Mode of unfished biomass",
                320_000,
                lambda grid: grid.mode,
                "t",
                reason="The report prints no equations, steepness, recruitment variance or prior. "
                "The posterior is broad, and has 0.6 of its greatest height at the printed mode.",
                **near_reference(220_000, 5000),
            ),
        ),
        settings={"recruitment_sd": 0},
        study=StockReduction.grid,
    ),
    _redfish_reduction(0, 1_020_000, 0.56),
    _redfish_reduction(0.6, 1_040_000, 0.51),
)


add_cases(__name__, *CASES)
