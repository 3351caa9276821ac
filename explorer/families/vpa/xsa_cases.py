"""ICES (1999), Cooperative Research Report 230: the 1995 meeting's XSA of the simulated tuna."""

from typing import Any

from explorer.families.vpa.xsa import XSA
from explorer.published.case import Case
from explorer.published.papers import ICES_1995
from explorer.published.registry import add_cases
from explorer.published.row import Row, by_row

# Table 4.2.3: years 1 to 15 down, and ages 1 to 9 across.
_F = """
0.026 0.079 0.150 0.142 0.102 0.399 2.410 2.652 0.267
0.021 0.093 0.183 0.197 0.074 0.443 1.593 1.367 0.321
0.042 0.076 0.201 0.257 0.103 0.382 1.264 0.773 0.375
0.029 0.150 0.147 0.280 0.169 0.407 1.045 0.915 0.429
0.035 0.097 0.338 0.188 0.224 0.486 1.060 0.683 0.483
0.045 0.117 0.217 0.455 0.247 0.369 1.196 1.057 0.537
0.041 0.152 0.236 0.294 0.594 0.462 0.791 0.691 0.591
0.046 0.136 0.316 0.284 0.458 0.767 1.133 0.680 0.645
0.060 0.152 0.270 0.390 0.402 0.805 1.432 0.999 0.699
0.049 0.200 0.293 0.318 0.524 0.927 1.175 0.833 0.754
0.062 0.159 0.423 0.311 0.509 0.873 1.128 0.597 0.808
0.066 0.203 0.332 0.514 0.486 0.575 0.947 0.811 0.863
0.071 0.217 0.411 0.411 0.656 0.644 0.830 0.663 0.918
0.075 0.232 0.447 0.488 0.654 0.738 1.520 0.872 0.973
0.079 0.246 0.476 0.554 0.665 1.478 0.951 2.350 1.028
"""
_NUMBERS = """
 69067  54818  43986  34457  25635  13307   5969    634    150
101296  55098  41481  30993  24482  18964   7307    439     37
300731  81181  41091  28293  20830  18616   9971   1216     92
115578 236110  61630  27509  17912  15390  10406   2305    460
 77604  91951 166330  43549  17020  12388   8392   2997    756
 86851  61361  68296  97079  29554  11142   6238   2381   1240
 75845  68005  44683  45024  50454  18909   6309   1544    678
115511  59603  47845  28887  27481  22810   9751   2342    634
235765  90312  42596  28557  17806  14240   8674   2572    971
 83837 181882  63500  26620  15829   9749   5214   1697    775
 81968  65364 121954  38781  15865   7675   3159   1318    604
 66982  63094  45672  65403  23259   7810   2625    837    594
 72587  51338  42186  26818  32037  11719   3599    834    305
 67386  55376  33820  22904  14553  13615   5039   1285    352
 82943  51193  35945  17708  11511   6195   5329    903    440
"""
_FEW_FISH = "The catches at the oldest ages are as few as 9 fish, and are printed as whole fish."


def _row(what: str, printed: str, table: str, age: int, unit: str, **within: Any) -> Row:
    lines = enumerate(printed.strip().splitlines(), start=1)
    by_year = {year: float(line.split()[age - 1]) for year, line in lines}
    return Row(f"{what} at age {age}", by_year, by_row(str(age), table), unit, **within)


def _fishing(age: int) -> Row:
    within: dict[str, Any] = {"absolute": 0.015, "reason": _FEW_FISH}
    within = within if age >= 8 else {"absolute": 0.002}
    return _row("F", _F, "fishing_mortality", age, "per year", **within)


def _numbers(age: int) -> Row:
    within: dict[str, Any] = {"relative": 0.025, "reason": _FEW_FISH}
    within = within if age >= 9 else {"relative": 0.002}
    return _row("Numbers", _NUMBERS, "numbers", age, "fish", **within)


CASES = (
    Case(
        ICES_1995,
        "Table 4.2.3",
        "XSA of the tuna catch converted from lengths",
        XSA,
        rows=(*map(_fishing, range(1, 10)), *map(_numbers, range(1, 10))),
        data="tuna-kimura-chikuni-at-age",
        settings={"q_plateau_age": 6, "f_shrinkage": "off", "taper_years": 0, "min_se": 0},
        note="The data are simulated. The report states the plateau, and that there is no "
        "shrinkage. That there is no taper and no floor on the standard errors is inferred from "
        "the table.",
    ),
)


add_cases(__name__, *CASES)
