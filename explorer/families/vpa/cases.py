"""ICES (1999), Cooperative Research Report 230: cohort analysis, retrospective tests and XSA."""

from functools import partial
from typing import Any

import numpy as np

from explorer.data import STOCK_AT_AGE, at_age, dataset
from explorer.equations import Array, vpa
from explorer.families.vpa.tuned import XSA
from explorer.families.vpa.untuned import VPA
from explorer.inference.revisions import Score
from explorer.published.case import Case
from explorer.published.papers import ICES_1993, ICES_1995
from explorer.published.registry import add_cases
from explorer.published.row import Row, by_row
from explorer.published.tolerance import Basis, Tolerance

_TUNA, _HADDOCK = "tuna-at-age", "icelandic-haddock-at-age"
_TUNA_SELECTION = [0.0677 / 0.38, 0.2009 / 0.38, 0.3626 / 0.38, *[1.0] * 7]
_OFFICIAL_F = [0.52, 0.79, 0.64, 0.66, 0.66, 0.59, 0.62, 0.72, 0.67]  # 1985 to 1993
_OFFICIAL_RECRUITS = {1985: 41287.0, 1986: 88008.0}
_WORST = "Worst error in the 150 true numbers"
_ROUNDED = Tolerance(
    Basis.INPUTS,
    absolute=0.135,
    derivation="The tables are in whole fish. Half a fish is 0.106% of the smallest catch, and "
    "0.029% of the smallest true number.",
)
_MID_YEAR = "Pope's approximation takes the whole catch at mid-year."


def _numbers(catch: Array, last_year: Array, oldest: Array, exact: bool) -> Array:
    """From F at each age of the last year, and at the oldest age in each year, with M = 0.2."""
    natural = np.array(0.2)
    ends = (
        vpa.numbers_at(caught, fishing, natural) * np.exp(-fishing - natural)
        for caught, fishing in ((catch[-1], last_year), (catch[:, -1], oldest))
    )
    return vpa.from_survivors(catch, natural, next(ends), next(ends), exact)[0]


def _worst(numbers: Array, data: Any) -> float:
    true: Any = at_age(data).true_numbers
    return float(100 * np.abs(numbers / true - 1).max())


def _tuna(exact: bool, _: None) -> float:
    data: Any = STOCK_AT_AGE.validate_data(dataset(_TUNA))
    last_year, oldest = 0.38 * np.array(_TUNA_SELECTION), np.linspace(0.1, 0.38, 15)
    return _worst(_numbers(at_age(data).catch, last_year, oldest, exact), data)


def _haddock(_: None) -> Array:
    data: Any = STOCK_AT_AGE.validate_data(dataset(_HADDOCK))
    catch, official = at_age(data).catch[:, 1:9], np.array(_OFFICIAL_F)
    return _numbers(catch, np.full(8, official[-1]), official, True)[:2, 0]


_UNTUNED = (
    Case(
        ICES_1995,
        "Table 2.5.2",
        "Tuna, cohort analysis from the true F",
        None,
        [
            Row(f"{_WORST}, exact", 0, partial(_tuna, True), "%", within=_ROUNDED),
            Row(f"{_WORST}, Pope", 0, partial(_tuna, False), "%", absolute=1, reason=_MID_YEAR),
        ],
        note="The true F is given in the last year and at the oldest age of every year.",
    ),
    Case(
        ICES_1995,
        "Table 2.5.2",
        "Tuna, exact VPA from the last year's true F",
        VPA,
        [
            Row(
                _WORST,
                0,
                lambda model: _worst(model.current().numbers[0], model.data),
                "%",
                within=_ROUNDED,
            )
        ],
        data=_TUNA,
        settings={
            "method": "exact",
            "terminal_f": 0.38,
            "selection": _TUNA_SELECTION,
            "oldest_ages": 3,
        },
        note="In earlier years the oldest age takes the mean F of the three below it.",
    ),
    Case(
        ICES_1995,
        "Table 7.1.3",
        "Haddock, exact VPA of ages 2 to 9",
        None,
        [
            Row(
                "Official numbers at age 2",
                _OFFICIAL_RECRUITS,
                _haddock,
                "thousands",
                relative=0.01,
                reason="The official F at each age is not printed.",
            )
        ],
        note="Every year class starts from the official mean F of its last year. Later year "
        "classes have not converged.",
    ),
    Case(
        ICES_1995,
        "Table 7.1.3",
        "Haddock, VPA of all ages",
        VPA,
        [
            Row(
                "Official numbers at age 2",
                _OFFICIAL_RECRUITS,
                by_row("2", "numbers"),
                "thousands",
                reason="The official assessment was tuned, and its settings are not printed.",
            )
        ],
        data=_HADDOCK,
        settings={"terminal_f": _OFFICIAL_F[-1]},
        note="Terminal F is the official mean F of 1993. These year classes hardly depend on it.",
    ),
)


