"""Formulas as an .xlsx file spells them, against formulas as people type them.

The engine, like today's Excel, works on whole arrays. In a file only a formula marked as an array
does: in any other, a range where one value is wanted means its cell in the same row or column.
"""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

from explorer.sheet import formulas
from explorer.sheet.area import Area, Cell
from explorer.sheet.formulas import Formula, Token


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


_TAKE_ONE_VALUE = _words(
    "ABS ATAN COS EXP GAMMALN IF IFERROR INT LN LOG LOG10 MOD POWER ROUND SIGN SIN SQRT TAN TANH"
)
_TAKE_RANGES = _words(
    "AVERAGE AVERAGEIF CORREL COUNT COUNTA COUNTIF DEVSQ GEOMEAN HLOOKUP INDEX INTERCEPT LOOKUP "
    "MATCH MAX MEDIAN MIN PRODUCT RSQ SLOPE STDEV STDEV.P STDEV.S STEYX SUM SUMIF SUMIFS "
    "SUMPRODUCT SUMSQ SUMXMY2 VAR VAR.P VAR.S VLOOKUP"
)
_MAKE_ARRAYS = _words("INDIRECT LAMBDA LET MAKEARRAY MUNIT OFFSET SEQUENCE TEXTSPLIT")
_BINDS = re.compile(r"\b(LET|LAMBDA)\(", re.I)
_PREFIX = re.compile(r"_xl(fn|ws|pm|udf)\.(?!SINGLE\(|ANCHORARRAY\()", re.I)
_NAME = re.compile(r"(?:[^\W\d]|\\)[\w.\\?]*")


@dataclass(frozen=True)
class _Placed:
    """A token, the functions around it (outermost first), and whether it is a whole argument."""

    token: Token
    inside: tuple[str, ...]
    alone: bool


def _placed(formula: str) -> Iterator[_Placed]:
    items = formulas.tokens(formula)
    solid = [token for token in items if token.type != Token.WSPACE]
    alone = {
        id(token)
        for before, token, after in zip(solid, solid[1:], solid[2:], strict=False)
        if (before.subtype == Token.OPEN or before.type == Token.SEP)
        and (after.subtype == Token.CLOSE or after.type == Token.SEP)
    }
    opened: list[str] = []
    for token in items:
        if token.subtype == Token.CLOSE and opened:
            opened.pop()
        yield _Placed(token, tuple(filter(None, opened)), id(token) in alone)
        if token.subtype == Token.OPEN:
            opened.append(token.value[:-1].upper())


def is_name(text: str) -> bool:
    """Whether an operand is a name, with or without a sheet, rather than a reference."""
    name = text.rpartition("!")[2]
    return bool(_NAME.fullmatch(name)) and not Area.find(name)


def needs_array(formula: str, ranges: frozenset[str]) -> bool:
    """Whether a file must mark this as an array formula. `ranges` are names, in lower case."""
    for placed in _placed(formula):
        text = placed.token.value
        if placed.token.type == Token.ARRAY or text[:-1].upper() in _MAKE_ARRAYS:
            return True
        if placed.token.subtype == Token.RANGE and (":" in text or text.casefold() in ranges):
            taken = placed.alone and placed.inside and placed.inside[-1] in _TAKE_RANGES
            summed = "SUMPRODUCT" in placed.inside and not {"IF", "IFERROR"} & set(placed.inside)
            if not (taken or summed):
                return True
    return False


def for_file(formula: str, names: frozenset[str]) -> str:
    """In capitals, so that XlsxWriter sees which functions need a prefix, and with LET's marked."""
    binds = _BINDS.search(formula)

    def spelled(token: Token) -> str:
        text: str = token.value
        if token.type == Token.FUNC and token.subtype == Token.OPEN:
            return formulas.function_name(token) + "("
        if token.subtype == Token.RANGE and binds and is_name(text):
            return text if text.casefold() in names else f"_xlpm.{text}"
        return text

    return str(formulas.rewritten(formula, spelled))


def from_file(
    formula: str,
    sheet: str,
    cell: Cell | None,
    names: Mapping[str, Area],
    rename: Callable[[str], str],
) -> Formula:
    """As a person would type it. `cell` is where it stands, or None for an array formula.

    `rename` gives what to write for a name, and `names` are the results' areas, in lower case.
    """

    def spelled(placed: _Placed) -> str:
        text: str = placed.token.value
        if placed.token.type == Token.FUNC or text.startswith("_xlpm."):
            return _PREFIX.sub("", text)
        if placed.token.subtype != Token.RANGE:
            return text
        text = rename(text) if is_name(text) else text
        if cell and _TAKE_ONE_VALUE.issuperset(placed.inside):
            area = names.get(text.casefold()) or Area.find(text, sheet)
            if area and area.size > 1:
                return _in_line(area, sheet, cell)
        return text

    texts = [spelled(placed) for placed in _placed(formula)]
    return Formula("=" + "".join(texts) if texts else formula)


def _in_line(area: Area, sheet: str, cell: Cell) -> str:
    row = area.top if area.shape[0] == 1 else cell[0]
    column = area.left if area.shape[1] == 1 else cell[1]
    if not (area.top <= row <= area.bottom and area.left <= column <= area.right):
        return "#VALUE!"
    found = Area.at(area.sheet, row, column)
    return found.address() if area.sheet == sheet else found.place
