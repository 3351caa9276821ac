"""ICES (1999), Cooperative Research Report 230: the 1995 meeting's lengths turned into ages."""

from functools import partial
from typing import Any

from explorer.families.ageing.models import (
    Ageing,
    AgeLengthKey,
    Clark,
    KimuraChikuni,
    Slicing,
    SPKey,
)
from explorer.published.case import Case, OutOfReach
from explorer.published.papers import ICES_1995
from explorer.published.registry import add_cases
from explorer.published.row import Row
from explorer.published.tolerance import Basis, Tolerance, digits

_HADDOCK = "icelandic-haddock-at-length"
_OTOLITHS = (274, 214, 11736, 12590, 3167, 1774, 1520, 2249, 392, 26, 3)
_KIMURA_CHIKUNI = (380, 8443, 11426, 6131, 3634, 1456, 1011, 729, 85, 638)
_CLARK = (0, 9435, 10950, 6143, 3661, 1380, 1095, 535, 338, 408)
_SPREAD = "The report's standard deviations were guesses, and are not printed."
_ROUNDED_KEY = Tolerance(
    Basis.INPUTS,
    absolute=3.8,
    derivation="Table 2.4.2, which is the key, is rounded to thousands in each cell. An age sums "
    "up to 43 cells, so its error has a standard deviation of √(43 / 12). The tolerance is two.",
)
_CENTRED = (
    "The spread of 3 cm is that of section 4.4. The printed conversion is matched best with each "
    "class centred on its label, which is the same as making every age 0.5 cm longer. Like the "
    "report's, it finds forty times as many fish of age 2 as the otoliths do."
)


def _catch(model: Ageing) -> dict[int, float]:
    sample, found = model.current()
    return dict(zip(sample.ages.tolist(), found.catch[0], strict=True))


def _catch_at(age: int, model: Ageing) -> float:
    return _catch(model).get(age, 0.0)


def _tonnes(model: Ageing) -> float:
    lengths = model.current()[0].catch.lengths
    return float(lengths.pooled() @ (0.0111 * lengths.midpoints**2.952) / 1000)


def _converted(
    model: type[Ageing], printed: tuple[int, ...], within: float, **settings: Any
) -> Case:
    rows = []
    for age, value in enumerate(printed, start=1):
        near: dict[str, Any] = {"relative": within} if 2 <= age <= 5 else {}
        ours = partial(_catch_at, age)
        rows.append(Row(f"Catch at age {age}", value, ours, "thousands", reason=_SPREAD, **near))
    # 0.5 cm more at every age: L∞ + 0.5, with t0 moved to keep L∞ exp(k t0) as it was.
    growth = {"growth.l_inf": 89.6, "growth.t0": -0.71158}
    title = f"Icelandic haddock in 1993, aged by {model.method}"
    return Case(
        ICES_1995,
        "Table 4.2.1a",
        title,
        model,
        rows=tuple(rows),
        data=_HADDOCK,
        settings=growth | settings,
        note=_CENTRED,
    )


CASES = (
    Case(
        ICES_1995,
        "Table 4.2.1a",
        "Icelandic haddock in 1993, aged by otoliths",
        AgeLengthKey,
        rows=(
            Row(
                "Catch at ages 1 to 11",
                dict(enumerate(_OTOLITHS, start=1)),
                _catch,
                "thousands",
                absolute=3.01,
                within=_ROUNDED_KEY,
            ),
            Row("Weight of the catch", 46740, _tonnes, "t", within=digits(10), reference=46742.5),
        ),
        data=_HADDOCK,
    ),
    _converted(KimuraChikuni, _KIMURA_CHIKUNI, 0.09),
    _converted(Clark, _CLARK, 0.12),
)
_FIGURES = "The lengths appear only in figures."
OUT_OF_REACH = (
    OutOfReach(
        ICES_1995,
        "The haddock's other years (Table 4.2.1) and the tuna (Table 4.2.2), aged from lengths",
        _FIGURES,
        KimuraChikuni,
    ),
    OutOfReach(ICES_1995, "Slicing of haddock and cod (Tables 4.4.1 and 4.4.2)", _FIGURES, Slicing),
    OutOfReach(ICES_1995, "SP-Key of haddock and cod (Tables 4.4.1 and 4.4.2)", _FIGURES, SPKey),
)


add_cases(__name__, *CASES, *OUT_OF_REACH)
