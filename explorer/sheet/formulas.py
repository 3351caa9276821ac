"""Checking and moving the text of formulas, on openpyxl's tokens. The engine evaluates them."""

import re
from collections.abc import Iterator
from functools import lru_cache

from openpyxl.formula.tokenizer import Token, Tokenizer, TokenizerError
from openpyxl.formula.translate import Translator, TranslatorError

from explorer.data import InputError
from explorer.sheet import limits
from explorer.sheet.area import Area, Reshape, column_name

# They look outside the workbook, or give a different answer each time.
_REFUSED = frozenset(
    {"CALL", "CELL", "DDE", "FILTERXML", "IMAGE", "INFO", "PY", "REGISTER.ID", "RTD", "WEBSERVICE"}
    | {"NOW", "RAND", "RANDARRAY", "RANDBETWEEN"}
)
_ROW = re.compile(r"(?<=[A-Z$])[1-9][0-9]*(?![\w.(])")
_PIPE = re.compile(r"('[^']*'|[^'|]*)\|")
_CORNER = re.compile(r"(\$?)[A-Za-z]+(\$?)\d+")


class Formula(str):
    """A cell's formula, with its equals sign. A plain str is text, whatever it looks like."""

    __slots__ = ()


def tokens(formula: str) -> list[Token]:
    """Empty if the formula is too broken to split; the engine then shows it as an error."""
    try:
        return list(Tokenizer(formula).items)
    except (TokenizerError, IndexError):
        return []


def functions(formula: str) -> Iterator[str]:
    for token in tokens(formula):
        if token.type == Token.FUNC and token.subtype == Token.OPEN:
            yield re.sub(r"^(_XL[A-Z]+\.)+", "", token.value[:-1].upper().rpartition(":")[2])


def _area(token: Token, sheet: str) -> Area | None:
    if token.type != Token.OPERAND or token.subtype != Token.RANGE:
        return None
    return Area.find(token.value, sheet)  # None for a name, or whole rows or columns


def references(formula: str, sheet: str) -> list[Area]:
    return [area for token in tokens(formula) if (area := _area(token, sheet))]


def check_limits(formula: str, place: str) -> None:
    """Refuse a formula that could hurt the server."""
    if len(formula) > limits.LONGEST_FORMULA:
        raise InputError(f"{place}: a formula may have {limits.LONGEST_FORMULA:,} characters.")
    depth = 0
    for mark in re.findall(r'"[^"]*"|[(){}]', formula):
        depth += (mark in ("(", "{")) - (mark in (")", "}"))
        if depth > limits.DEEPEST_NESTING:
            raise InputError(f"{place}: brackets may nest {limits.DEEPEST_NESTING} deep.")
    for text in re.findall(
        r"\$?[A-Za-z]{1,3}\$?[1-9]\d{0,6}:\$?[A-Za-z]{1,3}\$?[1-9]\d{0,6}", formula
    ):
        if Area.parse(text).size > limits.LARGEST_RANGE:
            raise InputError(
                f"{place}: {text} is over the limit of {limits.LARGEST_RANGE:,} cells."
            )


def fault(formula: str) -> str | None:
    """Why the engine must not be given this formula. The cell then shows an error, and this hint.

    The engine stops reading at the first thing that it does not expect, so =0,5*2 would give 0.
    """
    return _fault(formula) if _fault(pattern(formula)) else None


def pattern(formula: str) -> str:
    """The same for all the formulas of a filled column, so that it is examined only once."""
    return _ROW.sub("1", formula)


@lru_cache(maxsize=1024)
def _fault(formula: str) -> str | None:
    items, depth, wanted_operand = tokens(formula), 0, True
    if not items:
        return "This formula is incomplete. Check its brackets and quotation marks."
    for token in items:
        if token.type == Token.WSPACE:
            continue
        opens = token.subtype == Token.OPEN
        depth += opens - (token.subtype == Token.CLOSE)
        if token.value == "," and token.type == Token.OP_IN:
            return "Formulas take a decimal point, not a comma: write 0.5."
        if token.value == ";" and "{" not in formula:
            return "Separate a function's arguments with commas, and write decimals with a point."
        if (opens or token.type == Token.OPERAND) and not wanted_operand:
            return f"An operator is missing before {token.value!r}. To multiply, write *."
        if token.subtype == Token.RANGE and "[" in token.value:
            return f"{token.value} points into another file or a table, which cannot be followed."
        if (
            token.type == Token.OPERAND
            and token.subtype == Token.RANGE
            and _PIPE.match(token.value)
        ):
            return f"{token.value} asks another program for a value, which is not allowed."
        if wanted_operand and token.type in (Token.OP_IN, Token.OP_POST):
            return f"A value is missing before {token.value!r}."
        wanted_operand = not (
            token.type in (Token.OPERAND, Token.OP_POST) or token.subtype == Token.CLOSE
        )
    if depth:
        return "A bracket is opened and never closed."
    if wanted_operand:
        return "This formula is incomplete: it ends with an operator."
    if refused := _REFUSED.intersection(functions(formula)):
        return f"{min(refused)} is not available: a model must depend on its own cells alone."
    return None


def moved(formula: str, rows: int, columns: int) -> Formula:
    """The formula as it reads when copied so far down and across."""
    try:
        return Formula(
            Translator(formula, "A1").translate_formula(row_delta=rows, col_delta=columns)
        )
    except TranslatorError:
        return Formula("=#REF!")
    except (TokenizerError, IndexError):
        return Formula(formula)


def reshaped(formula: str, sheet: str, change: Reshape) -> Formula:
    """The formula, on `sheet`, after rows or columns have been inserted or deleted."""
    items = tokens(formula)
    texts = [_reshaped(token, sheet, change) for token in items]
    return Formula("=" + "".join(texts)) if items else Formula(formula)


def _reshaped(token: Token, sheet: str, change: Reshape) -> str:
    area, text = _area(token, sheet), str(token.value)
    if area is None:
        if token.subtype == Token.RANGE and re.search(
            r"(^|!)\$?([A-Z]+:\$?[A-Z]+|\d+:\$?\d+)$", text, re.I
        ):
            if text.rpartition(":")[2].strip("$").isdigit() == (change.axis == "rows"):
                raise InputError(f"A formula uses all of {text}. Give it a range with ends first.")
        return text
    after = area.after(change)
    if after is None:
        return "#REF!"
    prefix, bang, address = text.rpartition("!")
    corners = iter((after.corner, (after.bottom, after.right)))

    def corner(found: re.Match[str]) -> str:
        row, column = next(corners)
        return f"{found[1]}{column_name(column)}{found[2]}{row}"

    return text if after == area else prefix + bang + _CORNER.sub(corner, address)
