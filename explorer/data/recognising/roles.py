"""What a column can stand for, and how its cells become numbers."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum

import numpy as np
from numpy.typing import NDArray

from explorer.data.errors import InputError
from explorer.data.recognising.grid import Cell, quote, show
from explorer.data.recognising.headers import (
    YEAR_NAMES,
    mention,
    phrases,
    split_unit,
    subject,
    words,
)
from explorer.data.recognising.numerals import (
    MARKS,
    is_missing,
    is_number,
    to_number,
    unmarked,
    year_of_date,
)

Values = NDArray[np.float64]
# From a column's distinct cells, counted, to the numbers that some stand for, and notes.
Translation = tuple[dict[Cell, float], list[str]]
Translator = Callable[[Mapping[Cell, int], str], Translation]

MISSING_CODES = (-1, -9, -11, -99, -999, -9999, -99.9, -999.9)
CV_NAMES = phrases("cv, cvs, c v")
ERROR_NAMES = phrases(
    "se, ses, s e, sd, s d, stdev, stderr, std dev, std err, std error, dev, sigma, error, errors, "
    "err, erro, erros, errores, erreur, erreurs, ee, ecart, desviacion, desvio, logse, logsd, "
    "selog, sdlog"
)
UNCERTAINTY_NAMES = (*CV_NAMES, *ERROR_NAMES)
_QUANTILE = re.compile(r"\b([lu] 9[05]|9[05] [lu]|[qp] (025|05|2 5|95)|97 5|975)\b")
# Columns that describe a series, or come out of a model, often carry the series' own name.
_NOT_OBSERVATIONS = UNCERTAINTY_NAMES + phrases(
    "std, var, variance, ci, ic, lcl, ucl, lci, uci, lower, upper, low, "
    "high, lo, hi, lwr, upr, min, max, log, ln, logcpue, lncpue, residual, residuals, resid, "
    "predicted, pred, fitted, fit, expected, cumulative, cum, percent, pct, proportion, "
    "weighting, timing, month, id, flag, rse, uncertainty"
)


class Kind(Enum):
    """The values that a role accepts."""

    YEAR = "year"
    AMOUNT = "amount"  # never negative, so a code such as -9 means missing
    NUMBER = "number"
    LEVEL = "level"  # one of the role's `levels`, written as a word or a code
    LABEL = "label"  # any name or number, as of a vessel


@dataclass(frozen=True)
class Role:
    """One part that columns play in a model's data.

    A header suits the role if it mentions one of `names` and, besides, none of `unless`; both are
    lower case without accents. A role with `many` keeps several columns apart, and one that `adds`
    sums those that the user chooses. `stand_in` is looked for when the role has no column.

    Failing `names`, a header that is `exactly` one of some vaguer names will do. `despite` lists
    words, such as "lower", that would otherwise mark a column as commentary. `translate` reads
    cells that are not plain numbers, and `levels` names coded values. A year joins the other
    columns, and so comes only once, unless it `repeats`. An index of `abundance` is judged by its
    numbers too.
    """

    name: str
    label: str
    kind: Kind = Kind.AMOUNT
    names: tuple[str, ...] = ()
    unless: tuple[str, ...] = ()
    many: bool = False
    required: bool = True
    adds: bool = False
    stand_in: "Role | None" = None
    exactly: tuple[str, ...] = ()
    despite: tuple[str, ...] = ()
    repeats: bool = False
    abundance: bool = False
    translate: Translator | None = field(default=None, repr=False)
    levels: Mapping[float, str] = field(default_factory=dict, compare=False)
    unit: str = field(default="", compare=False)  # unless the header or the dataset gives one

    @property
    def is_key(self) -> bool:
        """Whether it is a year that comes once, on which tables can be joined."""
        return self.kind is Kind.YEAR and not self.repeats

    @property
    def takes_several(self) -> bool:
        """Whether it may have more than one column. Each of several tables has its own years."""
        return self.many or self.adds or self.kind is Kind.YEAR

    def recognises(self, header: str) -> bool:
        """Whether `header` mentions one of its `names`, or is `exactly` one of its short ones."""
        return self.is_named_in(header) or words(split_unit(header)[0]) in self.exactly

    def is_exactly(self, header: str) -> bool:
        """Whether `header` is one of its `names` and no more, apart from a unit."""
        return words(split_unit(header)[0]) in self.names

    def is_named_in(self, header: str) -> bool:
        """Whether `header` mentions one of its `names`, and nothing that rules it out."""
        name, unit = map(subject, split_unit(header))
        if unit.endswith("per"):  # a catch in kg/h is a catch rate
            name += " per"
        found = mention(name, self.names)
        if found is None or is_commentary(header, self.despite):
            return False
        return not mention(f" {name} ".replace(f" {found} ", " "), self.unless)


YEAR = Role("year", "Year", Kind.YEAR, YEAR_NAMES)


def is_commentary(header: str, despite: Sequence[str] = ()) -> bool:
    """Whether a header names an error, a bound or a fitted value rather than observations."""
    texts = list(map(subject, split_unit(header)))
    marks = [m for m in _NOT_OBSERVATIONS if m not in despite] if despite else _NOT_OBSERVATIONS
    quantile = "lower" not in despite and _QUANTILE.search(" ".join(texts))
    percent = "%" in header and "%" not in despite
    return bool(percent or quantile) or any(mention(text, marks) for text in texts)


def read_values(
    cells: Sequence[Cell], role: Role, name: str, decimal: str, place: Callable[[int], str]
) -> tuple[Values, list[str]]:
    """A column's numbers, NaN where missing, and notes of what was assumed."""
    numbers: dict[Cell, float] = {"": np.nan}
    missing: Counter[str] = Counter()
    notes: dict[str, str] = {}
    counts = Counter(cells)
    meanings, said = role.translate(counts, name) if role.translate else ({}, [])
    numbers |= meanings
    for cell, count in counts.items():
        if cell in numbers:
            continue
        number = to_number(cell, decimal)
        if number is None and role.kind is Kind.YEAR and (number := year_of_date(cell)):
            notes.setdefault("date", f"Read {quote(cell)} as {number:.0f}, and so on.")
        if is_missing(cell) or (role.kind is Kind.AMOUNT and number in MISSING_CODES):
            missing[quote(cell) if number is None else show(number)] += count
            numbers[cell] = np.nan
        elif number is None or not _suits(number, role.kind):
            raise InputError(
                f"{place(cells.index(cell))}: {_complaint(cell, number, role, decimal)}"
            )
        else:
            numbers[cell] = number + 0.0  # turns -0.0 into 0.0
            if isinstance(cell, str) and unmarked(cell) != cell:
                notes.setdefault("mark", f"Ignored the footnote mark in {quote(cell)}.")
    return np.array([numbers[cell] for cell in cells], dtype=float), [
        *said,
        *notes.values(),
        *(
            f"Read {code} as missing in {counted(count, 'cell')} of {quote(name)}."
            for code, count in missing.items()
        ),
    ]


