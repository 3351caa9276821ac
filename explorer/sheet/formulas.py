"""Checking and moving the text of formulas, on openpyxl's tokens. The engine evaluates them."""

import math
import re
from collections.abc import Callable, Iterator
from functools import lru_cache

from openpyxl.formula.tokenizer import Token
from openpyxl.formula.translate import Translator, TranslatorError

from explorer.data import InputError
from explorer.sheet import limits, terms
from explorer.sheet.area import Area
from explorer.sheet.functions import KNOWN, PASS_ON, Function
from explorer.sheet.terms import NAME, NUMBER, WHOLE_LINES, Group, Term, function_name, tokens

_OUTSIDE = frozenset(
    {"CALL", "CELL", "DDE", "FILTERXML", "IMAGE", "INFO", "PY", "REGISTER.ID", "RTD", "WEBSERVICE"}
)
RANDOM = frozenset({"RAND", "RANDBETWEEN"})
_REFER = PASS_ON | {"ANCHORARRAY", "INDEX", "INDIRECT", "LET", "OFFSET", "SINGLE", "XLOOKUP"}
_NOT_AVAILABLE = "{} is not available: a model must depend on its own cells alone."
_ROW = re.compile(r"[1-9](?<=[A-Z$].)[0-9]*(?![\w.(])")  # a search is quickest from the digit
_LARGE_POWER = re.compile(r"E(?<=[\d.]E)\d{3}")
_WRONG_WORDS = (
    (
        re.compile(r".*\["),
        "points into another file or a table, which cannot be followed. To group terms, write ( )",
    ),
    (re.compile(r"('[^']*'|[^'|]*)\|"), "asks another program for a value, which is not allowed"),
    (re.compile(r"(?![\d.]+[Ee]$)[\d.][^:!]*$"), "is missing an operator. To multiply, write *"),
    (re.compile("@"), "is not available: refer to the one cell that you mean"),
)
_SHEET = r"(?:(?:'(?:[^']|'')+'|[\w.]+(?::[\w.]+)?)!)?"
_END = rf"{_SHEET}(?:\$?[A-Za-z]{{1,3}}\$?[1-9][0-9]*|{NAME.pattern})"
_OPERAND = re.compile(rf"{_SHEET}(?:{WHOLE_LINES.pattern})|{_END}(?::{_END})*")
_CONSTANT = rf' *(?:[-+]?{NUMBER.pattern}|"(?:[^"]|"")*"|TRUE|FALSE|#[A-Z/0]+[!?]?) *'
_CONSTANTS = re.compile(rf"\{{{_CONSTANT}(?:[,;]{_CONSTANT})*\}}", re.I)
_ACROSS_SHEETS = re.compile(r"('[^']*:[^']*'|[\w.]+:[\w.]+)![^!]*")
_LONGEST_QUOTE = 255  # characters of text in a formula, as in Excel


class Formula(str):
    """A cell's formula, with its equals sign. A plain str is text, whatever it looks like."""

    __slots__ = ()


def functions(formula: str) -> Iterator[str]:
    """The names of the functions that `formula` calls."""
    for token in tokens(formula):
        if token.type == Token.FUNC and token.subtype == Token.OPEN:
            yield function_name(token)


def _area(token: Token, sheet: str) -> Area | None:
    if token.type != Token.OPERAND or token.subtype != Token.RANGE:
        return None
    return Area.find(token.value, sheet)  # None for a name, or whole rows or columns


def references(formula: str, sheet: str) -> list[Area]:
    """The areas that `formula` refers to, if it stands on `sheet`."""
    return [area for token in tokens(formula) if (area := _area(token, sheet))]


def check_limits(formula: str, place: str) -> None:
    """Refuse a formula that could hurt the server."""
    if len(formula) > limits.LONGEST_FORMULA:
        raise InputError(f"{place}: a formula may have {limits.LONGEST_FORMULA:,} characters.")
    depth = 0
    for mark in re.findall(r"""[(){}]|"[^"]*"|'[^']*'""", formula):
        depth = max(depth + (mark in ("(", "{")) - (mark in (")", "}")), 0)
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
    return _fault(formula) if _fault(alike(formula)) else None


def alike(formula: str) -> str:
    """Its pattern, unless that would take a large exponent for a row."""
    return formula if _LARGE_POWER.search(formula) else pattern(formula)


def pattern(formula: str) -> str:
    """The same for all the formulas of a filled column, so that it is examined only once."""
    return _ROW.sub("1", formula)


