"""Bringing data in: by drop, file or paste, with a preview before anything changes."""

import base64
from typing import Any

from explorer.data import MAX_BYTES, InputError, Preview, Table, read_bytes, read_text
from explorer.models.model import Model
from explorer.models.production import Schaefer
from explorer.views.bench import Bench
from explorer.views.component import Piece, script


class Loader(Piece):
    """A dialog. With `whole_page`, a file dropped anywhere on the page opens it."""

    _esm = script("loader.js")

    def __init__(self, bench: Bench, whole_page: bool) -> None:
        super().__init__(bench, height=0)
        self._whole_page, self._open = whole_page, False
        self._table: Table | None = None
        self._choices: dict[str, Any] = {}
        self._preview: Preview | None = None
        self._error = ""

    @property
    def _target(self) -> type[Model]:
        return type(self._bench.model) if self._bench.model.schema else Schaefer

    def refresh(self) -> None:
        preview = self._preview
        self.draw(
            "loader",
            {"open": self._open, "wholePage": self._whole_page, "mostBytes": MAX_BYTES},
            schema=self._target.schema,
            table=self._table,
            preview=preview,
            roles={h: role for role, hs in preview.columns.items() for h in hs} if preview else {},
            decimal=self._choices.get("decimal"),
            error=self._error or (preview and preview.error),
        )

    def show(self) -> None:
        self._open, self._table, self._preview, self._error = True, None, None, ""

    def on_again(self) -> None:
        self.show()

    def on_close(self) -> None:
        self._open, self._table, self._preview = False, None, None

    def on_refuse(self, value: str) -> None:
        self.show()
        self._error = value

    def on_file(self, name: str, value: str) -> None:
        self._bring(lambda: read_bytes(base64.b64decode(value), name))

    def on_paste(self, value: str) -> None:
        self._bring(lambda: read_text(value))

    def _bring(self, read: Any) -> None:
        self.show()
        self._choices = {}
        self._look(read)

    def _look(self, read: Any) -> None:
        schema, choices = self._target.schema, dict(self._choices)
        assert schema is not None

        def work(_progress: Any) -> list[tuple[Table | None, Preview | None, str]]:
            try:
                table = read()
                return [(table, schema.preview(table.choose(**choices)), "")]
            except InputError as error:
                return [(None, None, str(error))]

        def receive(outcome: tuple[Table | None, Preview | None, str]) -> None:
            self._table, self._preview, self._error = outcome

        self._bench.jobs.start("read", "Reading the file", work, receive)

    def on_option(self, name: str, value: str) -> None:
        if name == "sheet":
            self._choices.pop("columns", None)
        self._choices[name] = value
        table = self._table
        self._look(lambda: table)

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
        table = self._table
        self._look(lambda: table)

    def on_use(self) -> None:
        if self._preview is None or self._preview.data is None:
            return
        try:
            self._bench.open(self._target(self._preview.data))
        except InputError as error:
            self._error = str(error)
        else:
            self.on_close()