def _suits(number: float, kind: Kind) -> bool:
    if kind is Kind.YEAR:
        return number.is_integer() and 0 <= number <= 9999
    return kind in (Kind.NUMBER, Kind.LABEL) or (kind is Kind.AMOUNT and number >= 0)


def _complaint(cell: Cell, number: float | None, role: Role, decimal: str) -> str:
    if role.kind is Kind.YEAR:
        return f"{quote(cell)} is not a year. Write a whole number, such as 1990."
    if role.kind is Kind.LEVEL:
        return (
            f"{quote(cell)} is not a known {role.label.lower()}. Write one of "
            f"{quote_all(role.levels.values())}, or leave the cell empty."
        )
    if number is not None:
        return (
            f"{quote(cell)} is negative, and {role.label.lower()} cannot be. "
            "Correct it, or leave the cell empty if the value is missing."
        )
    if show(cell).startswith(("#", "=")):
        return f"{quote(cell)} is a formula without a result. Mend it and save again, or empty it."
    if is_number(cell) and to_number(cell, "," if decimal == "." else ".") is not None:
        return (
            f"{quote(cell)} is not a number with a decimal {MARKS[decimal]}. "
            "Use one decimal mark throughout."
        )
    return f"{quote(cell)} is not a number. Correct it, or leave the cell empty if it is missing."


def counted(number: int, noun: str) -> str:
    """'1 row', '1,200 rows'."""
    return f"{number:,} {noun}{'s' * (number != 1)}"


def quote_all(names: Iterable[str], limit: int = 8) -> str:
    """Quoted names for a message."""
    return list_some([quote(name) for name in names], limit)


def list_some(texts: Sequence[str], limit: int) -> str:
    """'a, b and 3 more'."""
    more = f" and {len(texts) - limit} more" if len(texts) > limit else ""
    return ", ".join(texts[:limit]) + more
