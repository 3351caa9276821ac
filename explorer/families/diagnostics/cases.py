"""ICES (1999), Cooperative Research Report 230: the 1995 meeting's diagnostics, section 6."""

from collections.abc import Callable
from operator import attrgetter
from typing import Any

import numpy as np

from explorer.equations import Array
from explorer.families.diagnostics import equations
from explorer.families.diagnostics.equations import FTest
from explorer.families.diagnostics.model import Diagnostics
from explorer.published.case import Case, OutOfReach
from explorer.published.papers import ICES_1995
from explorer.published.registry import add_cases
from explorer.published.row import Row
from explorer.published.tolerance import EXACT, digits

# The North Sea haddock surveys, which end in 1994: their years and ages, and CALM's total and
# residual degrees of freedom.
_SURVEYS = {
    "English": (13, 8, 103, 66),
    "Scottish": (13, 7, 90, 55),
    "International": (12, 5, 59, 30),
}
_TERMS = {
    "survey": 2,
    "year class": 19,
    "age": 7,
    "year": 11,
    "survey × year class": 33,
    "survey × age": 10,
    "survey × year": 21,
}
_SHAPES = (
    "The indices are not printed. Degrees of freedom depend only on the shape of the tables, so "
    "these are from random numbers in tables of the stated shapes."
)
_REBUILT = (
    "The survey's biomass is not printed, and is reconstructed from the indices and weights of "
    "table 3.6.3."
)

# Gulf of Maine cod, 1982 to 1992: biomass (t, table 7.1.1) and the spring survey (kg a tow).
COD_BIOMASS = 52360, 42950, 35890, 38190, 26330, 19160, 14460, 15650, 19380, 21240, 28820
COD_SURVEY = 9.2339, 9.8553, 5.5317, 7.7265, 3.2411, 2.4183, 3.3288, 2.629, 3.3304, 3.551, 8.3049

# Unit 1 redfish, 1990 to 1993 down and 25 to 40 cm across (table 4.6.1).
_CAUGHT = (
    (36, 103, 163, 167, 121, 73, 55, 52, 45, 47, 37, 28, 20, 14, 11, 7),
    (16, 48, 109, 158, 150, 116, 79, 62, 53, 52, 43, 29, 23, 17, 12, 8),
    (11, 36, 85, 133, 151, 125, 87, 63, 55, 52, 44, 38, 30, 23, 18, 11),
    (8, 23, 59, 130, 166, 149, 103, 65, 46, 43, 38, 30, 29, 22, 18, 12),
)
_SEEN = (
    (11, 24, 42, 59, 53, 34, 20, 13, 10, 11, 12, 14, 10, 9, 8, 4),
    (5, 8, 17, 27, 34, 29, 21, 13, 10, 7, 7, 7, 5, 5, 3, 3),
    (16, 23, 42, 66, 70, 63, 44, 39, 22, 19, 16, 10, 12, 6, 6, 4),
    (54, 57, 72, 72, 71, 87, 85, 53, 35, 25, 17, 13, 9, 8, 5, 3),
)
# Millions of fish (table 3.6.7), and the sums of table 4.6.1 that they correspond to: the whole
# catch, and the survey from 26 cm.
_CATCH_TOTALS = (151.168, 139.284, 170.26, 111.855), (1000, 999, 1001, 1000)
_SURVEY_TOTALS = (755.398, 338.619, 355.809, 200.009), (332, 200, 446, 616)


def _shaped(years: int, ages: int, seed: int = 0) -> Array:
    table = np.full((13, 8), np.nan)
    table[-years:, :ages] = np.random.default_rng([seed, years, ages]).lognormal(size=(years, ages))
    return table


def _calm(_: Any) -> dict[str, dict[str, FTest]]:
    tables = {name: _shaped(*shape[:2]) for name, shape in _SURVEYS.items()}
    alone = {name: equations.analysis_of_variance([index]) for name, index in tables.items()}
    return alone | {"all": equations.analysis_of_variance(list(tables.values()))}


def _count(what: str, printed: int, ours: Callable[[Any], int]) -> Row:
    return Row(what, printed, ours, "degrees of freedom", within=EXACT)


