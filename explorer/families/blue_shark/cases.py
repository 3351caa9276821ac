"""The posterior modes of tables 4 to 8, each printed to two significant digits."""

import math
from typing import Any

from explorer.families.blue_shark.model import BlueShark
from explorer.families.blue_shark.runs import RUNS
from explorer.published.case import Case, OutOfReach
from explorer.published.papers import APOSTOLAKI_2005
from explorer.published.registry import add_cases
from explorer.published.row import Row
from explorer.published.tolerance import digits

# Our name for each printed column, its words, and its unit.
_COLUMNS = (
    ("virgin_biomass", "Virgin mature biomass", "kg"),
    ("historical_bycatch", "Early bycatch", "kg"),
    ("historical_recreational", "Early anglers' catch", "kg"),
    ("pup_survival", "Pup survival when few", ""),
    ("depletion", "Depletion", ""),
    ("mature_biomass", "Mature biomass now", "kg"),
    ("unfished_number", "Fish, unfished", ""),
    ("number", "Fish now", ""),
    ("unfished_mature_number", "Mature fish, unfished", ""),
    ("mature_number", "Mature fish now", ""),
)
# For a run that ended on a bound, the paper prints only the estimates.
_PRINTED = {
    "table-7": (2.5e8, 1.0e7, 2.1e5, 0.57, 0.23, 5.6e7, 4.1e7, 9.3e6, 3.0e6, 7.4e5),
    "table-7-1-3-6": (2.0e8, 7.0e6, 2.1e5, 0.56, 0.15, 2.9e7, 3.3e7, 4.9e6, 2.4e6, 3.8e5),
    "table-7-1-3": (1.8e8, 3.4e6, 2.0e5, 0.52, 0.21, 3.7e7, 3.0e7, 6.2e6, 2.2e6, 4.6e5),
    "table-7-3-6": (2.0e8, 7.2e6, 2.0e5, 0.52, 0.12, 2.3e7, 3.2e7, 3.9e6, 2.3e6, 3.0e5),
    "table-4": (2.4e8, 1.1e7, 2.1e5, 0.55, 0.21, 4.8e7, 3.9e7, 8.3e6, 2.8e6, 7.0e5),
    "table-4-1": (4.3e8, 8.4e6, 2.1e5, 0.52, 0.62, 2.6e8, 6.9e7, 4.3e7, 5.0e6, 3.3e6),
    "table-4-2": (8.0e11, 6.0e6, 2.0e5, 0.5),
    "table-4-3": (1.6e8, 1, 1.7e5, 0.5),
    "table-4-5": (8.0e11, 6.0e6, 2.0e5, 0.5),
    "table-4-6": (1.8e8, 7.6e6, 1.8e5, 0.53, 0.06, 7.6e6, 3.0e7, 1.9e6, 2.1e6, 1.2e5),
    "table-5-1-3-6": (1.9e8, 7.7e6, 2.1e5, 0.56, 0.13, 2.1e7, 3.2e7, 4.0e6, 2.3e6, 3.2e5),
    "table-5-1-3": (1.8e8, 4.4e6, 2.1e5, 0.53, 0.17, 2.8e7, 3.0e7, 5.1e6, 2.1e6, 4.0e5),
    "table-5-3-6": (1.9e8, 7.2e6, 2.1e5, 0.52, 0.11, 1.7e7, 3.0e7, 3.4e6, 2.2e6, 2.6e5),
    "table-6-1-3-6": (1.8e8, 2.0e6, 2.3e5, 0.52, 0.22, 3.8e7, 3.0e7, 6.7e6, 2.2e6, 5.3e5),
    "table-6-1-3": (1.7e8, 1.3e6, 2.3e5, 0.51, 0.22, 3.5e7, 2.8e7, 6.2e6, 2.1e6, 4.8e5),
    "table-6-3-6": (1.8e8, 3.1e6, 2.1e5, 0.51, 0.15, 2.3e7, 2.9e7, 4.3e6, 2.1e6, 3.3e5),
    "table-8": (1.5e8, 1.0e7, 2.0e5, 0.18, 0.23, 2.9e7, 2.4e7, 5.5e6, 1.7e6, 4.6e5),
    "table-8-1": (8.0e11, 6.0e6, 2.0e5, 0.5),
    "table-8-2": (1.1e8, 7.4e6, 2.1e5, 0.67, 0.14, 3.9e6, 1.7e7, 2.4e6, 1.3e6, 7.2e4),
    "table-8-3": (2.1e8, 1.4e6, 2.0e5, 0.02),
    "table-8-4": (8.0e11, 6.0e6, 2.0e5, 0.5),
    "table-8-5": (8.0e11, 6.0e6, 2.0e5, 0.5),
}
# An independent implementation of our conventions, to three digits.
_REFERENCE = {
    "table-7": (2.54e8, 10.43e6, 2.05e5, 0.565, 0.217, 5.27e7),
    "table-7-1-3-6": (2.01e8, 6.93e6, 2.07e5, 0.552, 0.136, 2.57e7),
    "table-7-1-3": (1.82e8, 3.32e6, 2.03e5, 0.521, 0.190, 3.32e7),
    "table-7-3-6": (1.99e8, 7.14e6, 2.05e5, 0.516, 0.110, 2.05e7),
    "table-4": (2.32e8, None, None, None, 0.213),
    "table-4-3": (1.57e8, None, 1.69e5),
    "table-4-6": (2.08e8,),
    "table-8": (1.60e8, None, None, 0.135, 0.208),
    "table-8-2": (1.10e8, None, None, 0.63),
}
_EXACT = {
    "virgin_biomass": {"relative": 0.02},
    "historical_bycatch": {"relative": 0.05},
    "historical_recreational": {"relative": 0.03},
    "pup_survival": {"absolute": 0.01},
    "depletion": {"absolute": 0.025},
    "mature_biomass": {"relative": 0.12},
}
_APPROXIMATE = _EXACT | {
    "virgin_biomass": {"relative": 0.06},
    "historical_bycatch": {"relative": 0.08},
    "pup_survival": {"absolute": 0.015},
    "depletion": {"absolute": 0.02},
}

