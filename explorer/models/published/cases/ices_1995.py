"""ICES (1999), Cooperative Research Report 230: the 1995 meeting."""

from typing import Any

from explorer.models.age_structured import AgeStructuredProduction
from explorer.models.bayes.stock_reduction import StockReduction
from explorer.models.biology.selectivity import NormalSelectivity
from explorer.models.production import Schaefer
from explorer.models.published import Case, OutOfReach, Row, by_row
from explorer.models.published.papers import ICES_1995

_PERCH, _REDFISH = "pacific-ocean-perch", "sebastes-marinus-reconstructed"
_CPUE = {"indices": "cpue", "index_timing": "mid"}

# Table 7.1.9: perch biomass in 1980 to 1994, by Schaefer and by stock reduction.
_DYNP = [255932, 255911, 256317, 257032, 256914, 257333, 257923, 258628, 258400, 258733, 259098]
_DYNP += [259328, 259917, 260479, 261038]
_AGEP = [235730, 237007, 238676, 240098, 241382, 243017, 244788, 246139, 247292, 248719, 250075]
_AGEP += [251520, 253105, 254649, 256481]

_SOLVED: dict[str, Any] = {
    "calibrated": True,
    "reason": "r is printed as 0.019. Its further digits were solved from the printed biomass.",
}
_OTHER_INDEX = (
    "The printed estimate is not the optimum of the printed catch rates, and no r and K reach the "
    "printed likelihood, so the meeting probably used a slightly different index. On these data "
    "the two points lie on a ridge, under 0.3 log-likelihood units apart."
)
_HEAVY_TAIL = (
    "The refitted r has a heavy tail, so its standard error is itself uncertain. The printed value "
    "is above our long run, but inside the range of our short ones. The meeting's index probably "
    "differed too."
)
_OTHER_INPUTS = "The report's early catches, index and survey selection are not printed."
_NO_WEIGHTING = "No weighting gives all three printed values. The tolerances are the known gaps."


def _years(values: list[int]) -> dict[int, float]:
    return dict(enumerate(values, start=1980))


def _in_1994(column: str, table: str = "sheet") -> Any:
    return lambda model: by_row(column, table)(model)[1994]


def _near(reference: float, margin: float) -> dict[str, Any]:
    """An independent value that is known only to within a margin."""
    return {"reference": reference, "reference_within": margin / abs(reference)}


def _bootstraps(perch: Schaefer) -> dict[str, float]:
    short = [perch.bootstrap(200, seed=seed).standard_errors["r"] for seed in range(20)]
    return {**perch.bootstrap(4000).standard_errors, "least": min(short), "most": max(short)}


def _unmatched(what: str, printed: float, name: str, unit: str, *reference: float) -> Row:
    return Row(what, printed, name, unit, reason=_OTHER_INDEX, **_near(*reference))


def _error_of_r(how: str, name: str) -> Row:
    return Row(f"Standard error of r, {how}", 0.055, lambda found: found[name], reason=_HEAVY_TAIL)


_PRODUCTION = (
    Case(
        ICES_1995,
        "Table 3.3.2",
        "Perch at the printed r and K",
        Schaefer,
        (
            Row("Biomass in 1994", 259_422, _in_1994("biomass"), "t", absolute=1, **_SOLVED),
            Row("Depletion", 0.748, "depletion", absolute=5e-4, **_SOLVED),
            Row("B / Bmsy", 1.495, "b_over_b_msy", absolute=5e-4, **_SOLVED),
            _unmatched("Negative log-likelihood", -24.211, "nll", "", -23.590, 1e-3),
        ),
        data=_PERCH,
        settings={**_CPUE, "r": 0.019495, "K": 346_967},
    ),
    Case(
        ICES_1995,
        "Table 3.3.2",
        "Perch refitted",
        Schaefer,
        (
            _unmatched("r", 0.019, "r", "per year", 0.029582, 3e-5),
            _unmatched("K", 346_967, "K", "t", 250_348, 250),
            _unmatched("Depletion", 0.748, "depletion", "", 0.690, 1e-3),
            _unmatched("Negative log-likelihood", -24.211, "nll", "", -23.864, 1e-3),
        ),
        data=_PERCH,
        settings=_CPUE,
        fitted=True,
    ),
    Case(
        ICES_1995,
        "Table 3.3.2",
        "Perch bootstrap",
        Schaefer,
        (
            Row(
                "Standard error of depletion, 4000 replicates",
                0.106,
                lambda found: found["depletion"],
                relative=0.15,
            ),
            _error_of_r("4000 replicates", "r"),
            _error_of_r("least of 20 runs of 200", "least"),
            _error_of_r("greatest of 20 runs of 200", "most"),
        ),
        data=_PERCH,
        settings=_CPUE,
        study=_bootstraps,
    ),
    Case(
        ICES_1995,
        "Table 7.1.9, DYNP",
        "Perch trajectory",
        Schaefer,
        (
            Row(
                "Biomass, 1980 to 1994",
                _years(_DYNP),
                by_row("biomass"),
                "t",
                absolute=1,
                calibrated=True,
                reason="This run differs slightly from table 3.3.2, and its r and K are not "
                "printed. The two were fitted to these 15 values.",
            ),
        ),
        data=_PERCH,
        settings={**_CPUE, "r": 0.019896, "K": 347_932},
    ),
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
                **_near(996_838, 199),
            ),
            Row("Depletion", 0.16, "depletion", absolute=0.04, reason=_OTHER_INPUTS),
        ),
        fitted=True,
        note="The catches are reconstructed, so this is only a rough check.",
    ),
)


