"""The one grid, for every table: inputs tinted and editable, the rest computed."""

import math
from typing import Any

import numpy as np

from explorer.data import InputError
from explorer.models.results import Variable
from explorer.views.bench import Bench
from explorer.views.component import Piece, script
from explorer.views.markup import asset

_WINDOW = 300  # rows in the browser at once, however long the table


class Grid(Piece):
    """One of the model's tables."""

    _esm = script("grid.js")
    _stylesheets = [asset("theme.css"), asset("grid.css")]

    def __init__(self, bench: Bench, table: str = "sheet") -> None:
        super().__init__(bench, sizing_mode="stretch_both")
        self._table, self._first = table, 0

    def _columns(self) -> list[Variable]:
        return self._bench.model.columns()[self._table]

    def refresh(self) -> None:
        columns = self._columns()
        rows = len(columns[0].values)
        first = max(0, min(self._first, rows - _WINDOW))
        cells = [_cells(column.values[first : first + _WINDOW]) for column in columns]
        live = {"rows": rows, "first": first, "cells": cells}
        self.draw("grid", live | {"decimals": [_decimals(c) for c in columns]}, columns=columns)

    def on_scroll(self, row: int) -> None:
        self._first = row - _WINDOW // 3

    def on_refuse(self, value: str) -> None:
        raise InputError(value)

    def on_edit(self, row: int, column: int, block: list[list[str]]) -> None:
        """Write typed or pasted text, with its top left corner at the given cell."""
        columns, model = self._columns(), self._bench.model
        if column + max(map(len, block)) > len(columns):
            raise InputError("What you pasted is wider than the sheet. Use Load data for a table.")
        edits = {}
        for down, texts in enumerate(block, start=row):
            for target, text in zip(columns[column:], texts, strict=False):
                if target.source is not None:
                    edits[down, target.source] = text
                elif not (down < len(target.values) and text == str(target.values[down])):
                    raise InputError(
                        f"{target.label} cannot be edited: only the tinted cells are inputs. "
                        "To bring a whole table, use Load data."
                    )
        if edits:
            self._bench.change(lambda: setattr(model, "data", model.data.edited(edits)))


def _cells(values: Any) -> list[Any]:
    cells = np.asarray(values).tolist()
    return [None if isinstance(cell, float) and not math.isfinite(cell) else cell for cell in cells]


def _decimals(column: Variable) -> int | None:
    """Enough for four figures in the column's largest value; None shows values as they are."""
    if column.exact:
        return None
    sizes = np.abs(column.values[np.isfinite(column.values)])
    largest = sizes.max(initial=0.0)
    decimals = max(0, 3 - math.floor(math.log10(largest))) if largest > 0 else 0
    if column.source is not None:  # an input shows what was entered, within reason
        exact = (d for d in range(decimals + 3) if np.array_equal(sizes.round(d), sizes))
        return next(exact, decimals)
    return min(decimals, 3) if largest > 0.05 else min(decimals, 12)
