"""Numbers and years as people write them."""

import math
import re
from collections.abc import Iterable, Sequence
from itertools import islice, pairwise
from statistics import median

from explorer.data.errors import InputError
from explorer.data.recognising.grid import Cell, Row, quote, show
from explorer.data.recognising.headers import phrases

MARKS = {".": "point", ",": "comma"}
_EVIDENCE = 2000
_COMMENT = re.compile(r"#(?!N/[AD]|NV|[A-Z/0]+[!?])|//|%")
_SPACES = " \u00a0\u2009\u202f'’"
_MINUSES = "−–‐‑－"
_FOOTNOTE_MARKS = "*†‡⁰¹²³⁴⁵⁶⁷⁸⁹ᵃᵇᶜ"
_MISSING_WORDS = frozenset(
    phrases(
        "na, n/a, n.a., n.a, nan, #n/a, #n/d, #nv, <na>, null, none, nd, n/d, n.d., s/d, s.d., "
        "missing, -, --, ---, –, —, −, ., .., ..., …, ?, *"
    )
)


def _pattern(decimal: str, other: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?P<gap>[{other}{_SPACES}])\d{{3}}(?:(?P=gap)\d{{3}})*"
    if decimal == ".":
        grouped += r"|[1-9]\d?(?:,\d\d)+,\d{3}"  # lakhs and crores
    return re.compile(
        rf"[+\-{_MINUSES}]?(?:(?:\d+|{grouped})(?:[{decimal}]\d+|\.(?<=[{decimal}]))?|[{decimal}]\d+)"
        rf"(?:[eE][+\-{_MINUSES}]?\d+)?"
    )


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_TO_PYTHON = {
    decimal: str.maketrans(
        {decimal: ".", other: None} | dict.fromkeys(_SPACES) | dict.fromkeys(_MINUSES, "-")
    )
    for decimal, other in (".,", ",.")
}
_DATES = (
    re.compile(r"(\d{4})([-/.])\d\d?\2\d\d?(?:[ T][\d:.+Z-]+)?"),
    re.compile(r"\d\d?([-/.])\d\d?\1(?P<year>\d{4})(?: [\d:]+(?: [AP]M)?)?"),
    re.compile(r"\d\d?[- ][^\W\d]{3,10}\.?[- ](?P<year>\d{4})"),
)
_SEASON = re.compile(r"(\d{4}) ?[-/–] ?(\d\d|\d{4})")
_BOUND = r"(\d{1,4}(?:[.,]\d\d?)?)"
_RANGE = re.compile(rf"[\[(]?{_BOUND} ?(?:[-–—]|to|a|à) ?<?{_BOUND}[\])\[]?")
_OPEN = re.compile(rf"{_BOUND} ?(?:\+|plus)|(?:>=?|≥) ?{_BOUND}")


def is_missing(cell: Cell) -> bool:
    """Whether `cell` is empty, or holds a word for a missing value."""
    return isinstance(cell, str) and (not cell or cell.lower() in _MISSING_WORDS)


def is_comment(row: Row) -> bool:
    """Whether `row` starts with the mark of a comment."""
    return isinstance(row[0], str) and bool(_COMMENT.match(row[0]))


def counts_rows(cells: Sequence[Cell]) -> bool:
    """Whether cells only number the rows, as R and pandas do when they save a table."""
    texts = list(map(show, cells))
    counts = ([str(i + first) for i in range(len(texts))] for first in (0, 1))
    return len(texts) > 2 and texts in counts


def unmarked(text: str) -> str:
    """Text without a trailing footnote mark."""
    return text.rstrip(_FOOTNOTE_MARKS).rstrip()


def to_number(cell: Cell, decimal: str) -> float | None:
    """The finite number in a cell under one decimal mark, or None."""
    if isinstance(cell, str):
        if decimal == "." and cell.replace(".", "", 1).isdecimal():  # the usual case
            cell = float(cell)
        elif _PATTERNS[decimal].fullmatch(text := unmarked(cell)):
            cell = float(text.translate(_TO_PYTHON[decimal]))
        else:
            return None
    return cell if math.isfinite(cell) else None


def any_number(cell: Cell) -> float | None:
    """With a decimal point or else a comma: for ages and codes, which never have thousands."""
    number = to_number(cell, ".")
    return to_number(cell, ",") if number is None else number