def _perch_reduction(steepness: float) -> Case:
    return Case(
        ICES_1995,
        "Tables 3.7.1 and 7.1.9, AGEP, and section 3.5.3",
        f"Perch stock reduction at steepness {steepness:g}",
        StockReduction,
        (
            Row("Biomass, 1980 to 1994", _years(_AGEP), by_row("mid_biomass"), "t", relative=0.01),
            Row("Depletion", 0.80, "depletion", absolute=0.01),
            Row("CV of the catch rate", 0.4, "sigma_cpue", absolute=0.05, **_near(0.396, 0.005)),
            Row("CV of the survey", 0.3, "sigma_survey", absolute=0.05, **_near(0.273, 0.005)),
        )[: 4 if steepness < 1 else 2],
        settings={"unfished_biomass": 320_000, "steepness": steepness},
        note="The steepness is not printed, and matters little. Mid-year biomass and normal errors "
        "were inferred from the printed values.",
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
                reference=mode,
                reference_within=0.03,
            ),
            Row("Depletion in 1994", 0.20, _in_1994("median", "status"), absolute=0.03),
            Row(
                "Chance that it is under 0.2",
                0.56,
                _in_1994("risk", "status"),
                absolute=0.15,
                **_near(risk, 0.03),
            ),
        ),
        data=_REDFISH,
        settings={"recruitment_sd": sd, "series": 1000},
        study=lambda model: model,  # its grid is too slow to follow a slider
        note="The catches are reconstructed, so this is only a rough check. The report gives the "
        "mode and the depletion as approximate, and table 3.7.1 has 1129 kt.",
    )


_REDUCTION = (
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
                **_near(220_000, 5000),
            ),
        ),
        settings={"recruitment_sd": 0},
        study=StockReduction.grid,
    ),
    _redfish_reduction(0, 1_020_000, 0.56),
    _redfish_reduction(0.6, 1_040_000, 0.51),
)


def _ogive(weighting: str, mean: float, sd: float, scale: float) -> Case:
    return Case(
        ICES_1995,
        "Section 4.6.3",
        f"Unit 1 redfish ogive with {weighting} weights",
        NormalSelectivity,
        (
            Row("Mean", 25.4, "mean", "cm", absolute=0.1, **_near(mean, 0.005)),
            Row("Standard deviation", 1.1, "sd", "cm", absolute=0.16, **_near(sd, 0.005)),
            Row("Scale", 2.56, "scale", absolute=0.11, **_near(scale, 0.005)),
        ),
        settings={"weighting": weighting},
        fitted=True,
        note=_NO_WEIGHTING,
    )


CASES = (
    *_PRODUCTION,
    *_REDUCTION,
    _ogive("survey", 25.32, 0.95, 2.46),
    _ogive("equal", 25.41, 1.13, 2.60),
)

OUT_OF_REACH = (
    OutOfReach(
        ICES_1995,
        "The Schaefer fits to cod and golden redfish (tables 3.3.1 and 3.3.3)",
        "Their indices and catches are not printed. The bundled catches are reconstructed from the "
        "printed biomass, so recovering that biomass from them would prove nothing.",
        Schaefer,
    ),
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
