"""The one grid, for every table: inputs tinted and editable, the rest computed."""

import json
import math
from functools import partial
from typing import Any

import numpy as np
import param

from explorer.app.page.component import PageComponent, script
from explorer.app.page.markup import asset, render
from explorer.app.page.protocols import HighlightsCells
from explorer.app.page.sheet.turns import Turn, Turns
from explorer.app.page.state import PageState
from explorer.core.curve import Curve
from explorer.core.results import Output
from explorer.data import InputError
from explorer.sheet.number_formats import decimals_for

WINDOW = 150  # rows in the browser at once, however long the table
_LETTER = 6.9  # pixels
_SLACK = 14  # pixels that a column can give up and still show what it holds
_PROSE = 170  # pixels. Longer text is wrapped, where the table has no room for it.
_SCRIPTS = (
    "cells references unanswered entry completion autosum keys pointer clipboard filling widths "
    "menu touch grid"
)


class Grid(PageComponent):
    """One of the model's tables, as values. `frame` is JSON for what a slider does not change."""

    frame = param.String("null")
    functions = param.String("{}", doc="JSON for the functions that a formula can be offered.")
    answered = param.Integer(doc="The browser's last message whose outcome has been sent.")

    _esm = script(*(f"{name}.js" for name in _SCRIPTS.split()))
    _stylesheets = [asset("theme.css"), asset("grid.css")]

    def __init__(self, state: PageState, table: str = "sheet") -> None:
        super().__init__(
            state, sizing_mode="stretch_both", html=render("grid"), css_classes=["table"]
        )
        self._table, self._first = table, 0
        self.place += f" {table}"
        self._shown: Any = None  # the values in the browser, if they are a table's
        self._awaited: Any = None
        self._series: dict[int, str] = {}  # the data's columns of points, by their place here
        self._headings = 0  # rows above the data
        self.span = 0  # pixels that would show every column
        self._turns = Turns(state, partial(setattr, self, "answered"))

    def _carry_out(self, data: dict[str, Any]) -> None:
        turn, change = data.pop("turn", None), partial(super()._carry_out, data)
        if turn is None:
            change()
        else:
            cell = (data["row"], data["column"]) if data["action"] in ("edit", "enter") else None
            self._turns.add(Turn(turn, change, cell))

    def columns(self) -> list[Output]:
        """The table's columns at the current parameters."""
        return self._state.model.columns()[self._table]

    def _window(self, rows: int) -> range:
        first = max(0, min(self._first, rows - WINDOW))
        return range(first, min(rows, first + WINDOW))

    def refresh(self) -> None:
        """A slow table keeps its last values until a copy of the model has found the new ones."""
        model = self._state.model
        slow_work = model.slow_work(self._table)
        before, self._awaited = self._awaited, (model, model.signature()) if slow_work else None
        if not slow_work:
            self.show_values()
        elif self._awaited != before:
            self._state.work_on_copy(slow_work)

    def show_values(self, remark: str = "") -> None:
        """Send the rows that are in view, with `remark` beneath them."""
        columns = self.columns()
        rows = self._window(len(columns[0].values))
        if self._shown and self._shown[0] is columns and self._shown[1:] == (rows, remark):
            return
        self._shown = columns, rows, remark
        cells = [cells_of(column.values[rows.start : rows.stop]) for column in columns]
        heads = [_head(column, shown) for column, shown in zip(columns, cells, strict=True)]
        # Rows of unequal heights must all be drawn, so a long table keeps its text on one line.
        prose = [head for head in heads if head["left"] and head["least"] > _PROSE]
        if wraps := bool(prose) and len(columns[0].values) <= WINDOW:
            for head in prose:
                head["least"] = max(_PROSE - 30, head["width"] // 4)
        self.css_classes = ["table", "wraps"] if wraps else ["table"]
        self.span = sum(head["width"] for head in heads)
        frame = {"rows": len(columns[0].values), "heads": heads, "remark": remark, "wraps": wraps}
        frame |= self._points([column.source for column in columns])
        self.frame = json.dumps(frame | {"marks": self._picked([one.name for one in columns])})
        self.send(self.html, {"first": rows.start, "cells": list(zip(*cells, strict=True))})

    def _picked(self, columns: list[str], headings: int = 0) -> dict[str, str]:
        """Marks for the cells that the model picks out of a table with these columns."""
        model = self._state.model
        cells = model.picked(columns) if isinstance(model, HighlightsCells) else ()
        return {f"{row + headings},{column}": "picked" for row, column in cells}

    def _points(self, sources: list[str | None], headings: int = 0) -> dict[str, Any]:
        """Which of the columns with these `sources` hold points, and the values left out."""
        model = self._state.model
        offered = model.point_columns() if self._state.selects else ()
        self._series = {at: name for at, name in enumerate(sources) if name and name in offered}
        self._headings, places = headings, {name: at for at, name in enumerate(sources)}
        gone = model.data.left_out.items() if model.data else ()
        return {
            "points": list(self._series),
            "wholeRows": isinstance(model, Curve) and bool(self._series),  # else a catch stays
            "struck": {f"{row + headings},{places[c]}": v for (c, row), v in gone if c in places},
        }

    def on_leave_out(self, selection: list[int]) -> None:
        """Leave out, or put back, the points in a `selection`, or else all those in its rows."""
        top, left, bottom, right = selection
        series, data = self._series, self._state.model.data
        names = [name for at, name in series.items() if left <= at <= right] or series.values()
        rows = range(max(top - self._headings, 0), bottom + 1 - self._headings)
        if cells := [
            (n, row) for n in names for row in rows[: max(len(data.arrays[n]) - rows.start, 0)]
        ]:
            self._state.toggle_points(cells)

    def on_scroll(self, row: int) -> None:
        """Send the rows round `row` from now on."""
        self._first = row - WINDOW // 3

    def on_undo(self) -> None:
        """Take back the last change."""
        self._state.undo()

    def on_redo(self) -> None:
        """Make again the change that was last undone."""
        self._state.redo()

    def on_refuse(self, value: str) -> None:
        """Show `value`, the browser's reason for refusing an edit."""
        raise InputError(value)

    def on_clip(self, number: int, selection: list[int], wanted: bool) -> None:
        """Note that a `selection` was cut or copied. Its values are `wanted` if it is long."""
        top, left, bottom, right = selection
        if wanted:
            columns = [cells_of(one.values[top : bottom + 1]) for one in self.columns()]
            rows = zip(*columns[left : right + 1], strict=True)
            self._send_clip(number, [cell for row in rows for cell in row], right + 1 - left)

    def _send_clip(self, number: int, cells: list[Any], across: int) -> None:
        rows = [cells[first : first + across] for first in range(0, len(cells), across)]
        self.post({"kind": "clip", "number": number, "cells": rows})

    def on_move(self, source: list[int], row: int, column: int) -> None:
        """Move the values in `source` so that its top left corner is at the given cell."""
        top, left, bottom, right = source
        columns = [cells_of(one.values[top : bottom + 1]) for one in self.columns()]
        rows = zip(*columns[left : right + 1], strict=True)
        block = [["" if cell is None else str(cell) for cell in line] for line in rows]
        emptied = self._edits(top, left, [[""] * len(line) for line in block])
        self._edit_data(emptied | self._edits(row, column, block))

    def on_edit(self, row: int, column: int, block: list[list[str]]) -> None:
        """Write typed or pasted text, with its top left corner at the given cell."""
        self._edit_data(self._edits(row, column, block))

    def _edits(self, row: int, column: int, block: list[list[str]]) -> dict[tuple[int, str], str]:
        columns = self.columns()
        if column + max(map(len, block)) > len(columns):
            raise InputError("What you pasted is wider than the sheet. Use Load data for a table.")
        edits = {}
        for down, texts in enumerate(block, start=row):
            for target, text in zip(columns[column:], texts, strict=False):
                if target.source is not None:
                    edits[down, target.source] = text
                elif not (down < len(target.values) and text == str(target.values[down])):
                    raise InputError(f"{target.label} is computed here, and cannot be edited.")
        return edits

    def _edit_data(self, edits: dict[tuple[int, str], str]) -> None:
        model = self._state.model
        if edits:
            with self._state.typing():
                self._state.change(lambda: setattr(model, "data", model.data.edited(edits)))


def width(*texts: str) -> int:
    """Pixels enough for the longest of some texts, within reason."""
    return min(420, max(56, 20 + round(_LETTER * max(map(len, texts), default=0))))


def _head(column: Output, shown: list[Any]) -> dict[str, Any]:
    words = [cell for cell in shown if isinstance(cell, str)]
    decimals = None if words else _decimals(column)
    largest = max((abs(cell) for cell in shown if isinstance(cell, int | float)), default=0)
    digits = "0" * min(14, len(f"{largest:,.{decimals or 0}f}") + 1)
    label = column.label if len(column.label) < 12 else column.label[: len(column.label) // 2 + 4]
    longest = 20 + round(_LETTER * max(map(len, words), default=0))
    ample = max(width(label + " ", column.unit[:14], digits), longest)
    heading = max(7.6 * _two_lines(column.label), 6 * _two_lines(column.unit))
    least = max(max(width(digits), longest) - _SLACK, 8 + round(heading))
    return {
        "label": column.label,
        "unit": "" if column.unit == "no unit" else column.unit,
        "doc": column.doc,
        "input": column.source is not None,
        "decimals": decimals,
        "left": bool(words),
        "width": ample,
        "least": min(least, ample),
    }


def _two_lines(label: str) -> int:
    """The letters in the longer line, when a heading is broken as evenly as it can be."""
    breaks = (max(at, len(label) - at - 1) for at, letter in enumerate(label) if letter == " ")
    return min(breaks, default=len(label)) if len(label) > len("Age 10") else len(label)


def cells_of(values: Any) -> list[Any]:
    """Some `values` as the grid takes them, with None for any that is not finite."""
    cells = values.tolist() if isinstance(values, np.ndarray) else np.array(values, object).tolist()
    plain = (cell.item() if isinstance(cell, np.generic) else cell for cell in cells)
    return [None if isinstance(cell, float) and not math.isfinite(cell) else cell for cell in plain]


def _decimals(column: Output) -> int | None:
    """Enough for four figures in the column's largest value; None shows values as they are."""
    if column.exact:
        return None
    values = np.asarray(column.values, dtype=float)
    sizes = np.abs(values[np.isfinite(values)])
    largest, decimals = sizes.max(initial=0.0), decimals_for(sizes)
    if column.source is not None:  # an input shows what was entered, within reason
        sample = sizes[:WINDOW]
        exact = (d for d in range(decimals + 3) if np.array_equal(sample.round(d), sample))
        return next(exact, decimals)
    if np.array_equal(sizes.round(), sizes):
        return 0
    return min(decimals, 3) if largest > 0.05 else decimals