@lru_cache(maxsize=1024)
def _unsound(formula: str) -> str | None:
    items, wanted_operand = tokens(formula), True
    if not items:
        return "This formula is incomplete. Check its brackets and quotation marks."
    opened: list[str] = []
    callable_ = False
    for token in items:
        if token.type == Token.WSPACE:
            continue
        if hint := _misspelled(token):
            return hint
        opens = token.subtype == Token.OPEN
        if token.value == "," and token.type == Token.OP_IN:
            return "Formulas take a decimal point, not a comma: write 0.5."
        if token.value == ";" and opened[-1:] != ["{"]:
            return "Separate a function's arguments with commas, and write decimals with a point."
        called = callable_ and token.value == "("
        if (opens or token.type == Token.OPERAND) and not (wanted_operand or called):
            return f"An operator is missing before {token.value!r}. To multiply, write *."
        if wanted_operand and token.type in (Token.OP_IN, Token.OP_POST):
            return f"A value is missing before {token.value!r}."
        opened += [token.value.upper()] * opens
        if len(opened) > limits.DEEPEST_NESTING:
            return f"Brackets may nest {limits.DEEPEST_NESTING} deep."
        callable_ = token.subtype == Token.CLOSE and opened.pop().endswith("LAMBDA(")
        wanted_operand = not (
            token.type in (Token.OPERAND, Token.OP_POST) or token.subtype == Token.CLOSE
        )
    if opened:
        return "A bracket is opened and never closed."
    if wanted_operand:
        return "This formula is incomplete: it ends with an operator."
    if refused := _OUTSIDE.intersection(functions(formula)):
        return _NOT_AVAILABLE.format(min(refused))
    return next(filter(None, map(_ill_formed, terms.walk(terms.grouped(items)))), None)


def _misspelled(token: Token) -> str | None:
    word: str = token.value
    if token.subtype == Token.NUMBER and math.isinf(float(word)):
        return f"{word} is too large a number."
    if token.subtype == Token.TEXT and len(word.replace('""', '"')) > _LONGEST_QUOTE + 2:
        return f"Text in a formula may have {_LONGEST_QUOTE} characters. Put it in a cell."
    called = token.type == Token.FUNC and token.subtype == Token.OPEN
    if token.subtype == Token.ERROR:
        word = word.rpartition("#")[0] + "A1"
    elif not (called or token.subtype == Token.RANGE):
        return None
    for wrong, hint in _WRONG_WORDS:
        if wrong.match(word):
            return f"{word} {hint}."
    if called and word[:-1].upper() not in KNOWN and Area.find(word[:-1]):
        return f"An operator is missing after {word[:-1]}. To multiply, write *."
    if NAME.fullmatch(word[:-1]) if called else _OPERAND.fullmatch(word):
        return None
    if sign := re.search(r"[^\w.$:!(\\]", re.sub(terms.QUOTED, "", word)):
        return f"The sign {sign[0]!r} has no meaning in a formula."
    return f"{token.value} is not a cell, a range or a name."


def _ill_formed(term: Term) -> str | None:
    if not isinstance(term, Group):
        rows = re.sub(terms.QUOTED, "0", term.value).split(";")
        even = len({row.count(",") for row in rows}) == 1
        if term.type == Token.ARRAY and not (even and _CONSTANTS.fullmatch(term.value)):
            return "Braces hold a list of numbers, such as {1,2,3}. To group terms, write ( )."
        return None
    arguments = [terms.solid(argument) for argument in term.arguments]
    for *_, last in filter(None, arguments):
        if not isinstance(last, Group) and last.type in (Token.OP_IN, Token.OP_PRE):
            return f"A value is missing after {last.value!r}."
    if term.name not in KNOWN:
        return None if term.name or arguments[0] else "There is nothing between ( and )."
    function, arguments = KNOWN[term.name], [] if arguments == [[]] else arguments
    if not function.accepts(len(arguments)):
        return _arguments_hint(function, len(arguments))
    for position, argument in enumerate(arguments):
        if function.taken(position) == "reference" and not _is_reference(argument):
            return f"{term.name} needs cells, such as A2:A9, as its argument {position + 1}."
    if term.name in ("LET", "LAMBDA") and not all(map(terms.is_name, terms.variables([term]))):
        return f"{term.name} needs a name, which is not a cell's address, for each of its values."
    return None


def _arguments_hint(function: Function, given: int) -> str:
    least, most = function.least, function.most
    if least <= given <= most:
        return f"{function.name} is missing one of a pair of arguments."
    count = least if least == most else f"at least {least}" if given < least else f"at most {most}"
    plural = "" if str(count).split()[-1] == "1" else "s"
    form = f": {function}" if function.summary else ""
    return f"{function.name} takes {count} argument{plural}, and has {given} here{form}."


