"""ICES (1999), 1995 meeting: cohort analysis of the simulated tuna and of Icelandic haddock."""

from functools import partial
from typing import Any

import numpy as np

from explorer.data import STOCK_AT_AGE, at_age, dataset
from explorer.equations import Array, vpa
from explorer.families.vpa.untuned import VPA
from explorer.published.case import Case
from explorer.published.papers import ICES_1995
from explorer.published.registry import add_cases
from explorer.published.row import Row, by_row

_TUNA, _HADDOCK = "tuna-at-age", "icelandic-haddock-at-age"
_TUNA_SELECTION = [0.0677 / 0.38, 0.2009 / 0.38, 0.3626 / 0.38, *[1.0] * 7]
_OFFICIAL_F = [0.52, 0.79, 0.64, 0.66, 0.66, 0.59, 0.62, 0.72, 0.67]  # 1985 to 1993
_OFFICIAL_RECRUITS = {1985: 41287.0, 1986: 88008.0}
_WORST = "Worst error in the 150 true numbers"
_ROUNDED = "The printed catches are rounded to whole fish."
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


CASES = (
    Case(
        ICES_1995,
        "Table 2.5.2",
        "Tuna, cohort analysis from the true F",
        None,
        [
            Row(f"{_WORST}, exact", 0, partial(_tuna, True), "%", absolute=0.2, reason=_ROUNDED),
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
                absolute=0.2,
                reason=_ROUNDED,
            )
        ],
        data=_TUNA,
        settings={"method": "exact", "terminal_f": 0.38, "selection": _TUNA_SELECTION},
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


add_cases(__name__, *CASES)
