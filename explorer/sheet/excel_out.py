"""A document as an .xlsx file, with live formulas, charts and Solver's set-up."""

import io
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import Any, Literal

import xlsxwriter

from explorer.data import InputError
from explorer.inference.problem import Progress, share, unwatched
from explorer.sheet import aliases, dialect, embedded, formulas, limits, solver, squares
from explorer.sheet.area import Area, Cell
from explorer.sheet.book import Book, Content
from explorer.sheet.document import Document
from explorer.sheet.engine import HINTS, Engine
from explorer.sheet.excel_charts import native
from explorer.sheet.excel_looks import is_headed, supplied
from explorer.sheet.excel_rows import PlainRows, is_unprefixed, other_rows, with_rows
from explorer.sheet.formulas import Formula
from explorer.sheet.looks import DIGIT, WHOLE_COLUMN, Look, Looks

_EXCEL_ERRORS = ("#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!")
_ROWS_PER_CHART = 18
_LONGEST_SPILL = 2000
_CELLS_PER_REPORT = 5000  # of progress
_ROLES: dict[str, dict[str, Any]] = {
    "": {},
    "heading": {"bold": True, "bottom": 1, "text_wrap": True},
    "input": {"bg_color": "#FFF2CC", "font_color": "#0000C0"},
}

Shown = dict[Cell, Content | None]
Form = Literal["as typed", "respelled", "array", "text"]  # in which a file holds a formula


def write_xlsx(document: Document, progress: Progress = unwatched) -> bytes:
    """The limits on a live workbook do not apply: past them, Excel calculates it on opening."""
    for sheet, (rows, columns) in document.book.extents.items():
        if rows > limits.LAST_ROW or columns > limits.LAST_COLUMN:
            raise InputError(f"The sheet {sheet} has more rows or columns than Excel allows.")
    document, objective = _with_objective(aliases.as_excel_allows(document))
    # Writing row by row allows no spilled arrays or charted values, which so large a book lacks.
    is_large = document.book.size > limits.MOST_CELLS
    mode = "constant_memory" if is_large else "in_memory"
    options = {mode: True, "use_future_functions": True, "nan_inf_to_errors": True}
    with xlsxwriter.Workbook(stream := io.BytesIO(), options) as workbook:
        writer = _Writer(workbook, document, share(progress, 0, 0.3) if is_large else progress)
        plain = [writer.plain_rows(name) for name in document.book.sheets if is_large]
        _write(workbook, document, objective, writer)
    file = stream.getvalue()
    return with_rows(file, plain, share(progress, 0.3, 1)) if is_large else file


def _write(workbook: Any, document: Document, objective: Area | None, writer: "_Writer") -> None:
    book = document.book
    sheets = {name: workbook.add_worksheet(name) for name in book.sheets}
    added = {name: supplied(book.sheets[name], document.looks.of(name)) for name in sheets}
    for name, sheet in sheets.items():
        writer.fill(sheet, name)
        writer.arrange(sheet, name, added[name])
    placed = dict.fromkeys(sheets, 0)
    for chart in (chart for chart in document.charts if chart.traces):
        name = chart.x.sheet
        row, column = 1 + _ROWS_PER_CHART * placed[name], book.extents[name][1] + 1
        sheets[name].insert_chart(row, column, native(workbook, chart))
        placed[name] += 1
    properties, hidden = embedded.pack(replace(document, looks=Looks(added)))
    home = solver.home(document)
    sheets[home].activate()  # Solver shows the set-up of the open sheet
    # define_name can neither hide a name nor take one such as "age10".
    workbook.defined_names += [
        *([name, -1, str(area), False] for name, area in book.names.items()),
        *([name, -1, text, True] for name, text in hidden.items()),
        *(
            [name, sheets[home].index, text, True]
            for name, text in solver.names_for(document, objective).items()
        ),
    ]
    for name, text in properties.items():
        workbook.set_custom_property(name, text, "text")