# Tables 2.5.1 to 2.5.9: the number of runs, then each age's outliers, mean and standard deviation.
_BY_AGE = {
    "Sole, unshrunk": (
        13,
        (7, 4, 5, 7, 6, 8, 9),
        (44, 39, 37, 37, 43, 51, 58),
        (67, 35, 28, 26, 30, 31, 35),
    ),
    "Sole, CV 0.1": (
        13,
        (6, 7, 6, 7, 6, 7, 7),
        (-69, -61, -68, -71, -76, -80, -81),
        (98, 103, 118, 139, 134, 149, 157),
    ),
    "Sole, CV 0.5": (
        13,
        (3, 1, 0, 1, 1, 1, 2),
        (10, 11, 9, 9, 10, 10, 12),
        (48, 26, 22, 28, 28, 27, 36),
    ),
    "Cod, unshrunk": (
        9,
        (4, 4, 4, 4, 3, 4, 3),
        (-29, -34, -35, -38, -45, -45, -39),
        (81, 76, 62, 46, 43, 44, 37),
    ),
    "Cod, CV 0.1": (
        9,
        (5, 3, 0, 0, 0, 0, 2),
        (101, 31, 12, 3, -6, -9, -20),
        (128, 48, 20, 12, 26, 26, 30),
    ),
    "Cod, CV 0.4": (
        9,
        (6, 1, 0, 0, 0, 0, 0),
        (58, 5, -8, -11, -13, -12, -16),
        (89, 26, 16, 21, 25, 24, 22),
    ),
    "Set 5, unshrunk": (
        15,
        (1, 0, 0, 0, 0, 1, 2, 4),
        (-9, -9, -15, -15, -18, -20, -25, -31),
        (27, 14, 13, 11, 11, 17, 19, 20),
    ),
    "Set 5, CV 0.1": (
        15,
        (3, 0, 0, 0, 0, 0, 0, 3),
        (5, -2, -7, -3, -5, -1, -5, -2),
        (34, 13, 15, 13, 14, 26, 26, 40),
    ),
    "Set 5, CV 0.5": (
        15,
        (0, 0, 0, 0, 0, 1, 0, 1),
        (-5, -6, -12, -11, -13, -14, -19, -21),
        (24, 12, 13, 12, 14, 19, 16, 20),
    ),
}

# Tables 2.5.11, 2.5.13 and 2.5.15: the percentage of outliers, the bias and the "s.e." of F.
_ALL_AGES = {
    "Sole, unshrunk": (51, 44, 38),
    "Sole, CV 0.1": (51, -72, 126),
    "Sole, CV 0.5": (10, 10, 31),
    "Cod, unshrunk": (41, -38, 55),
    "Cod, CV 0.1": (16, 16, 65),
    "Cod, CV 0.4": (11, 0, 45),
    "Set 5, unshrunk": (7, -18, 18),
    "Set 5, CV 0.1": (5, -2, 24),
    "Set 5, CV 0.5": (2, -13, 17),
}

_WHOLE = Tolerance(
    Basis.INPUTS,
    absolute=1,
    derivation="The values by age are printed as whole numbers, and so are these: a half for each.",
)


