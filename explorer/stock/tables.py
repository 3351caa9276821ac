"""A model for a spreadsheet program: as an Excel workbook, or its sheet as CSV."""

import csv
import io
import math
import re
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from explorer.core.model import Model
from explorer.core.results import Output
from explorer.data import InputError
from explorer.data.recognising.grid import MAX_CELLS, quote
from explorer.data.recognising.headers import unique
from explorer.data.recognising.roles import quote_all
from explorer.inference.problem import Progress, share, unwatched
from explorer.sheet import limits
from explorer.sheet.area import Area
from explorer.sheet.book import Book, Cells, Content
from explorer.sheet.document import Document
from explorer.sheet.layout.registry import has_layout, lay_out
from explorer.sheet.styling import styled
from explorer.sheet.workbook.model import Workbook

VALUES_ONLY = "The workbook holds values only: this model, as it is set up, has no live formulas."

# Where Excel may start a cell: in many countries it also splits a line at semicolons.
_FORMULA_START = re.compile(r"(^|[;\t\r\n])(?=[ \u00a0\"]{0,50}[=+\-@＝＋－＠])")
_ROWS_PER_REPORT = 1000  # of progress
_MOST_CELLS = 2 * limits.MOST_CELLS // 3  # so that the workbook opens again, with room to work


@dataclass(frozen=True)
class Extra:
    """The `rows` of a table beyond a model's own, under a `name`. The contents say the rest."""

    name: str
    about: str
    rows: Sequence[Sequence[Any]]
    data: str = ""
    state: str = ""


def may_have_formulas(model: Model) -> bool:
    """A quick answer. A layout can still decline a set-up that formulas cannot express."""
    return isinstance(model, Workbook) or has_layout(type(model))


def has_formulas(model: Model) -> bool:
    """Whether the `model`, as it is set up, can be exported with live formulas."""
    return _document(model) is not None


def to_xlsx(model: Model, extras: Sequence[Extra] = (), progress: Progress = unwatched) -> bytes:
    """The `model` as an Excel file: its formulas, or else its values. Any `extras` follow."""
    from explorer.sheet.excel_out import write_xlsx  # only those who export pay for the import

    live = _document(model)
    document = live or _values(model, share(progress, 0, 0))
    if extras:
        document = _with_extras(document, extras, is_live=live is not None)
    return write_xlsx(document, progress)


def _with_extras(document: Document, extras: Sequence[Extra], is_live: bool) -> Document:
    """A workbook that `is_live` takes only as many as leave it able to open as a model again."""
    sheets = dict(document.book.sheets)
    contents, *names = _titles(["Contents", *(one.name for one in extras)], sheets)
    added: dict[str, Cells] = {}
    room = _MOST_CELLS - sum(map(len, sheets.values()))
    for name, extra in zip(names, extras, strict=True):
        cells, wide = _cells(extra.rows), len(extra.rows[0]) > limits.MOST_COLUMNS
        full = len(cells) > room or len(sheets) + len(added) + 2 > limits.MOST_SHEETS
        if not (is_live and (full or wide)):
            added[name], room = cells, room - len(cells)
    places = [name if name in added else "Only in the .zip export" for name in names]
    if not is_live or len(sheets) < limits.MOST_SHEETS:
        sheets |= {contents: _cells(_contents("Sheet", places, extras)), **added}
    return replace(document, book=replace(document.book, sheets=sheets))


def _contents(place: str, names: Sequence[str], extras: Sequence[Extra]) -> list[Sequence[str]]:
    rows = ((name, one.about, one.data, one.state) for name, one in zip(names, extras, strict=True))
    return [(place, "Holds", "Data", "State"), *rows]


def _document(model: Model) -> Document | None:
    if isinstance(model, Workbook):
        return model.current()
    layout = model.cached("exported layout", model.signature(), lambda: lay_out(model))
    return styled(layout.document, model) if layout else None


def to_csv(model: Model, table: str = "sheet", progress: Progress = unwatched) -> bytes:
    """The `model`'s `table` as a CSV file."""
    if isinstance(model, Workbook) and table == "sheet":
        return rows_to_csv(_first_worksheet(model))
    return rows_to_csv(_rows(model.columns()[table], progress))


def check_name(model: Model, table: str) -> None:
    """Refuse the name of a `table` that the `model` does not have."""
    if table != "sheet" and table not in list(known := model.columns()):
        raise InputError(f"There is no table {quote(table)}. Choose from {quote_all(known, 30)}.")


def to_zip(model: Model, extras: Sequence[Extra] = (), progress: Progress = unwatched) -> bytes:
    """Every table of a `model`, and any `extras`, each as a CSV file."""
    own = _titles(model.columns())
    contents, *names = map(_file_name, _titles(["Contents", *(e.name for e in extras)], own, 70))
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for done, (table, name) in enumerate(zip(model.columns(), own, strict=True)):
            stage = share(progress, done / len(own), (done + 1) / len(own))
            archive.writestr(_file_name(name), to_csv(model, table, stage))
        if extras:
            archive.writestr(contents, rows_to_csv(_contents("File", names, extras)))
        for name, extra in zip(names, extras, strict=True):
            archive.writestr(name, rows_to_csv(extra.rows))
    return content.getvalue()


def _file_name(title: str) -> str:
    return f"{title.lower().replace(' ', '_')}.csv"


def _titles(names: Iterable[str], taken: Iterable[str] = (), longest: int = 26) -> list[str]:
    """Names that suit both a worksheet and a file, and are not `taken` in any case."""
    words = (re.sub(r"[\W_]+", " ", name).strip().capitalize() for name in names)
    return unique((w[:longest] or "Table" for w in words), ["Model", *map(str.capitalize, taken)])


def frame_to_csv(frame: pd.DataFrame) -> bytes:
    """The headers and rows of a `frame`, without its index."""
    return rows_to_csv([list(frame.columns), *frame.itertuples(index=False)])


def rows_to_csv(rows: Iterable[Sequence[Any]]) -> bytes:
    """The byte-order mark tells Excel that the file is UTF-8."""
    text = io.StringIO()
    csv.writer(text).writerows([_written(_content(cell)) for cell in row] for row in rows)
    return text.getvalue().encode("utf-8-sig")


def _rows(columns: Sequence[Output], progress: Progress) -> Iterator[Sequence[Any]]:
    yield [column.name for column in columns]
    for done, row in enumerate(zip(*(column.values for column in columns), strict=True)):
        if done % _ROWS_PER_REPORT == 0:
            progress(done / len(columns[0].values))
        yield row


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


def _values(model: Model, progress: Progress) -> Document:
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
    tables = {title: _cells(_rows(columns, progress)) for title, columns in titled}
    return Document(model.heading, Book({"Model": _cells(summary), **tables}))