def is_number(cell: Cell) -> bool:
    """Whether a cell is a number under either decimal mark."""
    if not isinstance(cell, str):
        return True
    if cell.replace(".", "", 1).isdecimal():  # the usual case, without a regular expression
        return True
    text = unmarked(cell)
    return bool(_PATTERNS["."].fullmatch(text) or _PATTERNS[","].fullmatch(text))


def year_of_date(cell: Cell) -> float | None:
    """The year of a date, or the first year of a season such as 1990/91."""
    if not isinstance(cell, str):
        return None
    text = unmarked(cell)
    if season := _SEASON.fullmatch(text):
        return float(season[1]) if str(int(season[1]) + 1).endswith(season[2]) else None
    for pattern in _DATES:
        if date := pattern.fullmatch(text):
            return float(date.groupdict().get("year") or date[1])
    return None


def midpoint(cell: Cell) -> float | None:
    """The middle of a class such as 20-24."""
    if not (found := _RANGE.fullmatch(show(cell))):
        return None
    lower, upper = (float(bound.replace(",", ".")) for bound in found.groups())
    return (lower + upper) / 2 if lower < upper and not calendar_year(lower) else None


def open_class(cell: Cell) -> float | None:
    """The start of a class with no end, such as 10+."""
    found = _OPEN.fullmatch(show(cell))
    return float((found[1] or found[2]).replace(",", ".")) if found else None


def is_last_class(cell: Cell) -> bool:
    """Whether a cell is a plus group that does not give its age."""
    return isinstance(cell, str) and cell.lower() in ("+gp", "+ gp", "+grp", "+group")


def is_first_class(cell: Cell) -> bool:
    """Whether a cell is a class with no start, such as <20."""
    return isinstance(cell, str) and cell[:1] in ("<", "≤") and is_number(cell.lstrip("<≤= "))


def class_value(cell: Cell) -> float | None:
    """A number, or roughly where a class lies, for telling what a row of labels is."""
    readings = (any_number(cell), midpoint(cell), open_class(cell))
    return next((number for number in readings if number is not None), None)


def is_value(cell: Cell) -> bool:
    """Whether a cell is a number, a date or a class, as opposed to words."""
    if is_number(cell) or is_first_class(cell) or is_last_class(cell):
        return True
    return any(read(cell) is not None for read in (year_of_date, midpoint, open_class))


def calendar_year(cell: Cell) -> float | None:
    """The cell as a plausible calendar year, or None."""
    year = any_number(cell) or year_of_date(cell)
    return year if year and year.is_integer() and 1500 <= year <= 2200 else None


def are_years(cells: Iterable[Cell]) -> bool:
    """Whether cells look like a run of calendar years, and not merely like catches near 2000."""
    found = [calendar_year(cell) for cell in set(cells) if not is_missing(cell)]
    years = sorted({year for year in found if year})
    if len(years) < max(2, 0.7 * len(found)):
        return False
    return median(later - earlier for earlier, later in pairwise(years)) <= 3


def decimal_evidence(cells: Iterable[Cell]) -> tuple[dict[str, int], str | None]:
    """How many different cells need each decimal mark, and one that could be read both ways."""
    votes: dict[str, int] = {}
    doubtful = None
    marked = (cell for cell in cells if isinstance(cell, str) and ("." in cell or "," in cell))
    # A later cell that disagrees is refused when it is read.
    for cell in dict.fromkeys(islice(marked, _EVIDENCE)):
        fits = [mark for mark in MARKS if _PATTERNS[mark].fullmatch(unmarked(cell))]
        if len(fits) == 1:
            votes[fits[0]] = votes.get(fits[0], 0) + 1
        elif fits:
            doubtful = doubtful or cell
    return votes, doubtful


def both_readings(text: str) -> str:
    """Spell out the two meanings of a number like 1,234."""
    small, large = sorted((to_number(text, mark) or 0.0 for mark in MARKS), key=abs)
    return f"{quote(text)} could be {small:.15g} or {large:.15g}"


def parse_number(text: str) -> float:
    """One number as a person types it: 0.25, 0,25, 1 200, 1e3.

    A lone point is a decimal point. 1,200 could be either of two numbers, and is refused.
    """
    text = text.strip()
    point, comma = to_number(text, "."), to_number(text, ",")
    number = comma if point is None else point
    if number is None or unmarked(text) != text:
        raise InputError(f"{quote(text)} is not a number. Type one like 0.25, 1200 or 1e3.")
    if "," in text and comma is not None and comma != number:
        raise InputError(f"{both_readings(text)}. Type the one you mean.")
    return number
