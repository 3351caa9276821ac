"""ICES (1999), Cooperative Research Report 230, 1995 meeting: the modified DeLury runs."""

from collections.abc import Callable
from typing import Any

from explorer.data import dataset
from explorer.families.delury.model import DeLury
from explorer.published.case import Case, OutOfReach
from explorer.published.papers import ICES_1995
from explorer.published.registry import add_cases
from explorer.published.row import Row, by_row
from explorer.published.tolerance import Basis, Tolerance, digits

_SPRING, _FALL = "gulf-of-maine-cod-spring", "gulf-of-maine-cod-fall"
_SPRING_SHARE = 0.59  # Figure 3.6.2
_WORDS = {
    "recruits": ("Recruits", "millions"),
    "f_full": ("Fully recruited F", "per year"),
    "biomass": ("Exploitable biomass", "thousand t"),
}

# The MDLU columns of Tables 7.1.1, 7.1.2 and 7.1.8, as printed.
_MAINE = {
    "recruits": "3.5 8.775 6.991 2.867 4.046 2.204 5.221 5.504 8.749 10.411 1.773 3.692 2.014",
    "f_full": "0.51 0.75 0.55 0.63 0.79 0.64 0.79 0.87 1.25 0.98 0.84 1.07",
    "biomass": "52.36 42.95 35.89 38.19 26.33 19.16 14.46 15.65 19.38 21.24 28.82 19.7 14.29",
}
_ICELAND = {
    "recruits": "148.93 162.2 230.79 319.66 133.93 58.22 74.31 109.38 125.55 39.97",
    "f_full": "0.33 0.32 0.36 0.4 0.39 0.41 0.56 0.64 0.7",
    "biomass": "842 889 718 753 898 823 563 394 321 302",
}
_REDFISH = {
    "recruits": "85.509 96.468 86.64 73.45 63.908 48.044 52.668 45.052 45.162 42.897",
    "f_full": "0.38 0.41 0.45 0.58 0.43 0.53 0.52 0.7 0.69",
    "biomass": "182.618 182.239 184.26 170.108 141.095 129.272 104.914 94.44 74.213 67.429",
}


_BEYOND_ROUNDING = (
    "The gap is small, but more than rounding explains. The report does not say how closely its "
    "search converged."
)
_COARSE_INDEX = (
    "The indices have only three figures. To half the last printed place we add two standard "
    "deviations of the row's most sensitive value, when the inputs move at random within their "
    "rounding."
)


def _redfish(last_place: float, moved: float) -> dict[str, Any]:
    within = Tolerance(
        Basis.INPUTS, absolute=last_place / 2, relative=moved, derivation=_COARSE_INDEX
    )
    return {"within": within, "relative": 0.002}


def _cod(bound: float = 0.002) -> dict[str, Any]:
    return {"relative": bound, "reason": _BEYOND_ROUNDING}


def _q(printed: float, reference: float, terms: dict[str, Any]) -> Row:
    return Row("Catchability q", printed, "q", reference=reference, **terms)


def _series(
    first: int,
    printed: dict[str, str],
    terms: dict[str, dict[str, Any]],
    read: Callable[[str], Callable[[Any], object]] = by_row,
    misprint: tuple[str, int, float, str] | None = None,
) -> list[Row]:
    """A misprint is a column, a year, the value that was meant, and the evidence."""
    rows = []
    for name, text in printed.items():
        values, (label, unit) = dict(enumerate(map(float, text.split()), first)), _WORDS[name]
        within = {"within": digits(0.01)} if name == "f_full" else terms[name]
        if misprint and misprint[0] == name:
            _, year, meant, why = misprint
            wrong, right = {year: values.pop(year)}, {year: meant}
            reason = f"Evidently a misprint for {meant}: {why}"
            corrected = within | {"reason": reason}
            rows += [
                Row(f"{label}, other years", values, read(name), unit, **within),
                Row(f"{label}, {year}", wrong, read(name), unit, reason=reason),
                Row(f"{label}, {year}, corrected", right, read(name), unit, **corrected),
            ]
        else:
            rows.append(Row(label, values, read(name), unit, **within))
    return rows


def _with_fall(spring: DeLury) -> tuple[DeLury, DeLury]:
    fall = DeLury(dataset(_FALL))
    fall.fit()
    return spring, fall


def _combined(column: str) -> Callable[[tuple[DeLury, DeLury]], dict[int, float]]:
    def read(models: tuple[DeLury, DeLury]) -> dict[int, float]:
        spring, fall = map(by_row(column), models)
        return {y: _SPRING_SHARE * spring[y] + (1 - _SPRING_SHARE) * fall[y] for y in spring}

    return read


def _case(table: str, title: str, data: str, *rows: Row, **more: Any) -> Case:
    return Case(ICES_1995, table, f"DeLury, {title}", DeLury, rows, data=data, fitted=True, **more)


_LATE_CATCH = (
    "The report's equation takes the catch at the time of the survey, but its runs take it at "
    "mid-year, as here. The weights that its figures label 1, 1, 4 put 4 on the process errors."
)

CASES = (
    _case("Section 3.6", "spring cod", _SPRING, _q(0.1573, 0.15744, _cod()), note=_LATE_CATCH),
    _case("Section 3.6", "fall cod", _FALL, _q(0.2192, 0.219301, _cod()), note=_LATE_CATCH),
    _case(
        "Table 7.1.1",
        "both cod surveys",
        _SPRING,
        *_series(1982, _MAINE, dict.fromkeys(_MAINE, _cod(0.004)), _combined),
        Row(
            "Exploitable biomass, 1994, to the nearest thousand t",
            {1994: 14},
            _combined("biomass"),
            "thousand t",
            within=digits(1),
            table="3.7.1",
        ),
        study=_with_fall,
        note="Each series is 0.59 of the spring run and 0.41 of the fall run, as in Figure 3.6.2.",
    ),
    _case(
        "Table 7.1.2",
        "Icelandic cod",
        "icelandic-cod-stages",
        _q(0.4289, 0.428906, {"within": digits(0.0001)}),
        *_series(
            1985,
            _ICELAND,
            dict.fromkeys(_ICELAND, _cod()),
            misprint=("recruits", 1990, 56.22, "that year's printed biomass agrees with 56.2."),
        ),
    ),
    _case(
        "Table 7.1.8",
        "golden redfish",
        "sebastes-marinus-stages",
        _q(0.4219, 0.422057, _redfish(0.0001, 0.00057)),
        *_series(
            1985,
            _REDFISH,
            {"recruits": _redfish(0.001, 0.004), "biomass": _redfish(0.001, 0.0017)},
            misprint=(
                "f_full",
                1988,
                0.56,
                "the printed recruits and biomass all agree with ours.",
            ),
        ),
        Row(
            "Exploitable biomass, 1994, in the summary",
            75,
            "last_biomass",
            "thousand t",
            reason="It is near the 1993 value of Table 7.1.8, which gives 67.429 for 1994.",
            table="3.7.1",
        ),
    ),
)

OUT_OF_REACH = (
    OutOfReach(
        ICES_1995,
        "The bootstrap intervals of the DeLury runs (section 3.6)",
        "They appear only as figures.",
        DeLury,
    ),
)


add_cases(__name__, *CASES, *OUT_OF_REACH)
