"""The catch options' workbook in the grid, where its formulas can be traced but not changed."""

import json
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from explorer.app.page.sheet.frame import worksheet_frame
from explorer.app.page.sheet.grid import Grid, cells_of, width
from explorer.app.page.state import PageState
from explorer.data import InputError
from explorer.equations import Array
from explorer.sheet.area import Area
from explorer.sheet.book import Book
from explorer.sheet.engine import Engine
from explorer.sheet.layout.table import sheet_title
from explorer.sheet.number_formats import decimals_for
from explorer.studies.catch_options.formulas import OPTIONS, lay_out
from explorer.studies.catch_options.table import DECIMALS, OptionsTable

_SLACK = 6  # pixels that a column of the options can give up


class OptionsGrid(Grid):
    """The options show the forecast's own numbers. The working is calculated by its formulas."""

    def __init__(self, state: PageState) -> None:
        super().__init__(state, OPTIONS)
        self._engine: tuple[Any, Engine] | None = None
        self._names: dict[str, str] = {}
        self._rows: Callable[[range], list[Any]] = lambda _: []  # of the worksheet on show

    def show(self, table: OptionsTable, chances: Array | None) -> None:
        """Draw the chosen worksheet of a `table`, with its risks once their `chances` are known."""
        risk = np.full(len(table.options), np.nan) if chances is None else chances
        if self._shown == (shown := (table, chances is None, self._table, self._first)):
            return
        self._shown, made = shown, lay_out(table, risk)
        self._names = {sheet_title(name): name for name in made.tables}
        name = self._table if self._table in made.tables else OPTIONS
        book, sheet = made.book(OPTIONS if name == OPTIONS else ""), sheet_title(name)
        last, across = book.extents[sheet]
        rows = self._window(last)
        frame = worksheet_frame(book, sheet, rows, across)
        frame |= self._points([]) | {"rows": last, "locked": True, "faults": {}, "remark": ""}
        if name == OPTIONS:
            columns = table.columns | {"risk": 100 * risk}
            numbers = [cells_of(one) for one in columns.values()]
            if chances is None:
                numbers[-1] = ["…"] * len(risk)
            labels = [head["label"] for head in frame["heads"]]
            cells: list[Any] = [labels, *zip(table.labels, *numbers, strict=True)]
            for head, (key, values) in zip(frame["heads"][1:], columns.items(), strict=True):
                head["decimals"] = DECIMALS.get(key) or decimals_for(values)
                head["width"] = width(head["label"], "0" * 7)
            for head in frame["heads"]:
                head["least"] = head["width"] - _SLACK
            rule = (row for row, one in enumerate(table.options, start=1) if one.holds == "rule")
            frame["marks"] = {f"{row},{at}": "objective" for row in rule for at in range(across)}
            self._rows = lambda wanted: cells[wanted.start : wanted.stop]
        else:
            self._rows = partial(self._calculated_rows, book, sheet)
            cells = self._rows(rows)
        self.update(frame=json.dumps(frame))
        self.send(self.html, {"first": rows.start, "cells": cells})

    def _calculated_rows(self, book: Book, sheet: str, rows: range) -> list[Any]:
        across = book.extents[sheet][1]
        values = self._calculated(book, Area(sheet, rows.start + 1, 1, rows.stop, across))
        return [values[first : first + across] for first in range(0, len(values), across)]

    def _calculated(self, book: Book, area: Area) -> list[Any]:
        """Every number is an input, so the engine is loaded again only when a formula changes."""
        every = {
            (sheet, *cell): one
            for sheet, cells in book.sheets.items()
            for cell, one in cells.items()
        }
        inputs = {place: one for place, one in every.items() if isinstance(one, float)}
        fixed = {place: one for place, one in every.items() if place not in inputs}, list(inputs)
        if self._engine is None or self._engine[0] != fixed:
            self._engine = fixed, Engine(book, [Area.at(*place) for place in inputs], True)
        engine = self._engine[1]
        return engine.cells(list(inputs.values()), engine.places([area]))

    def on_sheet(self, value: str) -> None:
        """Show the worksheet called `value`."""
        self._table, self._first = self._names.get(value, OPTIONS), 0

    def on_edit(self, *_: Any, **__: Any) -> None:
        raise InputError(
            "This sheet follows the sliders and the boxes beside it. To change its cells, "
            "save it as a workbook."
        )

    def on_enter(self, **_: Any) -> None:
        """Refuse a formula for the whole selection."""
        self.on_edit()

    def on_fill(self, **_: Any) -> None:
        """Refuse to fill."""
        self.on_edit()

    def on_clip(self, number: int, selection: list[int], wanted: bool) -> None:
        top, left, bottom, right = selection
        if wanted:
            rows = self._rows(range(top, bottom + 1))
            cells = [cell for row in rows for cell in row[left : right + 1]]
            self._send_clip(number, cells, right + 1 - left)
