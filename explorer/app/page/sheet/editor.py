"""The workbook behind a page, and what editing it does to the model."""

from collections import deque
from collections.abc import Callable
from typing import Any

from explorer.app.page.jobs import Job
from explorer.app.page.state import PageState
from explorer.core.model import Model
from explorer.data import InputError
from explorer.inference.problem import Progress
from explorer.sheet import editing
from explorer.sheet.area import Area, Move, Reshape
from explorer.sheet.book import Content
from explorer.sheet.document import Document
from explorer.sheet.editing import Changes
from explorer.sheet.engine import Engine
from explorer.sheet.formulas import Formula
from explorer.sheet.layout.builder import Layout
from explorer.sheet.layout.data_rows import DataRows, years_left
from explorer.sheet.layout.registry import fits_live, lay_out
from explorer.sheet.layout.table import FIRST_ROW, Table, sheet_title
from explorer.sheet.looks import Look, Looks
from explorer.sheet.styling import looks_of, styled
from explorer.sheet.workbook.model import Workbook

Revision = Callable[[Document], Document]


class Editor:
    """A built-in model stays itself while only its data and parameters are changed.

    Any other edit makes it a `Workbook`. A user's formulas are first tried off the event loop, so
    edits wait their turn in a queue.
    """

    def __init__(self, state: PageState) -> None:
        self._state = state
        self._layout: Layout | None = None
        self._laid_for: Any = None
        self._shown: tuple[Any, Document] | None = None  # the layout's, with any new rows
        self._engine: Engine | None = None
        self._last_read: tuple[Any, list[Content | None]] = None, []
        self._queue: deque[Callable[[], Revision | None]] = deque()
        self._job: Job | None = None

    def document(self) -> Document | None:
        """None if the model has no formulas to show. The sliders' cells may be out of date."""
        model = self._state.model
        if isinstance(model, Workbook):
            return model.document
        if self._laid_for != self._layout_inputs(model):
            self._layout, self._engine = lay_out(model) if fits_live(model) else None, None
            self._laid_for = self._layout_inputs(model)
        if self._layout is None:
            return None
        waiting = self.waiting()
        if self._shown is None or self._shown[0] != (self._layout, waiting):
            laid = self._layout.document
            self._shown = (self._layout, waiting), waiting.shown_in(laid) if waiting else laid
            self._engine = None
        return self._shown[1]

    def waiting(self) -> DataRows | None:
        """A built-in model's data, if rows are being typed that they cannot yet take."""
        model, typed = self._state.model, self._state.new_rows
        if typed is None or typed[0] is not type(model) or not model.data:
            return None
        rows: DataRows = typed[1]
        same = model.data.whole is rows.data.whole and model.data.years == rows.data.years
        return rows if same else None

    def _table(self, sheet: str) -> Table | None:
        layout = None if isinstance(self._state.model, Workbook) else self._layout
        tables = layout.tables.values() if layout else ()
        return next((one for one in tables if sheet_title(one.name) == sheet), None)

    def _data_rows(self, sheet: str) -> DataRows | None:
        """None unless the worksheet shows a built-in model's data, row for row."""
        table, data, waiting = self._table(sheet), self._state.model.data, self.waiting()
        if table is None or data is None:
            return None
        rows = DataRows(table, data, waiting.new if waiting and waiting.sheet == sheet else ())
        return rows if rows.sources else None

    def columns(self, sheet: str) -> list[str]:
        """The names of a worksheet's columns, in a built-in model's layout."""
        return list(table.columns) if (table := self._table(sheet)) else []

    def sources(self, sheet: str) -> list[str | None]:
        """The column of the data that each of a worksheet's columns shows, if it shows one."""
        places = range(1, len(self.columns(sheet)) + 1)
        return [self._layout.source(sheet, (2, at)) for at in places] if self._layout else []

    def _layout_inputs(self, model: Model) -> tuple[Any, ...]:
        live = self._layout.parameters if self._layout else ()
        held = {name: value for name, value in model.parameters.items() if name not in live}
        return type(model), model.data, held, model.missing

    def _parameters(self) -> dict[Area, str]:
        """The model's parameter behind each slider's cell."""
        model, document = self._state.model, self.document()
        assert document is not None
        layout = None if isinstance(model, Workbook) else self._layout
        names = layout.parameters if layout else [one.name for one in document.sliders]
        return {one.cell: name for one, name in zip(document.sliders, names, strict=True)}

    def read(self, area: Area) -> list[Content | None]:
        """The values of the cells in `area` at the current parameters, row by row."""
        model, cells = self._state.model, self._parameters()
        if isinstance(model, Workbook):
            return model.read(area)
        document = self.document()
        assert document is not None
        values = model.parameters
        try:
            self._engine = self._engine or Engine(document.book, list(cells), True)
            # The page is redrawn when a surface or a fit arrives too, with the same inputs.
            asked = self._engine, [values[name] for name in cells.values()], area
            if self._last_read[0] != asked:
                self._last_read = asked, self._engine.cells(asked[1], self._engine.places([area]))
            return self._last_read[1]
        except InputError:
            self._engine = None
            return ["#CALC!"] * area.size

    def write(
        self, sheet: str, changes: Callable[[Document], Changes], then: Revision | None = None
    ) -> None:
        """`changes` is asked when its turn comes, so that a fill sees the formula typed before.

        `then` changes the looks with them.
        """
        self.when_ready(lambda current: self.written(current, sheet, changes(current), then))

    def rearrange(self, change: Reshape | Move) -> None:
        """Insert, delete or move cells."""
        self.when_ready(lambda current: self.rearranged(current, change))

    def restyle(self, sheet: str, change: Callable[[Look], Look]) -> None:
        """Make a `change` to the look of a `sheet`. The model, its fit and its engine stay."""

        def act(current: Document) -> None:
            looks = current.looks
            self._change_data(None, {}, looks.with_look(sheet, change(looks.of(sheet))))

        self.when_ready(act)

    def revise(self, revision: Revision) -> None:
        """Apply `revision` to the workbook, once earlier edits are done."""
        self._enqueue(lambda: revision)

    def when_ready(self, action: Callable[[Document], Revision | None]) -> None:
        """Once earlier edits are done, give `action` the document as it shows. It may revise it."""

        def act() -> Revision | None:
            if (document := self.document()) is None:
                return None
            sliders, values = self._parameters(), self._state.model.parameters
            shown = {one.name: values[sliders[one.cell]] for one in document.sliders}
            return action(styled(document, self._state.model).with_values(shown))

        self._enqueue(act)

    def written(
        self, current: Document, sheet: str, entered: Changes, then: Revision | None
    ) -> Revision | None:
        """Change the model's data and parameters, if that is enough. Else give the revision."""
        if sheet not in current.book.sheets:
            return None
        before, sliders = current.book.sheets[sheet], self._parameters()
        changes = {
            cell: content
            for cell, content in entered.items()
            if (type(content), content) != (type(before.get(cell)), before.get(cell))
        }

        def revision(own: Document) -> Document:
            return editing.written(then(own) if then else own, sheet, changes)

        rows = self._data_rows(sheet)
        parameters, inputs = {}, {}
        for (row, column), content in changes.items():
            name = sliders.get(Area.at(sheet, row, column))
            is_data = rows and row >= FIRST_ROW and column in rows.sources
            if name and isinstance(content, float):
                parameters[name] = content
            elif is_data and not isinstance(content, Formula):
                inputs[row, column] = content
            else:
                return revision
        looks = (then(current) if then else current).looks
        self._change_data(rows.written(inputs) if rows and inputs else None, parameters, looks)
        return None

    def _change_data(
        self, rows: DataRows | None, parameters: dict[str, float], looks: Looks
    ) -> None:
        state, model = self._state, self._state.model
        restyled = looks is not looks_of(model, self.document())

        def apply() -> None:
            if rows:
                state.new_rows = (type(model), rows) if rows.new else None
            if rows and rows.data is not model.data:
                model.data = rows.data
            model.set(**parameters)
            if restyled:
                model.keep_sheet_looks(looks)

        state.change(apply)

    def rearranged(self, current: Document, change: Reshape | Move) -> Revision | None:
        """Change a built-in model's data, if a `change` does no more. Else give the revision."""
        model = self._state.model
        if isinstance(change, Move):
            rows = self._data_rows(change.source.sheet)
            if rows and rows.holds(change.source) and rows.holds(change.target):
                cut = current.book.copied(change.source, change.target)
                moved = rows.written(dict.fromkeys(change.source) | cut)
                if len(moved.slots) == len(rows.slots):  # else what was left behind would be lost
                    self._change_data(moved, {}, current.looks.moved(change.source, change.target))
                    return None
        elif change.axis == "rows" and change.index >= FIRST_ROW and model.data:
            table = self._table(change.sheet)
            if rows := self._data_rows(change.sheet):
                self._change_data(rows.reshaped(change), {}, current.looks.after(change))
                return None
            if table and (years := years_left(table, model.data, change)):
                self._state.change(lambda: setattr(model, "years", years))
                return None
        return lambda own: editing.rearranged(own, change)

    def _enqueue(self, edit: Callable[[], Revision | None]) -> None:
        if self._job and self._job.cancelled:
            self._job = None
            self._queue.clear()
        self._queue.append(edit)
        self._advance()

    def _advance(self) -> None:
        while self._queue and self._job is None:
            if revision := self._queue.popleft()():
                self._start(revision)

    def _start(self, revision: Revision) -> None:
        model, waiting = self._state.model.clone(), self.waiting()
        outcome: list[Any] = []

        def work(_progress: Progress) -> list[Any]:
            try:
                if isinstance(model, Workbook):
                    return [model.revised(revision(model.current()))]
                layout = lay_out(model)
                assert layout is not None
                laid = waiting.shown_in(layout.document) if waiting else layout.document
                document = revision(styled(laid, model))
                return [Workbook.starting(document, model, _starts(model, layout, document))]
            except InputError as error:
                return [error]

        def receive(result: Workbook | InputError) -> None:
            outcome.append(result)
            self._job = None
            if isinstance(result, InputError):
                self._queue.clear()
                raise result
            self._state.open(result, revises=isinstance(model, Workbook))
            self._advance()

        job = self._state.jobs.start("edit", "Recalculating", work, receive)
        self._job = None if outcome else job


def _starts(model: Model, layout: Layout, edited: Document) -> dict[str, float]:
    """Where a reset would put the `model`'s own parameters, for the sliders left as they were."""
    fresh, now = model.clone().reset(), {s.name: edited.book.get(s.cell) for s in edited.sliders}
    return {
        slider.name: float(fresh.value(name))
        for name, slider in zip(layout.parameters, layout.document.sliders, strict=True)
        if "." not in name and name not in fresh.missing
        if now.get(slider.name) == model.value(name)
    }
