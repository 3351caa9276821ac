"""The Sheet tab: a model's workbook, with a formula bar, that can be edited as in Excel."""

import json
from dataclasses import replace
from functools import partial
from typing import Any

from explorer.app.page.sheet.clipboard import Clip
from explorer.app.page.sheet.editor import Editor, Revision
from explorer.app.page.sheet.formats import formatted_texts
from explorer.app.page.sheet.frame import add_look, faults_frame, names_frame, worksheet_frame
from explorer.app.page.sheet.grid import WINDOW, Grid
from explorer.app.page.state import PageState
from explorer.data import InputError
from explorer.sheet import limits, series, setting_up, styling
from explorer.sheet.aliases import with_formula
from explorer.sheet.area import Area, Cell, Move, Reshape
from explorer.sheet.book import typed
from explorer.sheet.coverage import fitted_cells
from explorer.sheet.document import Document
from explorer.sheet.drawing import drawn_again, random_cells
from explorer.sheet.editing import paste_area
from explorer.sheet.formulas import Formula, moved
from explorer.sheet.functions import FUNCTIONS
from explorer.sheet.layout.registry import has_layout
from explorer.sheet.looks import Look
from explorer.sheet.number_formats import as_percentage, is_percentage, with_decimals
from explorer.sheet.opening import blank
from explorer.sheet.styling import FORMATS, looks_of
from explorer.sheet.titles import topic
from explorer.sheet.workbook.model import Workbook

_SPARE_ROWS, _SPARE_COLUMNS, _LEAST_COLUMNS = 60, 2, 11
_FUNCTIONS = json.dumps(
    {name: {"arguments": one.arguments, "summary": one.summary} for name, one in FUNCTIONS.items()}
)