_INFERRED = (
    "The paper leaves the first year, the shared scatter and the count in numbers open. They were "
    "chosen by comparing with table 7, so agreement is not an independent test."
)
_STAND_IN = "The selectivity is only drawn. Our stand-in was chosen to resemble these tables."
_COUNTS = (
    "The printed counts imply 85 kg for a mature fish, where table 3 gives 43 kg. Counting one sex "
    "would explain it, but the paper does not say so, and we apply no factor."
)
_LIMIT = "Our fit rests on the limit to the harvest rate, for which the paper states no rule."
_ELSEWHERE = "We find a higher mode, away from the bound on which the paper's search ended."
_UNEXPLAINED = "The cause is not known. Our stand-in for the selectivity may be to blame."

# The results that we do not reproduce, with the reason. No names means all of them.
_APART = {
    "table-4-6": (_LIMIT, ()),
    "table-6-1-3": (_UNEXPLAINED, ("historical_bycatch",)),
    "table-8": (_UNEXPLAINED, ("virgin_biomass", "pup_survival", "depletion")),
    "table-8-1": (_ELSEWHERE, ()),
    "table-8-2": (
        _LIMIT,
        ("historical_bycatch", "historical_recreational", "pup_survival", "mature_biomass"),
    ),
    "table-8-3": (_ELSEWHERE, ()),
}


def _rows(key: str) -> list[Row]:
    exact = RUNS[key].table == 7
    bounds, usual = (_EXACT, _INFERRED) if exact else (_APPROXIMATE, _STAND_IN)
    why, names = _APART.get(key, ("", ()))
    references, rows = dict(enumerate(_REFERENCE.get(key, ()))), []
    for place, ((name, words, unit), printed) in enumerate(
        zip(_COLUMNS, _PRINTED[key], strict=False)
    ):
        claim: dict[str, Any]
        if name not in bounds:
            claim = {"reason": _COUNTS}
        elif why and (name in names or not names):
            claim = {"reason": why}
        else:
            within = digits(10.0 ** (math.floor(math.log10(printed)) - 1))
            claim = {"reason": usual, "calibrated": True, "within": within, **bounds[name]}
        claim |= {"reference": references.get(place), "reference_within": 0.005}
        rows.append(Row(words, printed, name, unit, **claim))
    return rows


CASES = tuple(
    Case(
        APOSTOLAKI_2005,
        f"Table {RUNS[key].table}",
        RUNS[key].title,
        BlueShark,
        _rows(key),
        settings={"preset": key},
        fitted=True,
        profiled=False,
        note="These are posterior modes. Our depletion and mature biomass now tend to be a little "
        "low, and our counts of fish are about twice those printed.",
    )
    for key in _PRINTED
)
OUT_OF_REACH = (
    OutOfReach(
        APOSTOLAKI_2005,
        "Table 8, CPUE 6",
        "The paper's search ended at the largest B₀ allowed. Ours finds a higher mode at a small "
        "stock, which rests on the limit to the harvest rate, so there is nothing to compare.",
        BlueShark,
    ),
    OutOfReach(
        APOSTOLAKI_2005,
        "The marginal posteriors (figure 2)",
        "They are only drawn. As section 4 describes, ours put the stock near its virgin size, far "
        "from the mode.",
        BlueShark,
    ),
    OutOfReach(
        APOSTOLAKI_2005,
        "The likelihood weighted by CVs (equation A1.15)",
        "No CVs are printed.",
        BlueShark,
    ),
)


add_cases(__name__, *CASES, *OUT_OF_REACH)