def _with_objective(document: Document) -> tuple[Document, Area | None]:
    """Solver needs a cell to optimise, on the sheet of its changing cells."""
    sheet, objective = solver.home(document), document.objective
    if objective is None and not document.residuals:
        return document, None
    if objective and objective.sheet == sheet:
        return document, objective
    formula = Formula(f"={objective}") if objective else squares.objective_of(document.residuals)
    cells = document.book.sheets[sheet]
    for cell, content in cells.items():
        if objective and isinstance(content, Formula) and content == formula:
            return document, Area.at(sheet, *cell)
    # To the right of everything, where no range that is in use can take it in.
    used = [area.right for area in document.areas() if area.sheet == sheet]
    column = max([document.book.extents[sheet][1], *used]) + 2
    book = document.book.written(sheet, {(1, column): "Objective", (2, column): formula})
    added = Area.at(sheet, 2, column)
    goal = document.goal if objective else "min"
    return replace(document, book=book, objective=objective or added, goal=goal), added


class _Writer:
    def __init__(self, workbook: Any, document: Document, progress: Progress) -> None:
        book = self._book = document.book
        self._progress, self._written = progress, 0
        self._inputs = {slider.cell for slider in document.sliders}
        self._engine = _engine(book)
        self._only_rows: dict[str, set[int]] = {}  # by sheet, if the rest are plain
        self._sheets = frozenset(name.casefold() for name in book.sheets)
        self._ranges = frozenset(k.casefold() for k, area in book.names.items() if area.size > 1)
        self._form_of: Callable[[str], Form] = cache(self._form)
        self._looks = document.looks
        self._format: Callable[[str, str], Any] = cache(
            lambda code, role: workbook.add_format(_ROLES[role] | {"num_format": code})
        )

    def _style(self, sheet: str, cell: Cell, role: str = "") -> Any:
        return self._format(self._looks.of(sheet).format_at(*cell), role)

    def _spelled(self, formula: str) -> str:
        return dialect.for_file(formula, self._sheets)

    def _form(self, formula: str) -> Form:
        if not formulas.exportable(formula):  # Excel would call the file damaged
            return "text"
        if dialect.needs_array(formula, self._ranges):
            return "array"
        return "as typed" if self._spelled(formula) == formula else "respelled"

    def _shown(self, sheet: str, cells: list[Cell]) -> Shown:
        if self._engine is None:
            return {}
        places = self._engine.places([Area.at(sheet, *cell) for cell in cells])
        return dict(zip(cells, self._engine.cells([], places), strict=True))

    def _results(self, name: str) -> Shown:
        """What a sheet's formulas show, and the empty cells into which they may spill."""
        cells = self._book.sheets[name] if self._engine else {}
        live = [cell for cell, content in cells.items() if isinstance(content, Formula)]
        beside = {near for r, c in live for near in ((r + 1, c), (r, c + 1)) if near not in cells}
        return self._shown(name, [*live, *beside])

    def plain_rows(self, name: str) -> PlainRows:
        """The rows of a sheet that `fill` is now to leave out."""
        self._progress(0)
        cells, (last, columns) = self._book.sheets[name], self._book.extents[name]
        formatted = {row for row, _ in self._looks.of(name).formats}
        if WHOLE_COLUMN in formatted or not cells:
            return PlainRows(cells, (), columns)
        is_plain = cache(lambda text: self._form_of(text) == "as typed" and is_unprefixed(text))
        inputs = {area.top for area in self._inputs if area.sheet == name}
        # The first and the last also tell XlsxWriter how far the sheet reaches.
        rows = self._only_rows[name] = {1, last, *formatted, *inputs, *other_rows(cells, is_plain)}
        return PlainRows(cells, [row for row in range(1, last) if row not in rows], columns)

    def fill(self, sheet: Any, name: str) -> None:
        cells, look, shown = self._book.sheets[name], self._looks.of(name), self._results(name)
        if rows := self._only_rows.get(name):
            cells = {cell: content for cell, content in cells.items() if cell[0] in rows}
        headings = (cell for cell in cells if cell[0] == 1) if is_headed(cells) else ()
        inputs = {area.corner for area in self._inputs if area.sheet == name}
        roles = dict.fromkeys(headings, "heading") | dict.fromkeys(inputs, "input")
        marked = {*roles, *(cell for cell in look.formats if cell[0] != WHOLE_COLUMN)}
        styles = {cell: self._style(name, cell, roles.get(cell, "")) for cell in sorted(marked)}
        usual = cache(lambda column: self._style(name, (WHOLE_COLUMN, column)))
        empty = {cell for cell in marked if cell not in cells}
        for row, column in empty - inputs if self._engine else ():  # an array may spill over them
            sheet.write_blank(row - 1, column - 1, None, styles[row, column])
        order = sorted([*cells, *(empty & inputs if self._engine else empty)])
        for start in range(0, len(order), _CELLS_PER_REPORT):
            self._progress(min((self._written + start) / max(self._book.size, 1), 1))
            for cell in order[start : start + _CELLS_PER_REPORT]:
                row, column, content = cell[0] - 1, cell[1] - 1, cells.get(cell)
                style = styles.get(cell) or usual(cell[1])
                if isinstance(content, Formula):
                    form = self._form_of(formulas.alike(content))
                    if form == "array":
                        self._array(sheet, Area.at(name, *cell), content, shown)
                    elif form == "text":
                        sheet.write_string(row, column, _literal(content), style)
                    else:
                        text = content if form == "as typed" else self._spelled(content)
                        sheet.write_formula(row, column, text, style, _saved(shown.get(cell)))
                elif isinstance(content, str):
                    sheet.write_string(row, column, _literal(content), style)
                elif isinstance(content, bool):
                    sheet.write_boolean(row, column, content, style)
                elif content is not None or cell in inputs:
                    sheet.write_number(row, column, _Exact(content or 0), style)
                else:
                    sheet.write_blank(row, column, None, style)
        self._written += len(cells)

    def arrange(self, sheet: Any, name: str, added: Look) -> None:
        look = self._looks.of(name)
        widths = {**added.widths, **look.widths}
        for column in {*widths, *(column for row, column in look.formats if row == WHOLE_COLUMN)}:
            pixels = round(7 * widths[column] / DIGIT) if column in widths else None
            style = self._style(name, (WHOLE_COLUMN, column))
            sheet.set_column_pixels(column - 1, column - 1, pixels, style)
        if any(frozen := look.frozen or added.frozen or ()):
            sheet.freeze_panes(*frozen)

    def _array(self, sheet: Any, at: Area, formula: str, shown: Shown) -> None:
        text, row, column = self._spelled(formula), at.top - 1, at.left - 1
        value, style = _saved(shown.get(at.corner)), self._style(at.sheet, at.corner)
        area = self._spill(at, shown)
        write = sheet.write_dynamic_array_formula if area.size > 1 else sheet.write_array_formula
        write(row, column, area.bottom - 1, area.right - 1, text, style, value)
        for (r, c), spilled in (
            self._shown(at.sheet, list(area)[1:]).items() if area.size > 1 else ()
        ):
            if isinstance(spilled, str):
                sheet.write_string(r - 1, c - 1, _literal(spilled))
            else:
                sheet.write(r - 1, c - 1, spilled, self._style(at.sheet, (r, c)))

    def _spill(self, at: Area, shown: Shown) -> Area:
        """The cells that an array fills: those that show a value but hold nothing."""
        cells = self._book.sheets[at.sheet]

        def reach(down: int, across: int) -> int:
            nearest = at.top + down, at.left + across
            if nearest in cells or shown.get(nearest) is None:
                return 0
            steps = range(1, _LONGEST_SPILL if across else limits.MOST_ROWS // 10)
            line = self._shown(at.sheet, [(at.top + n * down, at.left + n * across) for n in steps])
            ends = (
                n for n, (cell, item) in enumerate(line.items()) if item is None or cell in cells
            )
            return next(ends, len(line))

        area = replace(at, bottom=at.top + reach(1, 0), right=at.left + reach(0, 1))
        return area if area.size <= limits.LARGEST_RANGE else at


class _Exact(float):
    """XlsxWriter rounds to 16 digits, and a number needs 17 to come back the same."""

    def __format__(self, _spec: str) -> str:
        return repr(float(self)).removesuffix(".0").upper()


def _literal(text: str) -> str:
    """XlsxWriter writes text between these tags as XML of its own."""
    return f"{text} " if text.startswith("<r>") and text.endswith("</r>") else str(text)


def _engine(book: Book) -> Engine | None:
    try:
        book.check_limits()
        return Engine(book, [])
    except InputError:
        return None


def _saved(value: Content | None) -> Content:
    """An empty value makes a spreadsheet calculate the cell when it opens the file."""
    return "" if value is None or (value in HINTS and value not in _EXCEL_ERRORS) else value
