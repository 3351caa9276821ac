"""The formula engine's own process. It is run as a script, and imports nothing of ours.

A formula can exhaust the engine's memory or its stack, and that ends the process that it is in.
This is the only module that knows IronCalc.
"""

import pickle
import sys
from array import array
from contextlib import suppress
from typing import Any

import ironcalc

Place = tuple[int, int, int]  # sheet, row, column

# A room's workbooks must all stay loaded, or each move would load its own again.
_MOST_BOOKS, _MOST_CELLS = 48, 300_000


def load(sheets: list[tuple[str, list[Any]]], names: dict[str, str]) -> Any:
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
    recalculate(book, inputs, values)
    found = (book.get_cell_value(*place) for place in outputs)
    return [value[:1000] if isinstance(value, str) else value for value in found]


def main() -> None:
    with suppress(ImportError, ValueError, OSError):  # Windows has no such cap
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (int(sys.argv[1]),) * 2)
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    books: dict[str, Any] = {}
    sizes: dict[str, int] = {}
    reply: tuple[str, Any]
    while True:
        try:
            action, key, arguments = pickle.load(sys.stdin.buffer)
        except (EOFError, KeyboardInterrupt):
            return
        try:
            if action == "load":
                books[key], reply = load(*arguments), ("done", None)
                sizes[key] = sum(len(filled) for _, filled in arguments[0])
                while len(books) > _MOST_BOOKS or sum(sizes.values()) > _MOST_CELLS:
                    oldest = next(iter(books))
                    del books[oldest], sizes[oldest]
            elif key in books:
                books[key] = books.pop(key)  # now the most recently used
                reply = "done", (numbers if action == "numbers" else cells)(books[key], *arguments)
            else:
                reply = "unknown", None
        except ironcalc.WorkbookError as error:
            reply = "refused", str(error)
        pickle.dump(reply, sys.stdout.buffer)
        sys.stdout.buffer.flush()


if __name__ == "__main__":
    main()
