"""ICES (1999), Cooperative Research Report 230, 1993 meeting: the retrospective tests of XSA."""

from functools import partial

from explorer.inference.revisions import Score
from explorer.published.case import Case
from explorer.published.papers import ICES_1993
from explorer.published.registry import add_cases
from explorer.published.row import Row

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
_ROUNDED = "The values by age are printed as whole numbers, and so are these."


def _pooled(statistic: str, _: None = None) -> dict[str, float]:
    return {
        run: getattr(Score.pooled(list(map(partial(Score, count), *ages))), statistic)
        for run, (count, *ages) in _BY_AGE.items()
    }


def _row(what: str, column: int, statistic: str) -> Row:
    printed = {run: values[column] for run, values in _ALL_AGES.items()}
    return Row(what, printed, partial(_pooled, statistic), absolute=1, reason=_ROUNDED)


CASES = (
    Case(
        ICES_1993,
        "Tables 2.5.1 to 2.5.15",
        "Retrospective scores over all ages",
        None,
        (
            _row("Outliers (%)", 0, "outliers_percent"),
            _row("Bias", 1, "bias"),
            _row("The “s.e.”, as a standard deviation about the mean", 2, "scatter"),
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


add_cases(__name__, *CASES)
