"""The workbook behind a page, and what editing it does to the model."""

from collections import deque
from collections.abc import Callable, Mapping
from typing import Any

from explorer.app.page.jobs import Job
from explorer.app.page.state import PageState
from explorer.core.model import Model
from explorer.data import InputError
from explorer.inference.problem import Progress
from explorer.sheet.area import Area, Cell
from explorer.sheet.book import Content, as_typed
from explorer.sheet.document import Document
from explorer.sheet.engine import Engine
from explorer.sheet.formulas import Formula
from explorer.sheet.layout.builder import Layout
from explorer.sheet.layout.registry import fits_live, lay_out
from explorer.sheet.layout.table import sheet_title
from explorer.sheet.setting_up import write_cells
from explorer.sheet.workbook.model import Workbook

Changes = Mapping[Cell, Content | None]
Revision = Callable[[Document], Document]


class Editor:
    """A built-in model stays itself while only its data and parameters are typed over.

    Any other edit makes it a `Workbook`. A user's formulas are first tried off the event loop, so
    edits wait their turn in a queue.
    """

    def __init__(self, state: PageState) -> None:
        self._state = state
        self._layout: Layout | None = None
        self._laid_for: Any = None
        self._engine: Engine | None = None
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
        return self._layout.document if self._layout else None

    def columns(self, sheet: str) -> list[str]:
        """The names of a worksheet's columns, in a built-in model's layout."""
        layout = None if isinstance(self._state.model, Workbook) else self._layout
        tables = layout.tables.values() if layout else ()
        return next((list(one.columns) for one in tables if sheet_title(one.name) == sheet), [])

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
        assert self._layout is not None
        values = model.parameters
        try:
            self._engine = self._engine or Engine(self._layout.document.book, list(cells), True)
            return self._engine.cells(
                [values[n] for n in cells.values()], self._engine.places([area])
            )
        except InputError:
            self._engine = None
            return ["#CALC!"] * area.size

    def write(self, sheet: str, changes: Callable[[Document], Changes]) -> None:
        """`changes` is asked when its turn comes, so that a fill sees the formula typed before."""
        self._enqueue(lambda: self._written(sheet, changes))

    def revise(self, revision: Revision) -> None:
        """Apply `revision` to the workbook, once earlier edits are done."""
        self._enqueue(lambda: revision)

    def _written(self, sheet: str, find: Callable[[Document], Changes]) -> Revision | None:
        state, document = self._state, self.document()
        if document is None or sheet not in document.book.sheets:
            return None
        model, sliders, values = state.model, self._parameters(), state.model.parameters
        current = document.with_values(
            {one.name: values[sliders[one.cell]] for one in document.sliders}
        )
        before = current.book.sheets[sheet]
        changes = {
            cell: content
            for cell, content in find(current).items()
            if (type(content), content) != (type(before.get(cell)), before.get(cell))
        }
        parameters, inputs = {}, {}
        for (row, column), content in changes.items():
            name = sliders.get(Area.at(sheet, row, column))
            layout = None if isinstance(model, Workbook) else self._layout
            source = layout.source(sheet, (2, column)) if layout and row > 1 else None
            if name and isinstance(content, float):
                parameters[name] = content
            elif source and not isinstance(content, Formula):
                inputs[row - 2, source] = content if isinstance(content, str) else as_typed(content)
            else:
                return lambda own: write_cells(own, sheet, changes)

        def apply() -> None:
            if inputs:
                model.data = model.data.edited(inputs)
            model.set(**parameters)

        state.change(apply)
        return None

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
        model = self._state.model.clone()
        outcome: list[Any] = []

        def work(_progress: Progress) -> list[Any]:
            try:
                if isinstance(model, Workbook):
                    return [model.revised(revision(model.current()))]
                layout = lay_out(model)
                assert layout is not None
                return [Workbook.of(revision(layout.document), model)()]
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