class Spreadsheet(Grid):
    """Rows and columns count from 0 in messages. A model with no formulas shows its values."""

    def __init__(self, state: PageState) -> None:
        super().__init__(state)
        self.functions = _FUNCTIONS
        self._editor = Editor(state)
        self._sheet = self._topic = ""
        self._framed: Any = None
        self._clip: Clip | None = None
        self._noted: dict[str, Area] = {}  # the first half of a choice that takes two selections

    def refresh(self) -> None:
        document = self._editor.document()
        if document is None:
            self._framed = None
            self.show_values(
                "The formulas appear once the stock has its biology."
                if self._state.model.missing
                else "Values only: this is too large, or too complex, for live formulas."
                if has_layout(type(self._state.model))
                else "Values only: this model is not laid out as formulas."
            )
            return
        self._shown = None
        if self._topic != (title := topic(document.title).removesuffix(" (edited)")):
            self._topic = title
            if opening := self._opening():
                self._sheet, self._first = opening.sheet, opening.top - WINDOW // 2
        if self._sheet not in document.book.sheets:
            self._sheet = next(iter(document.book.sheets))
        last_row, last_column = document.book.extents[self._sheet]
        rows = self._window(last_row + _SPARE_ROWS)
        picked = self._picked(self._editor.columns(self._sheet), headings=1)
        look = looks_of(self._state.model, document).of(self._sheet)
        frozen = look.frozen[0] if look.frozen else 0
        cells = self._values(rows, last_row, last_column)
        above = self._values(range(min(frozen, rows.start)), last_row, last_column)
        live = {"first": rows.start, "count": len(rows), "cells": cells, "frozen": above}
        texts = formatted_texts(look, (*enumerate(above), *enumerate(cells, rows.start)))
        framed = document, self._sheet, rows, dict(self._noted), picked, look
        if self._framed != framed:
            frame = self._frame(document, rows, frozen)
            add_look(frame, look, texts)
            frame["marks"] |= picked
            frame |= self._points(self._editor.sources(self._sheet), headings=1)
            self._add_edit_marks(frame, document, rows)
            self._framed, self.frame = framed, json.dumps(frame)
        self.send(self.html, live | {"texts": texts})

    def _values(self, rows: range, last_row: int, last_column: int) -> list[list[Any]]:
        """One cell further each way shows where an array formula spills to."""
        area = Area(self._sheet, rows.start + 1, 1, min(rows.stop, last_row + 1), last_column + 1)
        shown, across = self._editor.read(area) if rows else [], last_column + 1
        return [shown[first : first + across] for first in range(0, len(shown), across)]

    def _opening(self) -> Area | None:
        """The cell on which a user's own workbook opens: its objective."""
        model = self._state.model
        return (
            model.document.objective if isinstance(model, Workbook) and not model.origin else None
        )

    def _add_edit_marks(self, frame: dict[str, Any], document: Document, rows: range) -> None:
        """Mark what is fitted, say what waits to be, and tell of a cut that no longer stands."""
        if (waiting := self._editor.waiting()) and waiting.sheet == self._sheet:
            frame["remark"] = f"{frame['remark']} {waiting.remark()}".strip()
            places = {slot: row for row, slot in enumerate(waiting.slots, 1) if type(slot) is int}
            cells = ((map(int, key.split(",")), value) for key, value in frame["struck"].items())
            frame["struck"] = {f"{places[row - 1]},{at}": value for (row, at), value in cells}
        for row, column in fitted_cells(
            document, self._sheet, range(rows.start + 1, rows.stop + 1)
        ):
            key = f"{row - 1},{column - 1}"
            frame["marks"][key] = f"{frame['marks'].get(key, '')} fitted".lstrip()
        if self._clip and not self._clip.is_still_in(document):
            frame["changedClip"] = self._clip.number

    def _frame(self, document: Document, rows: range, frozen: int) -> dict[str, Any]:
        book, sheet = document.book, self._sheet
        last_row, last_column = book.extents[sheet]
        columns = max(last_column + _SPARE_COLUMNS, _LEAST_COLUMNS)
        marks = [(one.cell, "parameter") for one in document.sliders] + [
            (document.objective, "objective")
        ]
        waiting = {"observed": "Now select the predicted cells.", "x": "Now select what to plot."}
        own = isinstance(self._state.model, Workbook)
        frame = worksheet_frame(book, sheet, rows, columns, frozen) | names_frame(document)
        return (
            frame
            | (faults_frame(document, sheet, rows) if own else {"faults": {}})
            | {
                "random": own and bool(random_cells(book)),
                "rows": last_row + _SPARE_ROWS,
                # The selection starts afresh on other data, but not when these are edited.
                "title": self._topic,
                "opening": [at.top - 1, at.left - 1]
                if (at := self._opening()) and at.sheet == sheet
                else None,
                "marks": {
                    f"{a.top - 1},{a.left - 1}": mark for a, mark in marks if a and a.sheet == sheet
                },
                "remark": " ".join(waiting[name] for name in self._noted),
            }
        )

    def _area(self, corners: list[int], sheet: str | None = None) -> Area:
        top, left, bottom, right = (int(corner) + 1 for corner in corners)
        area = Area(sheet or self._sheet, top, left, bottom, right)
        inside = (
            1 <= top <= bottom <= limits.MOST_ROWS and 1 <= left <= right <= limits.MOST_COLUMNS
        )
        if not inside or area.size > limits.MOST_CELLS:
            raise InputError(
                f"That is too many cells. A sheet has up to {limits.MOST_ROWS:,} rows and "
                f"{limits.MOST_COLUMNS} columns, with {limits.MOST_CELLS:,} cells in use."
            )
        return area

    def unstored(self) -> list[dict[str, Any]]:
        return [{"action": "sheet", "value": self._sheet}] if self._sheet else []

    def on_sheet(self, value: str) -> None:
        """Show the worksheet called `value`."""
        self._sheet, self._first = value, 0

    def on_edit(self, row: int, column: int, block: list[list[str]]) -> None:
        if self._editor.document() is None:
            return super().on_edit(row, column, block)
        area = self._area([row, column, row + len(block) - 1, column + max(map(len, block)) - 1])
        changes, percentages = {}, {}
        for r, texts in enumerate(block, start=area.top):
            for c, text in enumerate(texts, start=area.left):
                with self._state.typing():
                    changes[r, c] = _typed_at(Area.at(area.sheet, r, c), text)
                if isinstance(changes[r, c], float) and text.rstrip().endswith("%"):
                    percentages[r, c] = text
        then = partial(_as_percentages, area.sheet, percentages) if percentages else None

        def entered(current: Document) -> Any:
            value: Any = changes.get(area.corner)
            if area.size == 1 and not percentages and _is_meant_as_percentage(current, area, value):
                return {area.corner: value / 100}
            return changes

        return self._editor.write(area.sheet, entered, then)

    def on_enter(self, row: int, column: int, text: str, selection: list[int]) -> None:
        """Enter `text` throughout a `selection`, with references as they read at the given cell."""
        area = self._area(selection)
        with self._state.typing():
            content = _typed_at(at := Area.at(area.sheet, row + 1, column + 1), text)
        if document := self._editor.document():
            content = with_formula(document, at, content).book.get(at)

        def shifted(r: int, c: int) -> str:
            return moved(content, r - row, c - column) if isinstance(content, Formula) else text

        rows, columns = range(area.top - 1, area.bottom), range(area.left - 1, area.right)
        self.on_edit(rows[0], columns[0], [[shifted(r, c) for c in columns] for r in rows])

    def on_leave_out(self, selection: list[int]) -> None:
        top, left, bottom, right = selection
        if (waiting := self._editor.waiting()) and waiting.sheet == self._sheet:
            places = [slot for slot in waiting.slots[max(top - 1, 0) : bottom] if type(slot) is int]
            top, bottom = (places[0] + 1, places[-1] + 1) if places else (0, 0)
        super().on_leave_out([top, left, bottom, right])

    def on_clip(self, number: int, selection: list[int], wanted: bool) -> None:
        if self._editor.document() is None:
            return super().on_clip(number, selection, wanted)
        area = self._area(selection)

        def keep(document: Document) -> None:
            self._clip = Clip(number, area, document)
            if wanted:
                self._send_clip(number, self._editor.read(area), area.shape[1])

        return self._editor.when_ready(keep)

    def on_paste(self, number: int, selection: list[int], cut: bool) -> None:
        """Paste the clip with this `number`: a copy of its cells, or the cells that were `cut`."""
        chosen = self._area(selection)

        def paste(current: Document) -> Revision | None:
            clip = self._clip
            if clip is None or clip.number != number or (cut and not clip.is_still_in(current)):
                raise InputError("Those cells have changed since. Cut or copy them again.")
            target = paste_area(clip.area, Area.at(chosen.sheet, *chosen.corner) if cut else chosen)
            self._area([edge - 1 for edge in (*target.corner, target.bottom, target.right)])
            if cut:
                return self._editor.rearranged(current, Move(clip.area, target))
            changes = clip.document.book.copied(clip.area, target)
            looks = _looks_copied(clip.area, target) if clip.is_still_in(current) else None
            return self._editor.written(current, target.sheet, changes, looks)

        self._editor.when_ready(paste)

    def on_fill(self, source: list[int], target: list[int], manner: str) -> None:
        """Fill `target` from `source`: as a "copy", as a "series", or with the two "flipped"."""
        origin, area = self._area(source), self._area(target)

        def changes(document: Document) -> Any:
            if manner == "copy":
                return document.book.copied(origin, area)
            return series.filled(document.book, origin, area, manner == "flipped")

        self._editor.write(area.sheet, changes, _looks_copied(origin, area))

    def on_format(
        self, name: str, selection: list[int], columns: bool, active: list[int], showing: int
    ) -> None:
        """Give a `selection`, or its whole `columns`, the number format called `name`.

        "more" and "fewer" decimals start from the `active` cell, which is `showing` so many.
        """
        area = self._area([0, selection[1], 0, selection[3]] if columns else selection)
        cell = self._area(active * 2).corner

        def change(look: Look) -> Look:
            step = {"more": 1, "fewer": -1}.get(name)
            code = with_decimals(look.format_at(*cell), step, showing) if step else FORMATS[name]
            return styling.with_format(look, area, columns, code)

        self._editor.restyle(area.sheet, change)

    def on_widths(self, widths: list[list[int]]) -> None:
        """Set `widths`, each of which is a column and its pixels."""
        pixels = {self._area([0, column] * 2).left: int(wide) for column, wide in widths}
        self._editor.restyle(self._sheet, partial(styling.with_widths, pixels=pixels))

    def on_freeze(self, rows: int, columns: int) -> None:
        """Keep the first so many `rows` and `columns` in view."""
        self._editor.restyle(self._sheet, lambda look: styling.with_frozen(look, rows, columns))

    def on_command(self, name: str, selection: list[int]) -> None:
        """Carry out the menu's command `name` on `selection`: top, left, bottom and right."""
        area, noted = self._area(selection), self._noted
        self._noted = {}
        if name in ("observed", "x"):
            self._noted = {name: area}
        elif name in ("insert-rows", "delete-rows"):
            count = area.shape[0] if name == "insert-rows" else -area.shape[0]
            self._editor.rearrange(Reshape(area.sheet, "rows", area.top, count))
        elif name in ("insert-columns", "delete-columns"):
            count = area.shape[1] if name == "insert-columns" else -area.shape[1]
            self._editor.rearrange(Reshape(area.sheet, "columns", area.left, count))
        elif name == "blank":
            self._state.prepare("Opening", lambda: Workbook(blank()), self._state.open)
        elif name in ("predicted", "predicted-logs"):
            if "observed" not in noted:
                raise InputError("First select the observed cells, and choose Observed values.")
            logged = name == "predicted-logs"
            self._editor.revise(lambda d: setting_up.compare(d, noted["observed"], area, logged))
        else:
            revisions: dict[str, Revision] = {
                "slider": partial(setting_up.add_sliders, area=area),
                "remove": partial(setting_up.remove_from, area=area),
                "minimise": partial(setting_up.set_objective, area=area, goal="min"),
                "maximise": partial(setting_up.set_objective, area=area, goal="max"),
                "nll": lambda d: setting_up.set_objective(d, area, "min", True),
                "log-likelihood": lambda d: setting_up.set_objective(d, area, "max", True),
                "result": partial(setting_up.add_output, area=area),
                "plot": partial(setting_up.add_chart, x=noted.get("x"), area=area),
                "unplot": setting_up.remove_chart,
                "draw": drawn_again,
                "add-sheet": _add_sheet,
            }
            self._editor.revise(revisions[name])


