"""ICES (1999), Cooperative Research Report 230: the 1993 meeting's trials of RCT3."""

from collections.abc import Iterator, Mapping

import numpy as np

from explorer.families.rct3.equations import METHODS
from explorer.families.rct3.model import RCT3
from explorer.published.case import Case
from explorer.published.papers import ICES_1993
from explorer.published.registry import add_cases
from explorer.published.row import Row, by_row
from explorer.published.tolerance import EXACT, digits

# For each method, shrunk or not: the score, and the predictions from the first year class on.
Printed = Mapping[tuple[str, bool], tuple[float, str]]

_SOLE: Printed = {
    ("calibration", True): (0.258, "5222 4566 3598 3744 2933 8728 5289 3913"),
    ("calibration", False): (0.241, "2368 4257 3284 3533 2675 10494 6193 3071"),
    ("functional", True): (0.267, "5109 4575 3770 3877 3073 7513 4955 3790"),
    ("functional", False): (0.18, "3334 4348 3540 3727 2881 8325 5208 3303"),
    ("predictive", True): (0.3, "5220 4615 3914 4006 3275 6829 4692 4007"),
    ("predictive", False): (0.225, "4045 4420 3718 3886 3116 7358 4802 3755"),
}
_ICELANDIC_COD: Printed = {
    ("calibration", True): (0.285, "222 228 126 138 123 156 163 157"),
    ("calibration", False): (0.28, "426 234 66 132 117 152 159 44"),
    ("functional", True): (0.294, "225 225 132 139 128 158 163 153"),
    ("functional", False): (0.161, "314 228 90 134 123 154 160 63"),
    ("predictive", True): (0.332, "217 227 143 143 131 159 164 157"),
    ("predictive", False): (0.206, "263 231 109 138 127 155 161 82"),
}
_ARCTIC_COD: Printed = {
    ("calibration", True): (
        0.392,
        "1076 818 288 567 279 263 215 202 142 198 490 819 481 423 167 136 230 377 428 389",
    ),
    ("calibration", False): (
        0.409,
        "1256 867 262 571 257 245 198 190 131 191 511 865 485 427 158 128 225 385 473 538",
    ),
    ("functional", True): (
        0.404,
        "993 793 322 580 320 294 244 224 162 202 455 765 467 413 193 158 237 355 395 381",
    ),
    ("functional", False): (
        0.407,
        "1107 828 304 584 306 282 232 216 154 197 465 798 470 415 188 153 235 359 412 426",
    ),
    ("predictive", True): (
        0.433,
        "913 764 357 571 365 325 270 242 180 214 414 635 457 404 217 186 257 348 359 334",
    ),
    ("predictive", False): (
        0.429,
        "996 792 341 574 354 315 260 235 173 210 420 654 460 406 213 182 255 351 368 349",
    ),
}

_NOTE = (
    "The report prints no equations, so they were inferred from its tables. It cuts predictions "
    "down to whole numbers and scores those, as these rows do. "
)


def _cut(model: RCT3) -> dict[int, float]:
    return {year: np.floor(value) for year, value in by_row("predicted")(model).items()}


def _cases(
    table: str, title: str, data: str, printed: Printed, first: int, note: str = "", **late: float
) -> Iterator[Case]:
    """`late` is a VPA value that the report scores but does not fit, and its year class."""

    def score(model: RCT3) -> float:
        vpa, cut = dict(by_row("recruits")(model)), _cut(model)
        vpa |= {late["year"]: late["vpa"]} if late else {}
        years = [year for year in cut if year >= first and vpa[year] > 0]
        return float(np.sqrt(np.mean([np.log(cut[year] / vpa[year]) ** 2 for year in years])))

    for (method, shrink), (rmslr, text) in printed.items():
        predictions = dict(enumerate(map(int, text.split()), start=first))
        yield Case(
            ICES_1993,
            f"Table {table}",
            f"{title}, {METHODS[method].lower()}, {'shrunk' if shrink else 'not shrunk'}",
            RCT3,
            (
                Row(f"Predicted recruits, {first} to 1991", predictions, _cut, within=EXACT),
                Row("Root mean square log ratio", rmslr, score, within=digits(0.001)),
            ),
            data=f"{data}-recruit-indices",
            settings={"method": method, "shrink": shrink},
            note=(_NOTE + note).strip(),
        )


CASES = (
    *_cases(
        "2.2.2",
        "Western Channel sole",
        "western-channel-sole",
        _SOLE,
        1984,
        "The printed score includes a VPA value of 7631 for 1989, which is not in the data. "
        "That an index needs four points was inferred from the 1984 and 1985 rows.",
        year=1989,
        vpa=7631,
    ),
    *_cases("2.2.6", "Icelandic cod", "icelandic-cod", _ICELANDIC_COD, 1984),
    *_cases("2.2.10", "Northeast Arctic cod", "northeast-arctic-cod", _ARCTIC_COD, 1972),
)


add_cases(__name__, *CASES)
