"""Bringing data in: by drop, file or paste, with a preview before anything changes."""

import base64
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import count
from typing import Any

from explorer.app.page.component import Component, PageComponent, script
from explorer.app.page.markup import asset
from explorer.app.page.state import PageState
from explorer.core.catalogue import (
    CATALOGUE,
    by_question,
    default_model,
    find,
    is_common,
    models_for,
)
from explorer.core.model import Model
from explorer.data import MAX_BYTES, Data, InputError, Schema, Table, read_text
from explorer.data.files.folder import HIDDEN, MOST_FILES, NO_TABLE, sent_contents, zip_contents
from explorer.data.files.reading import read_folder
from explorer.data.intake import Intake
from explorer.data.kinds.catch_and_index import CATCH_AND_INDEX
from explorer.data.recognising.roles import counted
from explorer.data.schemas.composite import Composite
from explorer.data.schemas.sorting import MOST_TABLES
from explorer.inference.problem import Progress
from explorer.sheet.excel_in import has_formulas, has_solver, read_xlsx
from explorer.sheet.workbook.model import Workbook
from explorer.stock import stock_file
from explorer.stock.analysis import has_own_data
from explorer.stock.data_files import DataFile, files_of
from explorer.stock.feeding import Feeder
from explorer.stock.merging import take_scenarios
from explorer.stock.reading import Reading
from explorer.stock.scenario import Scenario, is_scenario, loads
from explorer.stock.stock import Stock

Reader = Callable[[], tuple[Table, list[DataFile]]]

# What the browser holds dropped files to, before it sends them.
LIMITS = {
    "mostBytes": MAX_BYTES,
    "mostFiles": MOST_TABLES,
    "mostInFolder": MOST_FILES,
    "hidden": HIDDEN,
    "noTable": NO_TABLE,
}


@dataclass(frozen=True)
class _Brought:
    """An `intake` of some `files` for the `target` model, and why any others were refused.

    Files that are for several models have no intake, since they are not previewed.
    """

    target: type[Model]
    intake: Intake | None
    files: dict[str, DataFile]
    error: str = ""
    folder: str = ""  # the name of any that they came in


