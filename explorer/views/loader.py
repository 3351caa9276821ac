"""Bringing data in: by drop, file or paste, with a preview before anything changes."""

import base64
from collections.abc import Callable
from typing import Any

from explorer.data import MAX_BYTES, InputError, Preview, Table, read_bytes, read_text, suitable
from explorer.models.catalogue import CATALOGUE, find, model_for
from explorer.models.model import Model
from explorer.models.production import Schaefer
from explorer.models.what_if.scenarios import merged
from explorer.models.workbook import Workbook
from explorer.sharing.scenario import Scenario, is_scenario, loads
from explorer.sheet.excel_in import has_formulas, has_solver, read_xlsx
from explorer.views.bench import Bench
from explorer.views.component import Piece, script


class Loader(Piece):
    """A dialog. With `whole_page`, a file dropped anywhere on the page opens it."""

    _esm = script("loader.js")

    def __init__(self, bench: Bench, whole_page: bool) -> None:
        super().__init__(bench, height=0)
        self._whole_page, self._open = whole_page, False
        self._was_open = False
        self._table: Table | None = None
        self._choices: dict[str, Any] = {}
        self._preview: Preview | None = None
        self._model: type[Model] | None = None  # the one to open, if not that on show
        self._workbook: tuple[bytes, str] | None = None  # the file, if it has formulas
        self._error = ""

    @property
    def _target(self) -> type[Model]:
        model = self._bench.model
        return self._model or (type(model) if model.schema else Schaefer)

    def refresh(self) -> None:
        if not self._open and self.html and not self._was_open:
            return
        preview, self._was_open = self._preview, self._open
        self.draw(
            "loader",
            {"open": self._open, "wholePage": self._whole_page, "mostBytes": MAX_BYTES},
            schema=self._target.schema,
            target=self._target,
            models=[model for model in CATALOGUE.values() if model.schema],
            has_formulas=self._workbook is not None,
            table=self._table,
            preview=preview,
            roles={h: role for role, hs in preview.columns.items() for h in hs} if preview else {},
            decimal=self._choices.get("decimal"),
            error=self._error or (preview and preview.error),
        )

    def show(self) -> None:
        self._open, self._table, self._preview, self._error = True, None, None, ""
        self._model = self._workbook = None

    def on_again(self) -> None:
        self.show()

    def on_close(self) -> None:
        self._open, self._table, self._preview = False, None, None

    def on_refuse(self, value: str) -> None:
        self.show()
        self._error = value

    def on_file(self, name: str, value: str) -> None:
        """A scenario, or a workbook with a Solver set-up, opens at once. Any other is previewed."""
        content, editing = base64.b64decode(value), isinstance(self._bench.model, Workbook)
        self.show()

        def identify() -> Scenario | Workbook | bool:
            if is_scenario(content):
                return loads(content)
            if has_solver(content) or ((formulas := has_formulas(content)) and editing):
                return Workbook(read_xlsx(content, name))
            return formulas

        def receive(found: Scenario | Workbook | bool) -> None:
            if isinstance(found, bool):
                self._bring(lambda: read_bytes(content, name))
                self._workbook = (content, name) if found else None
            else:
                self._open_whole(found)

        self._attempt(identify, receive)

    def on_formulas(self) -> None:
        if file := self._workbook:
            self._attempt(lambda: Workbook(read_xlsx(*file)), self._open_whole)

    def _attempt(self, make: Callable[[], Any], receive: Callable[[Any], None]) -> None:
        """Off the event loop, with any refusal shown in the dialog."""

        def work(_progress: Any) -> list[Any]:
            try:
                return [make()]
            except InputError as error:
                return [error]

        def deliver(outcome: Any) -> None:
            if isinstance(outcome, InputError):
                self._table, self._preview, self._error = None, None, str(outcome)
            else:
                receive(outcome)

        self._bench.jobs.start("read", "Reading the file", work, deliver)

    def _open_whole(self, found: Scenario | Workbook) -> None:
        bench = self._bench
        self.on_close()
        if isinstance(found, Scenario):
            bench.kept = merged(bench.kept, found.kept)
            bench.open(found.model)
        else:
            bench.open(found)
            if found.scoring and found.estimated:
                bench.jobs.post(bench.start_fit)

    def on_paste(self, value: str) -> None:
        self._bring(lambda: read_text(value))

    def _bring(self, read: Any) -> None:
        self.show()
        self._choices = {}
        self._look(read, suggest=True)

    def _look(self, read: Callable[[], Any], suggest: bool = False) -> None:
        """Preview a table. With `suggest`, one that is plainly meant for another model gets it."""
        wanted, choices = self._target, dict(self._choices)

        def look() -> tuple[Any, ...]:
            table, target = read(), wanted
            if suggest and (schemas := suitable(table)) and target.schema not in schemas:
                target = model_for(schemas[0].name)
            assert target.schema is not None
            return table, target, target.schema.preview(table.choose(**choices)), ""

        def receive(outcome: tuple[Any, ...]) -> None:
            self._table, self._model, self._preview, self._error = outcome

        self._attempt(look, receive)

    def _look_again(self) -> None:
        table = self._table
        self._look(lambda: table)

    def on_model(self, value: str) -> None:
        if find(value).schema is not self._target.schema:
            self._choices.pop("columns", None)
        self._model = find(value)
        self._look_again()

    def on_mature(self, value: list[str]) -> None:
        self._choices["mature"] = value
        self._look_again()

    def on_option(self, name: str, value: str) -> None:
        if name == "sheet":
            self._choices.pop("columns", None)
        self._choices[name] = value
        self._look_again()

    def on_role(self, name: str, value: str) -> None:
        schema, preview = self._target.schema, self._preview
        if schema is None or preview is None:
            return
        columns = {}
        for role in schema.roles:
            kept = [header for header in preview.columns.get(role.name, ()) if header != name]
            if role.name == value:
                kept = [*kept, name] if role.many or role.adds else [name]
            columns[role.name] = [header for header in preview.headers if header in kept]
        self._choices |= {"sheet": preview.sheet, "columns": columns}
        self._look_again()

    def on_use(self) -> None:
        if self._preview is None or self._preview.data is None:
            return
        try:
            self._bench.open(self._target.given(self._preview.data, self._bench.model))
        except InputError as error:
            self._error = str(error)
        else:
            self.on_close()
