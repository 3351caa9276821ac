"""Spreadsheets and DataFrames to cells."""

import datetime
import io
import numbers
from decimal import Decimal
from typing import Any

import pandas as pd
from python_calamine import (
    CalamineSheet,
    CalamineWorkbook,
    CellError,
    SheetTypeEnum,
    SheetVisibleEnum,
)

from explorer.data.errors import InputError
from explorer.data.files.archive import inspect_archive, inspect_xls
from explorer.data.recognising.grid import MAX_WORKBOOK_CELLS, Cell, Grid, check_size
from explorer.data.recognising.numerals import are_years

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_EXCEL_DAY_ZERO = datetime.date(1899, 12, 30)


def is_workbook(content: bytes) -> bool:
    """Whether `content` begins as an xlsx, ods or xls file does."""
    return content.startswith((_ZIP, _OLE))


def split_workbook(content: bytes, name: str) -> tuple[Grid, ...]:
    """The sheets that hold anything, hidden ones last."""
    try:
        if content.startswith(_OLE):
            inspect_xls(content, name)
        errors = inspect_archive(content, name) if content.startswith(_ZIP) else {}
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        sheets.sort(key=lambda sheet: sheet.visible != SheetVisibleEnum.Visible)
        loaded = _loaded(book, name, [sheet.name for sheet in sheets])
        grids = [_grid(sheet, name, errors.get(sheet.name, {})) for sheet in loaded]
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in calamine's Rust is not an Exception
        raise InputError(
            f"{name} cannot be opened as a spreadsheet: it is damaged, has a password, or is "
            "another kind of file. Save the table again as xlsx or CSV."
        ) from error
    return tuple(grid for grid in grids if any(cell != "" for row in grid.rows for cell in row))


def _loaded(book: CalamineWorkbook, name: str, titles: list[str]) -> list[CalamineSheet]:
    sheets, cells = [], 0
    for title in titles:
        sheets.append(book.get_sheet_by_name(title, load_merged_cells=False))
        last_row, last_column = sheets[-1].end or (0, 0)
        check_size(f"{name}, sheet '{title}'", last_row + 1, last_column + 1)
        if (cells := cells + (last_row + 1) * (last_column + 1)) > MAX_WORKBOOK_CELLS:
            raise InputError(
                f"{name} is too large: its sheets span over {MAX_WORKBOOK_CELLS:,} cells together. "
                "Copy just the tables you need to a new file."
            )
    return sheets


def _grid(sheet: CalamineSheet, name: str, errors: dict[tuple[int, int], str]) -> Grid:
    cells = sheet.to_python(skip_empty_area=False, preserve_errors=True)
    rows = [list(map(_cell, row)) for row in cells]
    for (row, column), text in errors.items():
        # calamine may have trimmed an error cell that is at the sheet's edge.
        rows.extend([] for _ in range(row + 1 - len(rows)))
        rows[row].extend([""] * (column + 1 - len(rows[row])))
        rows[row][column] = text
    return Grid(name, tuple(map(tuple, rows)), sheet=sheet.name, origin="workbook")


def split_frame(frame: pd.DataFrame, name: str) -> Grid:
    """A DataFrame's cells under a row of headers. Its index counts if it is named or is years."""
    check_size(name, *frame.shape)
    headers = [" ".join(map(str, h)) if isinstance(h, tuple) else h for h in frame.columns]
    if headers == list(range(len(headers))):
        headers = [""] * len(headers)
    columns = [
        [_cell(header), *map(_cell, values.tolist())]
        for header, (_, values) in zip(headers, frame.items(), strict=True)
    ]
    for level in reversed(range(frame.index.nlevels)):
        labels = frame.index.get_level_values(level)
        cells = list(map(_cell, labels))
        if labels.name is not None or labels.inferred_type == "string" or are_years(cells):
            columns.insert(0, [_cell(labels.name), *cells])
    return Grid(name, tuple(zip(*columns, strict=True)), origin="frame")


def _cell(value: Any) -> Cell:
    if isinstance(value, str):
        return value.replace("\u200b", "").replace("\ufeff", "").strip()
    if isinstance(value, float):
        return value if value == value else ""
    if value is None or value is pd.NA or value is pd.NaT:
        return ""
    if isinstance(value, CellError):
        return value.value
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, numbers.Real | Decimal):
        return _cell(float(value))
    if isinstance(value, datetime.date):
        # The number 1990 in a cell formatted as a date arrives as a day in 1905.
        serial = value.toordinal() - _EXCEL_DAY_ZERO.toordinal()
        return float(serial) if 1850 <= serial <= 2100 else value.isoformat()[:10]
    return str(value)
