"""What the formula engine does in its worker process. It imports little, so that one starts fast.

A formula can exhaust the engine's memory or its stack, and that ends the process that it is in.
This is the only module that knows IronCalc.
"""

from array import array
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import ironcalc

from explorer.workers import time_limit

Place = tuple[int, int, int]  # sheet, row, column

LOAD_SECONDS = 10.0

# A room's workbooks must all stay loaded, or each move would load its own again.
_MOST_BOOKS, _MOST_CELLS = 48, 300_000
_books: dict[str, tuple[Any, int]] = {}  # each with its count of cells


def load(sheets: list[tuple[str, list[Any]]], names: dict[str, str]) -> Any:
    """An IronCalc workbook of these `sheets` and defined `names`."""
    book = ironcalc.create("book")
    book.rename_sheet(0, sheets[0][0])
    for name, _ in sheets[1:]:
        book.add_sheet(name)
    for name, reference in names.items():
        with suppress(ironcalc.WorkbookError):  # formulas that use it will show #NAME?
            book.new_defined_name(name, None, reference)
    for sheet, (_, cells) in enumerate(sheets):
        write: dict[str, Any] = {
            "number": book.update_cell_with_number,
            "bool": book.update_cell_with_bool,
            "text": book.update_cell_with_text,
            "formula": book.update_cell_with_formula,
        }
        for row, column, kind, content in cells:
            write[kind](sheet, row, column, content)
    return book


def recalculate(book: Any, inputs: list[Place], values: list[float]) -> None:
    """Put `values` in the cells `inputs`, and calculate `book`."""
    for place, value in zip(inputs, values, strict=True):
        book.update_cell_with_number(*place, value)
    book.evaluate()


def numbers(book: Any, inputs: list[Place], rows: list[list[float]], outputs: list[Place]) -> bytes:
    """The outputs for each row of inputs; NaN for anything that is not a number."""
    found, read, nan = array("d"), book.get_cell_value, float("nan")
    for values in rows:
        recalculate(book, inputs, values)
        found.extend([v if type(v := read(s, r, c)) is float else nan for s, r, c in outputs])
    return found.tobytes()


def cells(book: Any, inputs: list[Place], values: list[float], outputs: list[Place]) -> list[Any]:
    """What the cells `outputs` show with `values` in the cells `inputs`."""
    recalculate(book, inputs, values)
    found = (book.get_cell_value(*place) for place in outputs)
    return [value[:1000] if isinstance(value, str) else value for value in found]


def answer(
    action: str, key: str, arguments: Any, seconds: float, contents: Any, _progress: Any
) -> Iterator[tuple[str, Any]]:
    """Yield the outcome, which is "done", "unknown" or "refused", with the reply or the reason.

    Args:
        action: "numbers" or "cells".
        key: Which workbook. It is "unknown" unless it is still loaded, or `contents` are given.
        arguments: Those of the action, after the book.
        seconds: How long the action may take before this process is ended.
        contents: The arguments of `load`, or None.
    """
    try:
        if key in _books:
            book, _ = _books[key] = _books.pop(key)  # now the most recently used
        elif contents:
            with time_limit(LOAD_SECONDS):
                book = load(*contents)
            _keep(key, book, sum(len(filled) for _, filled in contents[0]))
        else:
            yield "unknown", None
            return
        with time_limit(seconds):
            reply = (numbers if action == "numbers" else cells)(book, *arguments)
        yield "done", reply
    except ironcalc.WorkbookError as error:
        yield "refused", str(error)


def _keep(key: str, book: Any, size: int) -> None:
    _books[key] = book, size
    while len(_books) > _MOST_BOOKS or sum(size for _, size in _books.values()) > _MOST_CELLS:
        del _books[next(iter(_books))]
