"""Bringing data in: by drop, file or paste, with a preview before anything changes."""

import base64
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from explorer.app.page.component import Component, PageComponent, script
from explorer.app.page.markup import asset
from explorer.app.page.state import PageState
from explorer.core.catalogue import CATALOGUE, by_question, default_model, find, models_for
from explorer.core.model import Model
from explorer.data import MAX_BYTES, Data, InputError, Table, read_bytes, read_text
from explorer.data.files.folder import HIDDEN, MOST_FILES, NO_TABLE, sent_contents
from explorer.data.files.reading import read_folder
from explorer.data.intake import Intake
from explorer.data.kinds.catch_and_index import CATCH_AND_INDEX
from explorer.data.recognising.roles import counted
from explorer.data.schemas.composite import Composite
from explorer.data.schemas.sorting import MOST_TABLES
from explorer.inference.problem import Progress
from explorer.sheet.excel_in import has_formulas, has_solver, read_xlsx
from explorer.sheet.workbook.model import Workbook
from explorer.stock.scenario import Scenario, is_scenario, loads
from explorer.studies.what_if.scenarios import merged

Reader = Callable[[], Table]


class Loader(PageComponent):
    """A dialog. With `whole_page`, files dropped anywhere on the page open it."""

    _esm = script("loader.js")
    _stylesheets = [*Component._stylesheets, asset("loader.css")]

    def __init__(self, state: PageState, whole_page: bool) -> None:
        super().__init__(state, height=0)
        self._whole_page, self._open = whole_page, False
        self._was_open = False
        self._intake: Intake | None = None
        self._model: type[Model] | None = None  # the one to open, if not that on show
        self._asked_for: type[Model] | None = None  # one that was chosen, and has no example
        self._asked_over: Model | None = None  # what was on show then
        self._suited: list[type[Model]] = []  # what the files can feed, the best first
        self._workbook: tuple[bytes, str] | None = None  # the file, if it has formulas
        self._error = ""  # why the last step was refused; what had been brought stays

    @property
    def _target(self) -> type[Model]:
        model = self._state.model
        return self._model or self._asked_for or (type(model) if model.schema else default_model())

    def refresh(self) -> None:
        if self._asked_for and self._state.model is not self._asked_over:  # restored on a reload
            self.on_close()
        if not self._open and self.html and not self._was_open:
            return
        intake, self._was_open = self._intake, self._open
        preview, outcome = (intake.preview, intake.outcome) if intake else (None, "")
        if preview and any(grouping.asked for grouping in preview.groupings):
            outcome = ""  # the question is put by its own control
        schema = self._target.schema
        limits = {"mostBytes": MAX_BYTES, "mostFiles": MOST_TABLES}
        folders = {"mostInFolder": MOST_FILES, "hidden": HIDDEN, "noTable": NO_TABLE}
        self.draw(
            "loader",
            {"open": self._open, "wholePage": self._whole_page, **limits, **folders},
            schema=schema,
            members=schema.members if isinstance(schema, Composite) else (),
            target=self._target,
            asked_for=self._asked_for,
            suited=self._suited,
            others=by_question(m for m in CATALOGUE.values() if m.schema and m not in self._suited),
            counted=counted,
            has_formulas=self._workbook is not None,
            intake=intake,
            preview=preview,
            roles={h: role for role, hs in preview.columns.items() for h in hs} if preview else {},
            data=outcome if isinstance(outcome, Data) else None,
            errors=[text for text in (self._error, outcome) if text and isinstance(text, str)],
        )

    def show(self) -> None:
        """Open the dialog, empty."""
        self._open, self._error = True, ""
        self._intake = self._model = self._workbook = None

    def ask_for(self, kind: type[Model]) -> None:
        """Open the dialog, for the data of a `kind` of model that has no example."""
        self.show()
        self._asked_for, self._asked_over = kind, self._state.model

    def on_again(self) -> None:
        """Drop what has been brought, and start again."""
        self.show()

    def on_close(self) -> None:
        """Close the dialog, and change nothing."""
        self._open, self._intake, self._asked_for = False, None, None

    def on_refuse(self, value: str) -> None:
        """Show `value`, the browser's reason for not sending a file."""
        if not self._open:
            self.show()
        self._error = value

    def on_files(self, files: list[dict[str, str]], add: bool = False, folder: str = "") -> None:
        """More tables join a preview of several. Otherwise the files, or `folder`, replace it."""
        contents = [(base64.b64decode(file["value"]), file["name"]) for file in files]
        if not (self._intake and (add or self._intake.members)):
            self.show()
        if folder:
            self._workbook, sent = None, [(path, content) for content, path in contents]
            self._bring(lambda: read_folder(folder, sent_contents(folder, sent)))
        elif len(contents) == 1 and (self._intake is None or is_scenario(contents[0][0])):
            self._identify(*contents[0])
        else:
            self._workbook = None
            self._bring(*(_reader(*file) for file in contents))

    def _identify(self, content: bytes, name: str) -> None:
        """A scenario, or a workbook with a Solver set-up, opens at once. Any other is previewed."""
        editing = isinstance(self._state.model, Workbook)

        def identify() -> Scenario | Workbook | bool:
            if is_scenario(content):
                return loads(content)
            if has_solver(content) or ((formulas := has_formulas(content)) and editing):
                return Workbook(read_xlsx(content, name))
            return formulas

        def receive(found: Scenario | Workbook | bool) -> None:
            if isinstance(found, bool):
                self._bring(_reader(content, name))
                self._workbook = (content, name) if found else None
            else:
                self._open_whole(found)

        self._attempt(identify, receive)

    def on_formulas(self) -> None:
        """Open the previewed file as a workbook, with its formulas."""
        if file := self._workbook:
            self._attempt(lambda: Workbook(read_xlsx(*file)), self._open_whole)

    def _attempt(self, make: Callable[[], Any], receive: Callable[[Any], None]) -> None:
        """Off the event loop, with any refusal shown in the dialog."""

        def work(_progress: Progress) -> list[Any]:
            try:
                return [make()]
            except InputError as error:
                return [error]

        def deliver(outcome: Any) -> None:
            if isinstance(outcome, InputError):
                self._error = str(outcome)
            else:
                receive(outcome)

        self._state.jobs.start("read", "Reading the file", work, deliver)

    def _open_whole(self, found: Scenario | Workbook) -> None:
        state = self._state
        self.on_close()
        if isinstance(found, Scenario):
            state.stock.kept = merged(state.kept, found.kept)
            state.open(found.model)
        else:
            state.open(found)
            if found.scoring and found.estimated:
                state.jobs.post(state.start_fit)

    def on_paste(self, value: str) -> None:
        """Preview the pasted text `value`."""
        if not (self._intake and self._intake.members):
            self.show()
        count = len(self._intake.files) if self._intake else 0
        title = f"Pasted data {count + 1}" if count else "Pasted data"
        self._bring(lambda: read_text(value, title))

    def _bring(self, *readers: Reader) -> None:
        """Preview the files that can be read. Any plainly meant for another model get it."""
        wanted, before, present = self._target, self._intake, self._state.model.data

        def look() -> tuple[type[Model], Intake, str]:
            tables, refusals = [], []
            for read in readers:
                try:
                    tables.append(read())
                except InputError as error:
                    refusals.append(str(error))
            if not tables:
                raise InputError(" ".join(refusals))
            if before:
                return wanted, before.adding(tables), " ".join(refusals)
            target = _suggested(wanted, tables)
            return target, _intake(target, tables, present), " ".join(refusals)

        self._look(look)

    def _look(self, make: Callable[[], tuple[type[Model], Intake, str]]) -> None:
        files, suited = self._intake and self._intake.files, self._suited

        def look() -> tuple[Any, ...]:
            target, intake, error = make()
            _ = intake.preview, intake.outcome  # worked out here, and only drawn later
            fed = suited if intake.files is files else models_for(*intake.files)
            return target, intake, error, fed

        def receive(outcome: tuple[Any, ...]) -> None:
            self._model, self._intake, self._error, self._suited = outcome

        self._attempt(look, receive)

    def _change(self, change: Callable[[Intake], Intake]) -> None:
        target = self._target
        if intake := self._intake:
            self._look(lambda: (target, change(intake), ""))

    def on_model(self, value: str) -> None:
        """Read the files for the model whose key is `value`."""
        target, present, intake = find(value), self._state.model.data, self._intake
        if intake and target.schema is intake.schema:
            self._model = target
        elif intake:
            self._look(lambda: (target, _intake(target, list(intake.files), present), ""))

    def on_suited(self, name: str) -> None:
        """Read the files for the suggested model whose key is `name`."""
        self.on_model(name)

    def on_view(self, name: str) -> None:
        """Preview the table at position `name`."""
        self._change(lambda intake: replace(intake, shown=int(name)))

    def on_member(self, name: str, value: str) -> None:
        """Give the table at position `name` the role `value`."""
        self._change(lambda intake: intake.taking(int(name), value))

    def on_remove(self, name: str) -> None:
        """Leave out the table at position `name`."""
        self._change(lambda intake: intake.without(int(name)))

    def on_keep(self, value: bool) -> None:
        """Choose whether the new tables join the data on show."""
        self._change(lambda intake: replace(intake, keep=value))

    def on_mature(self, value: list[str]) -> None:
        """Take the stages in `value` as mature."""
        self._change(lambda intake: intake.choosing(mature=value))

    def on_immature(self, value: list[str]) -> None:
        """Take the stages in `value` as immature, and leave out those that are neither."""
        self._change(lambda intake: intake.choosing(immature=value))

    def on_where(self, name: str, value: Sequence[str] = ()) -> None:
        """Use the rows that have one of `value` in the column `name`, or with none, every row."""
        self._change(lambda intake: intake.keeping(name, value))

    def on_pool(self, name: str) -> None:
        """Take the groups in the column `name` as one."""
        self._change(lambda intake: intake.keeping(name, pool=True))

    def on_year(self, name: str, value: str) -> None:
        """Take `value` as the first year to use, or the last, as `name` is "0" or "1"."""
        self._change(lambda intake: intake.ending(int(name), value))

    def on_option(self, name: str, value: str) -> None:
        """Set the reading option `name`, such as the worksheet, to `value`."""
        self._change(lambda intake: intake.choosing(**{name: value}))

    def on_role(self, name: str, value: str) -> None:
        """Give the column `name` the role `value`."""
        self._change(lambda intake: intake.assigning(name, value))

    def on_use(self) -> None:
        """Open the model on the previewed data, or show why it refuses them."""
        if self._intake is None or not isinstance(data := self._intake.outcome, Data):
            return
        try:
            self._state.open(self._target.given(data, self._state.model))
        except InputError as error:
            self._error = str(error)
        else:
            self.on_close()


def _reader(content: bytes, name: str) -> Reader:
    def read() -> Table:
        if is_scenario(content):
            raise InputError(f"{name} is a saved scenario. Open it on its own.")
        return read_bytes(content, name)

    return read


def _intake(target: type[Model], tables: list[Table], present: Data | None) -> Intake:
    assert target.schema is not None
    return Intake.of(target.schema, tables, present)


def _suggested(wanted: type[Model], tables: list[Table]) -> type[Model]:
    """The model on show, unless the tables suit another and hold nothing for it."""
    suited, schema = models_for(*tables), wanted.schema
    if not suited or any(model.schema is schema for model in suited):
        return wanted
    if schema and suited[0].schema and suited[0].schema.variant_of == schema.name:
        return wanted  # they are of its kind, and it has a question about them
    joins = isinstance(schema, Composite) and any(entry.role for entry in schema.sort(tables))
    # Catches with an index are a whole assessment's data, though the catches could join others.
    return wanted if joins and suited[0].schema is not CATCH_AND_INDEX else suited[0]
