"""The documents that a workbook can start from."""

import os
from dataclasses import replace
from typing import Any

from explorer.data import InputError, Table, read
from explorer.sheet.area import Area
from explorer.sheet.book import Book, Content
from explorer.sheet.document import Chart, Document, Residuals, Slider, Trace
from explorer.sheet.excel_in import read_xlsx
from explorer.sheet.formulas import Formula

_SHEET = "Sheet"


def document_from(source: Any) -> Document:
    """From an .xlsx file's path or Table, or a document; with nothing, the example."""
    if source is None:
        return example()
    if isinstance(source, Document):
        return source
    if isinstance(source, str | os.PathLike):
        source = read(source)
    if isinstance(source, Table) and source.content:
        return replace(read_xlsx(source.content, source.name), on_disk=source.about.on_disk)
    name = f"{source.name} is not one" if isinstance(source, Table) else "give its path"
    raise InputError(f"A workbook is opened from one .xlsx or .xlsm file: {name}.")


def blank() -> Document:
    """A document of one empty sheet."""
    return Document("Blank sheet", Book({_SHEET: {}}))


def example() -> Document:
    """Small enough to take in at a glance: a straight line through made-up points."""
    rows: list[tuple[Content, ...]] = [("x", "Observed (made up)", "Predicted", "Residual")]
    for row, y in enumerate((3.1, 4.6, 7.4, 8.7, 11.5, 12.6, 15.3, 16.5, 19.6, 20.8), start=2):
        rows.append((row - 1.0, y, Formula(f"=intercept+slope*A{row}"), Formula(f"=B{row}-C{row}")))
    cells = {(r, c): content for r, row in enumerate(rows, 1) for c, content in enumerate(row, 1)}
    cells |= {(1, 6): "Intercept", (1, 7): 3.0, (2, 6): "Slope", (2, 7): 1.5}
    cells |= {(4, 6): "SSE", (4, 7): Formula("=SUMSQ(D2:D11)")}
    x, observed, predicted, residuals = (Area(_SHEET, 2, c, 11, c) for c in range(1, 5))
    names = {"intercept": Area.at(_SHEET, 1, 7), "slope": Area.at(_SHEET, 2, 7)}
    traces = Trace("Observed", observed, "points"), Trace("Predicted", predicted)
    return Document(
        "A straight line (made-up data)",
        Book({_SHEET: cells}, names),
        tuple(Slider(name, cell, name.capitalize()) for name, cell in names.items()),
        Area.at(_SHEET, 4, 7),
        residuals=(Residuals("residuals", residuals, positions=x),),
        charts=(Chart("Observed and predicted", x, traces, "x", "y"),),
    )
