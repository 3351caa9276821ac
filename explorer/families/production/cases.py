"""ICES (1999), Cooperative Research Report 230: the 1995 meeting."""

from typing import Any

from explorer.families.production.models import Schaefer
from explorer.published.case import Case, OutOfReach
from explorer.published.papers import ICES_1995
from explorer.published.registry import add_cases
from explorer.published.row import Row, by_row, near_reference
from explorer.published.tolerance import Basis, Tolerance, digits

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
_FEW_REPLICATES = Tolerance(
    Basis.MONTE_CARLO,
    relative=0.1,
    derivation="The report used 200 replicates. Their standard deviation has a standard error of "
    "1 / √400, or 5%, and the tolerance is two of those.",
)


def _years(values: list[int]) -> dict[int, float]:
    return dict(enumerate(values, start=1980))


def _in_1994(column: str, table: str = "sheet") -> Any:
    return lambda model: by_row(column, table)(model)[1994]


def _bootstraps(perch: Schaefer) -> dict[str, float]:
    short = [perch.bootstrap(200, seed=seed).standard_errors["r"] for seed in range(20)]
    return {**perch.bootstrap(4000).standard_errors, "least": min(short), "most": max(short)}


def _unmatched(what: str, printed: float, name: str, unit: str, *reference: float) -> Row:
    return Row(what, printed, name, unit, reason=_OTHER_INDEX, **near_reference(*reference))


def _error_of_r(how: str, name: str) -> Row:
    return Row(f"Standard error of r, {how}", 0.055, lambda found: found[name], reason=_HEAVY_TAIL)


CASES = (
    Case(
        ICES_1995,
        "Table 3.3.2",
        "Perch at the printed r and K",
        Schaefer,
        (
            Row(
                "Biomass in 1994",
                259_422,
                _in_1994("biomass"),
                "t",
                within=digits(1),
                absolute=1,
                **_SOLVED,
            ),
            Row("Depletion", 0.748, "depletion", within=digits(0.001), **_SOLVED),
            Row("B / Bmsy", 1.495, "b_over_b_msy", within=digits(0.001), **_SOLVED),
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
                within=_FEW_REPLICATES,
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
                within=digits(1),
                absolute=1,
                calibrated=True,
                reason="This run differs slightly from table 3.3.2, and its r and K are not "
                "printed. The two were fitted to these 15 values.",
            ),
        ),
        data=_PERCH,
        settings={**_CPUE, "r": 0.019896, "K": 347_932},
    ),
)


OUT_OF_REACH = (
    OutOfReach(
        ICES_1995,
        "The Schaefer fits to cod and golden redfish (tables 3.3.1 and 3.3.3)",
        "Their indices and catches are not printed. The bundled catches are reconstructed from the "
        "printed biomass, so recovering that biomass from them would prove nothing.",
        Schaefer,
    ),
)


add_cases(__name__, *CASES, *OUT_OF_REACH)
