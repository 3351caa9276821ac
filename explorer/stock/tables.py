"""A model for a spreadsheet program: as an Excel workbook, or its sheet as CSV."""

import csv
import io
import math
import re
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from explorer.core.model import Model
from explorer.core.results import Output
from explorer.data import InputError
from explorer.data.recognising.grid import MAX_CELLS, quote
from explorer.data.recognising.headers import unique
from explorer.data.recognising.roles import quote_all
from explorer.sheet.area import Area
from explorer.sheet.book import Book, Cells, Content
from explorer.sheet.document import Document
from explorer.sheet.layout.registry import has_layout, lay_out
from explorer.sheet.workbook.model import Workbook

VALUES_ONLY = "The workbook holds values only: this model, as it is set up, has no live formulas."

# Where Excel may start a cell: in many countries it also splits a line at semicolons.
_FORMULA_START = re.compile(r"(^|[;\t\r\n])(?=[ \u00a0\"]{0,50}[=+\-@＝＋－＠])")


def may_have_formulas(model: Model) -> bool:
    """A quick answer. A layout can still decline a set-up that formulas cannot express."""
    return isinstance(model, Workbook) or has_layout(type(model))


def has_formulas(model: Model) -> bool:
    """Whether the `model`, as it is set up, can be exported with live formulas."""
    return _document(model) is not None


def to_xlsx(model: Model) -> bytes:
    """The `model` as an Excel file: its formulas, or else its values."""
    from explorer.sheet.excel_out import write_xlsx  # only those who export pay for the import

    return write_xlsx(_document(model) or _values(model))


def _document(model: Model) -> Document | None:
    if isinstance(model, Workbook):
        return model.current()
    layout = model.cached("exported layout", model.signature(), lambda: lay_out(model))
    return layout.document if layout else None


def to_csv(model: Model, table: str = "sheet") -> bytes:
    """The `model`'s `table` as a CSV file."""
    if isinstance(model, Workbook) and table == "sheet":
        return rows_to_csv(_first_worksheet(model))
    return rows_to_csv(_rows(model.columns()[table]))


def check_name(model: Model, table: str) -> None:
    """Refuse the name of a `table` that the `model` does not have."""
    if table != "sheet" and table not in list(known := model.columns()):
        raise InputError(f"There is no table {quote(table)}. Choose from {quote_all(known, 30)}.")


def to_zip(model: Model) -> bytes:
    """Every table, each as a CSV file."""
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for table, name in zip(model.columns(), _titles(model.columns()), strict=True):
            archive.writestr(f"{name.lower().replace(' ', '_')}.csv", to_csv(model, table))
    return content.getvalue()


def _titles(names: Iterable[str]) -> list[str]:
    """Distinct names that suit both a worksheet and a file."""
    plain = (re.sub(r"[\W_]+", " ", name).strip().capitalize()[:26] or "Table" for name in names)
    return unique(plain, ["Model"])


def rows_to_csv(rows: Iterable[Sequence[Any]]) -> bytes:
    """The byte-order mark tells Excel that the file is UTF-8."""
    text = io.StringIO()
    csv.writer(text).writerows([_written(_content(cell)) for cell in row] for row in rows)
    return text.getvalue().encode("utf-8-sig")


def _rows(columns: Sequence[Output]) -> Iterator[Sequence[Any]]:
    yield [column.name for column in columns]
    yield from zip(*(column.values for column in columns), strict=True)


def _first_worksheet(model: Workbook) -> list[list[Content | None]]:
    book = model.document.book
    name, cells = next(iter(book.sheets.items()))
    height, width = book.extents[name]
    if height * width > MAX_CELLS:
        raise InputError(f"The sheet spans over {MAX_CELLS:,} cells. Export it as .xlsx instead.")
    shown = dict(zip(cells, model.read(*(Area.at(name, *cell) for cell in cells)), strict=True))
    return [[shown.get((r + 1, c + 1)) for c in range(width)] for r in range(height)]


def _content(value: Any) -> Content | None:
    value = value.item() if isinstance(value, np.generic) else value
    if value is None or isinstance(value, bool):
        return value
    if isinstance(value, int | float):
        return float(value) if math.isfinite(value) else None
    return (", ".join(value) if isinstance(value, tuple) else str(value)) or None


def _written(content: Content | None) -> str:
    if isinstance(content, str):
        return _FORMULA_START.sub(r"\1'", content)
    if isinstance(content, bool):
        return str(content).upper()
    return "" if content is None else repr(content).removesuffix(".0")


def _cells(rows: Iterable[Sequence[Any]]) -> Cells:
    return {
        (r, c): content
        for r, row in enumerate(rows, 1)
        for c, value in enumerate(row, 1)
        if (content := _content(value)) is not None
    }


def _values(model: Model) -> Document:
    summary = [
        (model.heading,),
        (VALUES_ONLY,),
        (),
        ("Parameter or quantity", "Value", "Unit", "Name"),
        *((one.label, one.values, one.unit, one.name) for one in model.overview()),
        (),
        *((note,) for note in model.notes),
    ]
    titled = zip(_titles(model.columns()), model.columns().values(), strict=True)
    tables = {title: _cells(_rows(columns)) for title, columns in titled}
    return Document(model.heading, Book({"Model": _cells(summary), **tables}))