def _survey_rows(name: str) -> tuple[Row, Row]:
    def residual(found: Any) -> int:
        return int(found[name]["year"].residual_df)

    def total(found: Any) -> int:
        return residual(found) + sum(int(test.df) for test in found[name].values())

    return (
        _count(f"{name} survey, total", _SURVEYS[name][2], total),
        _count(f"{name} survey, residual", _SURVEYS[name][3], residual),
    )


def _term_row(term: str) -> Row:
    return _count(f"All surveys, {term}", _TERMS[term], lambda found: found["all"][term].df)


def _interaction(_: Any) -> dict[int, FTest]:
    return {
        years: equations.interaction_as_reported(_shaped(years, 5)[-years:, :5])
        for years in (12, 13)
    }


def _regression_row(what: str, printed: float, name: str, reference: float) -> Row:
    within: dict[str, Any] = {"within": digits(0.001), "absolute": 0.006, "reference_within": 1e-3}
    return Row(what, printed, attrgetter(name), reference=reference, reason=_REBUILT, **within)


def _redfish(_: Any) -> Array:
    catch, survey = (
        np.array(shares) * np.divide(*totals)[:, None]
        for shares, totals in ((_CAUGHT, _CATCH_TOTALS), (_SEEN, _SURVEY_TOTALS))
    )
    return equations.relative_f(catch, survey, np.arange(25.0, 41.0))


CASES = (
    Case(
        ICES_1995,
        "Section 6.4",
        "Diagnostics: CALM of three haddock surveys",
        None,
        rows=(
            *(row for name in _SURVEYS for row in _survey_rows(name)),
            *map(_term_row, _TERMS),
            _count("All surveys, residual", 151, lambda found: found["all"]["year"].residual_df),
        ),
        study=_calm,
        note=_SHAPES,
    ),
    Case(
        ICES_1995,
        "Section 6.5",
        "Diagnostics: the nonlinear interaction test",
        None,
        rows=(
            _count("12 years, the interaction", 9, lambda found: found[12].df),
            _count("12 years, residual", 18, lambda found: found[12].residual_df),
            _count("13 years, the interaction", 10, lambda found: found[13].df),
            _count("13 years, residual", 20, lambda found: found[13].residual_df),
        ),
        study=_interaction,
        note=f"{_SHAPES} That five ages were used is inferred from the printed values.",
    ),
    Case(
        ICES_1995,
        "Table 6.8.1 D",
        "Diagnostics: outliers in Gulf of Maine cod",
        None,
        rows=(
            _regression_row("Intercept", 9.079, "intercept", 9.0825),
            _regression_row("Its standard error", 0.203, "intercept_se", 0.2084),
            _regression_row("Slope", 0.704, "slope", 0.7052),
            _regression_row("The slope's standard error", 0.124, "slope_se", 0.1276),
            _regression_row("Correlation", 0.884, "r", 0.8789),
            _regression_row("Residual standard deviation", 0.21, "residual_sd", 0.2148),
        ),
        study=lambda _: equations.Regression.of(np.log(COD_SURVEY), np.log(COD_BIOMASS)),
        note="The regression is over the 11 years from 1982 to 1992.",
    ),
    Case(
        ICES_1995,
        "Table 7.1.7",
        "Diagnostics: relative F of Unit 1 redfish",
        None,
        rows=(
            Row(
                "Relative F",
                {1990: 0.15, 1991: 0.37, 1992: 0.48, 1993: 0.83},
                _redfish,
                reference={1990: 0.179, 1991: 0.378, 1992: 0.473, 1993: 0.522},
                reference_within=3e-3,  # the reference has three decimals
                reason="The range of lengths is not stated, and it matters: ours is 25 to 40 cm. "
                "Both series rise every year.",
            ),
        ),
    ),
)

OUT_OF_REACH = (
    OutOfReach(
        ICES_1995,
        "CALM's sums of squares, and the interaction test's F of 6.11, 3.16 and 3.01",
        "The North Sea haddock indices are not printed.",
        Diagnostics,
    ),
    OutOfReach(
        ICES_1995,
        "The performance display, right-left ratio, Q-window, relative q and table 6.8.1 A to C",
        "They appear only as figures, or their data are not printed. Simulations test them.",
        Diagnostics,
    ),
)


add_cases(__name__, *CASES, *OUT_OF_REACH)