class Loader(PageComponent):
    """A dialog. With `whole_page`, files dropped anywhere on the page open it."""

    _esm = script("dropped_files.js", "loader.js")
    _stylesheets = [*Component._stylesheets, asset("loader.css")]

    def __init__(self, state: PageState, whole_page: bool) -> None:
        super().__init__(state, height=0)
        self._whole_page, self._open = whole_page, False
        self._was_open = False
        self.show_files: Callable[[], None] | None = None  # where a stock's files can be seen
        self._files: dict[str, DataFile] = {}  # those of the intake
        self._reading: Reading | None = None  # once it has data
        self._intake: Intake | None = None
        self._model: type[Model] | None = None  # the one to open, if not that on show
        self._asked_for: type[Model] | None = None  # one that was chosen, and lacks data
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
        self.draw(
            "loader",
            {"open": self._open, "wholePage": self._whole_page, **LIMITS},
            schema=schema,
            members=schema.members if isinstance(schema, Composite) else (),
            target=self._target,
            asked_for=self._asked_for,
            suited=self._suited,
            others=by_question(m for m in CATALOGUE.values() if m.schema and m not in self._suited),
            counted=counted,
            can_store=self.show_files is not None,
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
        self._files = {}

    def ask_for(self, kind: type[Model]) -> None:
        """Open the dialog, for the data of a `kind` of model that the stock cannot feed."""
        self.show()
        self._asked_for, self._asked_over = kind, self._state.model

    def _feed(self, kind: type[Model], otherwise: Callable[[], None]) -> None:
        """Open a `kind` of model on the stock's files, or on the preview if they raise a question.

        If none of them suits it, `otherwise` is done.
        """
        state, before, feeder = self._state, self._state.model, self._state.stock.feeder

        def read() -> tuple[Model, Reading] | _Brought | None:
            if not (intake := feeder.intake(kind.schema) if kind.schema else None):
                return None
            try:
                if isinstance(intake.outcome, Data):
                    return kind(intake.outcome), Reading.of(intake, feeder.files)
            except InputError as error:
                return _Brought(kind, intake, dict(feeder.files), str(error))
            return _Brought(kind, intake, dict(feeder.files))

        def receive(found: tuple[Model, Reading] | _Brought | None) -> None:
            if state.model is not before:  # another has been chosen since
                return
            if isinstance(found, _Brought):
                self.show()
                self._look(lambda: found)
            elif found:
                state.open(found[0])
                state.stock.note_reading(*found)
            else:
                otherwise()

        state.prepare("Reading the stock's files", read, receive)

    def choose(self, kind: type[Model]) -> None:
        """Open a `kind` of model: as it was left, or on the stock's data, or else ask for some.

        It opens on its example only from another model, in a stock with none of the user's data.
        """
        state, stock = self._state, self._state.stock
        shown = (
            state.model.origin or state.model if isinstance(state.model, Workbook) else state.model
        )
        apart = bool(state.section)  # what lies under the overview may be an example
        owned = apart or stock.has_own_data
        left = stock.model_of(kind, None if apart else state.model)
        follows = kind.schema is None or (not apart and kind.schema.is_like(shown.schema))

        def without_data() -> None:
            if left and (left is not state.model or state.analysis.has_work):
                state.open(left)
            elif kind.needs_data() or (owned and self._whole_page):
                self.ask_for(kind)
            else:
                state.open(kind())

        state.jobs.cancel("prepare")
        if left and (follows or has_own_data(left)):
            state.open(left)
        elif kind is Workbook:
            state.prepare("Opening the workbook", Workbook, state.open)
        elif follows:  # an edited sheet hands on the data of its origin
            state.open(kind.following(shown))
        elif source := stock.with_data_for(kind):
            try:
                state.open(kind.following(source))
            except InputError:
                if not stock.files:
                    raise
                self._feed(kind, without_data)  # they may have the table that those data lack
        elif stock.files:
            self._feed(kind, without_data)
        else:
            without_data()

    def preview(self, file: DataFile) -> None:
        """Open the dialog on a `file` that the stock has, with its partners and any choices."""
        self.show()
        wanted, feeder = self._target, self._state.stock.feeder

        def look() -> _Brought:
            intake = feeder.intake_with(file.name)
            kinds = (wanted, *CATALOGUE.values())
            target = next((one for one in kinds if intake and one.schema is intake.schema), None)
            if target is None:
                intake = _intake(target := wanted, [file.table], None)
            return _Brought(target, intake, dict(feeder.files))

        self._look(look)

    def on_example(self) -> None:
        """Open the model that was asked for on its example. The stock keeps all that it has."""
        if kind := self._asked_for:
            self.on_close()
            self._state.open(self._state.stock.model_of(kind, self._state.model) or kind())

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
            self._bring(lambda: _read_folder(folder, sent))
        elif len(contents) == 1 and (self._intake is None or _is_saved(contents[0][0])):
            self._identify(*contents[0])
        else:
            self._workbook = None
            self._bring(*(_reader(*file) for file in contents))

    def _identify(self, content: bytes, name: str) -> None:
        """A scenario, or a workbook with a Solver set-up, opens at once. Any other is previewed."""
        editing = isinstance(self._state.model, Workbook)

        def identify() -> Stock | Scenario | Workbook | bool:
            if stock_file.is_stock(content):
                return _read_stock(content)
            if is_scenario(content):
                return loads(content)
            if has_solver(content) or ((formulas := has_formulas(content)) and editing):
                return Workbook(read_xlsx(content, name))
            return formulas

        def receive(found: Stock | Scenario | Workbook | bool) -> None:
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

    def _open_whole(self, found: Stock | Scenario | Workbook) -> None:
        state = self._state
        self.on_close()
        if isinstance(found, Stock):
            state.open_stock(found)
        elif isinstance(found, Scenario):
            remark = take_scenarios(state.stock, found.kept)
            state.open(found.model, as_saved=True)
            state.message = remark or state.message
            if state.model is found.model:  # it is someone's work, even on an example's data
                state.analysis.untouched = None
        else:
            state.open(found)
            if found.scoring and found.estimated:
                state.jobs.post(state.start_fit)

    def on_paste(self, value: str) -> None:
        """Preview the pasted text `value`."""
        if not (self._intake and self._intake.members):
            self.show()
        content, held = value.encode(errors="replace"), self._state.stock.files
        taken = {*self._files, *(name for name, file in held.items() if file.content != content)}
        titles = (f"Pasted data {number}" if number > 1 else "Pasted data" for number in count(1))
        title = next(title for title in titles if title not in taken)
        self._bring(lambda: (read_text(value, title), [DataFile(title, content)]))

    def _bring(self, *readers: Reader) -> None:
        """Preview the files that can be read. Any plainly meant for another model get it."""
        wanted, before, present = self._target, self._intake, self._state.model.data
        files, may_mix = dict(self._files), self.show_files is not None
        shown, reading = self._state.model, self._state.analysis.reading
        held_before = dict(self._state.stock.files)

        def look() -> _Brought:
            tables, refusals = [], []
            for read in readers:
                try:
                    table, held = read()
                except InputError as error:
                    refusals.append(str(error))
                else:
                    tables.append(table)
                    files.update({file.name: file for file in held})
            refused = " ".join(refusals)
            if not tables:
                raise InputError(refused)
            if before:
                return _Brought(wanted, before.adding(tables), files, refused)
            if reading and wanted.schema and wanted.schema is shown.schema:
                every = held_before | files  # a file's new version is read as the last one was
                if intake := Feeder(every).renewed(reading, wanted.schema, files):
                    return _Brought(wanted, intake, every, refused)
            target = _suggested(wanted, tables)
            if may_mix and len(files) > 1 and Feeder(files).is_mixed(_expected(wanted, target)):
                folder = tables[0].name.removesuffix(".zip") if len(tables) == 1 else ""
                return _Brought(target, None, files, refused, folder)
            return _Brought(target, _intake(target, tables, present), files, refused)

        self._look(look)

    def _look(self, make: Callable[[], _Brought]) -> None:
        tables, suited = self._intake and self._intake.files, self._suited
        before = self._state.analysis.reading

        def look() -> tuple[_Brought, list[type[Model]], Reading | None]:
            brought = make()
            if (intake := brought.intake) is None:
                return brought, [], None
            _ = intake.preview  # worked out here, and only drawn later
            read = isinstance(intake.outcome, Data)
            fed = suited if intake.files is tables else models_for(*intake.files)
            return brought, fed, Reading.of(intake, brought.files, before) if read else None

        def receive(outcome: tuple[_Brought, list[type[Model]], Reading | None]) -> None:
            brought, self._suited, self._reading = outcome
            if brought.intake is None:
                if not self._state.stock.is_own:
                    self._state.stock.rename(brought.folder)
                self._add_to_stock(list(brought.files.values()))
                self._state.message = brought.error
            else:
                self._model, self._intake = brought.target, brought.intake
                self._files, self._error = brought.files, brought.error

        self._attempt(look, receive)

    def _change(self, change: Callable[[Intake], Intake]) -> None:
        target, files = self._target, self._files
        if intake := self._intake:
            self._look(lambda: _Brought(target, change(intake), files))

    def on_model(self, value: str) -> None:
        """Read the files for the model whose key is `value`."""
        target, present, intake = find(value), self._state.model.data, self._intake
        if intake and target.schema is intake.schema:
            self._model = target
        elif intake:
            tables, files = list(intake.files), self._files
            self._look(lambda: _Brought(target, _intake(target, tables, present), files))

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
            self._state.open(model := self._target.given(data, self._state.model))
        except InputError as error:
            self._error = str(error)
        else:
            self._state.stock.add_files(self._previewed)
            if self._reading:
                self._state.stock.note_reading(model, self._reading)
            self.on_close()

    def on_store(self) -> None:
        """Add the previewed files to the stock, with any choices made, and open no model."""
        if self._intake and self._reading:
            self._state.stock.note_reading(None, self._reading)
        self._add_to_stock(self._previewed)

    @property
    def _previewed(self) -> list[DataFile]:
        names = {table.name for table in self._intake.files} if self._intake else ()
        return [file for name, file in self._files.items() if name in names]

    def _add_to_stock(self, files: list[DataFile]) -> None:
        self.on_close()
        self._state.stock.add_files(files)
        if self.show_files:
            self.show_files()


def _is_saved(content: bytes) -> bool:
    return is_scenario(content) or stock_file.is_stock(content)


def _read_stock(content: bytes) -> Stock:
    stock = stock_file.loads(content)
    if not stock.analyses:
        stock.open(default_model()())
    stock.current.model.columns()  # data that the model cannot use are refused here
    return stock


def _reader(content: bytes, name: str) -> Reader:
    def read() -> tuple[Table, list[DataFile]]:
        if _is_saved(content):
            raise InputError(f"{name} is a saved scenario or stock. Open it on its own.")
        file = DataFile(name, content)
        zipped = file.table.files
        return file.table, files_of(file.table, zip_contents(content, name)) if zipped else [file]

    return read


def _read_folder(name: str, sent: list[tuple[str, bytes]]) -> tuple[Table, list[DataFile]]:
    table = read_folder(name, contents := sent_contents(name, sent))
    return table, files_of(table, contents)


def _expected(wanted: type[Model], suggested: type[Model]) -> list[Schema]:
    """The kinds of data that several files may together be meant as: those on show, or usual."""
    usual = any(is_common(one) and one.schema is suggested.schema for one in CATALOGUE.values())
    return [kind.schema for kind in (wanted, suggested)[: 1 + usual] if kind.schema]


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