def _is_reference(argument: list[Term]) -> bool:
    return all(
        (term.name in _REFER or term.name not in KNOWN)
        and (bool(term.name) or _is_reference(terms.solid(term.arguments[0])))
        if isinstance(term, Group)
        else term.subtype == Token.RANGE or term.value == ":" or term.value.endswith("#REF!")
        for term in argument
    )


@lru_cache(maxsize=1024)
def _fault(formula: str) -> str | None:
    """Besides what is unsound, there is what Excel can calculate and the engine cannot."""
    if hint := _unsound(formula):
        return hint
    whole, listed = terms.grouped(tokens(formula)), set()
    if lines := _spilled_lines(whole):
        return f"{lines} would give a value for every cell in it. Refer to one cell, or a range."
    for term in terms.walk(whole):
        if not isinstance(term, Group):
            if term.subtype == Token.RANGE and across_sheets(term.value) and term not in listed:
                return f"{term.value} spans sheets, which only SUM, AVERAGE and their like can do."
        elif term.name == "NOW":
            return _NOT_AVAILABLE.format(term.name)
        elif term.name == "RANDARRAY" or (
            term.name == "LAMBDA" and RANDOM.intersection(functions("=" + terms.text([term])))
        ):
            return f"{term.name} cannot draw random numbers here. Fill a column with RAND()."
        elif term.name in KNOWN and KNOWN[term.name].takes_a_list:
            listed |= {part[0] for part in map(terms.solid, term.arguments) if _is_one(part)}
    return None


def _is_one(argument: list[Term]) -> bool:
    return len(argument) == 1 and not isinstance(argument[0], Group)


def _spilled_lines(part: list[Term]) -> str | None:
    """Whole columns or rows that stand where one value is wanted."""
    for term in part:
        if not isinstance(term, Group):
            if WHOLE_LINES.fullmatch(term.value.rpartition("!")[2]):
                return str(term.value)
            continue
        for position, argument in enumerate(term.arguments):
            known = KNOWN.get(term.name)
            passed = not known or term.name in PASS_ON or known.taken(position) == "value"
            if passed and (lines := _spilled_lines(argument)):
                return lines
    return None


def across_sheets(operand: str) -> bool:
    """Whether a reference is like Sheet1:Sheet3!A1."""
    return bool(_ACROSS_SHEETS.fullmatch(operand))


def is_sound(formula: str) -> bool:
    """Whether it is well formed and stays inside the workbook, even if it cannot be used here."""
    return not _unsound(alike(formula))


def exportable(formula: str) -> bool:
    """Whether Excel can parse it."""
    return is_sound(formula) and not _has_forbidden_name(pattern(formula))


@lru_cache(maxsize=1024)
def _has_forbidden_name(formula: str) -> bool:
    items = tokens(formula)
    called = (t.value[:-1] for t in items if t.type == Token.FUNC and t.subtype == Token.OPEN)
    ends = (re.split("[:!]", t.value) for t in items if t.subtype == Token.RANGE)
    alone = (
        end
        for parts in ends
        if not WHOLE_LINES.fullmatch(":".join(parts[-2:]))
        for end in parts[-1:]
    )
    used = {word.casefold() for word in (*called, *alone) if terms.is_forbidden(word)}
    return bool(used - terms.variables(terms.grouped(items)))


def paired_squares(first: Area, second: Area, logged: bool = False) -> tuple[str, str]:
    """Array formulas for the sum of squared differences between pairs of numbers, and their count.

    Only a number is less than "". Unlike ISNUMBER, that test lets an error through to the result.
    """
    a, b = str(first), str(second) if second.shape == first.shape else f"TRANSPOSE({second})"
    both, residual = f'({a}<"")*({b}<"")', f"LN({a})-LN({b})" if logged else f"{a}-{b}"
    return f"SUM(IF({both},({residual})^2,0))", f"SUMPRODUCT({both})"


def moved(formula: str, rows: int, columns: int) -> Formula:
    """The formula as it reads when copied so far down and across."""

    def shifted(token: Token) -> str:
        if token.subtype != Token.RANGE:
            return str(token.value)
        try:
            return str(Translator.translate_range(token.value, rows, columns))
        except (TranslatorError, ValueError):
            return "#REF!"

    return rewritten(formula, shifted)


def rewritten(formula: str, change: Callable[[Token], str]) -> Formula:
    """With each token replaced. A formula that is too broken to split is left as it is."""
    items = tokens(formula)
    return Formula("=" + "".join(map(change, items)) if items else formula)