def _pooled(statistic: str, _: None = None) -> dict[str, float]:
    return {
        run: getattr(Score.pooled(list(map(partial(Score, count), *ages))), statistic)
        for run, (count, *ages) in _BY_AGE.items()
    }


def _score_row(what: str, column: int, statistic: str) -> Row:
    printed = {run: values[column] for run, values in _ALL_AGES.items()}
    return Row(what, printed, partial(_pooled, statistic), within=_WHOLE)


_RETROSPECTIVE = (
    Case(
        ICES_1993,
        "Tables 2.5.1 to 2.5.15",
        "Retrospective scores over all ages",
        None,
        (
            _score_row("Outliers (%)", 0, "outliers_percent"),
            _score_row("Bias", 1, "bias"),
            _score_row("The “s.e.”, as a standard deviation about the mean", 2, "scatter"),
            Row(
                "The “s.e.” of unshrunk sole, as a root mean square",
                _ALL_AGES["Sole, unshrunk"][2],
                lambda _: _pooled("root_mean_square")["Sole, unshrunk"],
                reason="The text calls it a root mean square, which cannot be less than the "
                "bias of 44. What is printed is the standard deviation about the mean.",
            ),
        ),
        note="This checks the scoring alone: each printed table by age is pooled, and set beside "
        "the printed summary, for Western Channel sole, 4VsW cod and Reykjavik set 5.",
    ),
)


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

_FEW_FISH = (
    "The catches are printed as whole fish, and are as few as 9. To half the last printed place we "
    "add two standard deviations of the row's most sensitive value, when the catches move at "
    "random within their rounding."
)
_JUST_OVER = "One value is just beyond what rounding explains."
# Those two standard deviations, at ages 1 to 9.
_F_MOVES = 1e-5, 2e-5, 4.6e-5, 8e-5, 1.3e-4, 4.4e-4, 0.0061, 0.067, 1.2e-4
_NUMBERS_MOVE = 9.4, 8.6, 7.1, 5.7, 4.5, 3.7, 3.9, 3.1, 3.1


def _row(what: str, printed: str, table: str, age: int, unit: str, **within: Any) -> Row:
    lines = enumerate(printed.strip().splitlines(), start=1)
    by_year = {year: float(line.split()[age - 1]) for year, line in lines}
    return Row(f"{what} at age {age}", by_year, by_row(str(age), table), unit, **within)


def _whole_fish(last_place: float, moved: float) -> Tolerance:
    return Tolerance(Basis.INPUTS, absolute=last_place / 2 + moved, derivation=_FEW_FISH)


def _fishing_row(age: int) -> Row:
    within, bound = _whole_fish(0.001, _F_MOVES[age - 1]), 0.015 if age >= 8 else 0.002
    terms = {"within": within, "absolute": bound, "reason": _JUST_OVER if age == 1 else ""}
    return _row("F", _F, "fishing_mortality", age, "per year", **terms)


def _numbers_row(age: int) -> Row:
    within, bound = _whole_fish(1, _NUMBERS_MOVE[age - 1]), 0.025 if age >= 9 else 0.002
    return _row("Numbers", _NUMBERS, "numbers", age, "fish", within=within, relative=bound)


_XSA = (
    Case(
        ICES_1995,
        "Table 4.2.3",
        "XSA of the tuna catch converted from lengths",
        XSA,
        rows=(*map(_fishing_row, range(1, 10)), *map(_numbers_row, range(1, 10))),
        data="tuna-kimura-chikuni-at-age",
        settings={
            "q_plateau_age": 6,
            "f_shrinkage": "off",
            "taper_years": 0,
            "min_se": 0,
            "shrinkage_ages": 5,
        },
        note="The data are simulated. The report states the plateau, and that there is no "
        "shrinkage. That there is no taper and no floor on the standard errors is inferred from "
        "the table.",
    ),
)

add_cases(__name__, *_UNTUNED, *_RETROSPECTIVE, *_XSA)