def _looks_copied(source: Area, target: Area) -> Revision:
    return lambda document: replace(document, looks=document.looks.copied(source, target))


def _is_meant_as_percentage(document: Document, at: Area, typed: object) -> bool:
    """As in Excel, 5 in a cell of percentages is 5%. Where 150% is there, 1.6 is an edit of 1.5."""
    held, code = document.book.get(at), document.looks.of(at.sheet).format_at(*at.corner)
    is_large = [isinstance(one, float) and abs(one) >= 1 for one in (typed, held)]
    return is_percentage(code) and is_large == [True, False]


def _as_percentages(sheet: str, typed: dict[Cell, str], document: Document) -> Document:
    look = document.looks.of(sheet)
    codes = {cell: as_percentage(text, look.format_at(*cell)) for cell, text in typed.items()}
    return replace(document, looks=document.looks.formatted(sheet, codes))


def _add_sheet(document: Document) -> Document:
    taken = {name.casefold() for name in document.book.sheets}
    name = next(f"Sheet{n}" for n in range(2, len(taken) + 3) if f"sheet{n}" not in taken)
    return replace(document, book=replace(document.book, sheets={**document.book.sheets, name: {}}))


def _typed_at(cell: Area, text: str) -> Any:
    try:
        return typed(text)
    except InputError as error:
        raise InputError(f"{cell.address()}: {error}") from None
