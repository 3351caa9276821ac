"""The dialog that takes data by drop, file or paste, with a preview before anything changes."""

import base64
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import count
from pathlib import PurePath
from typing import Any

from explorer.app.page.component import Component, PageComponent, script
from explorer.app.page.jobs import Job
from explorer.app.page.markup import asset
from explorer.app.page.state import PageState
from explorer.app.page.uploads import (
    Brought,
    Upload,
    Work,
    are_mixed,
    folder_table,
    intake_for,
    suggested_model,
)
from explorer.core.catalogue import CATALOGUE, by_question, default_model, find, models_for
from explorer.core.model import Model
from explorer.data import MAX_BYTES, Data, InputError, Table, read_text
from explorer.data.files.folder import HIDDEN, MOST_FILES, NO_TABLE, is_zipped_folder
from explorer.data.intake import Intake
from explorer.data.recognising.roles import counted
from explorer.data.schemas.composite import Composite
from explorer.data.schemas.sorting import MOST_TABLES
from explorer.inference.problem import Progress, share
from explorer.sheet.workbook.model import Workbook
from explorer.stock.data_files import DataFile
from explorer.stock.feeding import Feeder
from explorer.stock.merging import take_scenarios
from explorer.stock.reading import Reading
from explorer.stock.scenario import Scenario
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
        self._folder = ""  # the name of any folder or zip that they came in
        self._reading: Reading | None = None  # once it has data
        self._intake: Intake | None = None
        self._model: type[Model] | None = None  # the one to open, if not that on show
        self._asked_for: type[Model] | None = None  # one that was chosen, and lacks data
        self._asked_over: Model | None = None  # what was on show then
        self._suited: list[type[Model]] = []  # what the files can feed, the best first
        self._workbook: Upload | None = None  # the file, if it has formulas
        self.job: Job | None = None  # the latest reading, whose progress the dialog shows
        self._error = ""  # why the last step was refused; what had been brought stays
        self._queued: list[Callable[[], None]] | None = None  # presses that wait for a reading
        self._refused = False  # a choice was, since the last press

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
        schema, job = self._target.schema, self.job
        reading = {"done": job.fraction} if job and not (job.over or job.cancelled) else None
        self.draw(
            "loader",
            {"open": self._open, "wholePage": self._whole_page, "reading": reading, **LIMITS},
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
        self._files, self._folder = {}, ""

    def ask_for(self, kind: type[Model]) -> None:
        """Open the dialog, for the data of a `kind` of model that the stock cannot feed."""
        self.show()
        self._asked_for, self._asked_over = kind, self._state.model

    def ask_about(self, brought: Brought) -> None:
        """Open the dialog on files of the stock that were `brought` to a model and did not suit."""
        self.show()
        self._look(lambda _: brought)

    def preview(self, file: DataFile) -> None:
        """Open the dialog on a `file` that the stock has, with its partners and any choices."""
        self.show()
        wanted, feeder = self._target, self._state.stock.feeder

        def look(_progress: Progress) -> Brought:
            intake = feeder.intake_with(file.name)
            kinds = (wanted, *CATALOGUE.values())
            target = next((one for one in kinds if intake and one.schema is intake.schema), None)
            if target is None:
                intake = intake_for(target := wanted, [file.table], None)
            return Brought(target, intake, dict(feeder.files))

        self._look(look)

    def on_example(self) -> None:
        """Open the model that was asked for on its example. The stock keeps all that it has."""
        if kind := self._asked_for:
            self.on_close()
            self._state.open(self._state.stock.model_of(kind, self._state.model) or kind())

    def on_again(self) -> None:
        """Drop what has been brought, and start again."""
        self._state.jobs.cancel("read")
        self.show()

    def on_close(self) -> None:
        """Close the dialog, and change nothing."""
        self._state.jobs.cancel("read")
        self._open, self._intake, self._asked_for = False, None, None

    def on_refuse(self, value: str) -> None:
        """Show `value`, the browser's reason for not sending a file."""
        if not self._open:
            self.show()
        self._error = value

    def on_files(self, files: list[dict[str, str]], add: bool = False, folder: str = "") -> None:
        """More tables join a preview of several. Otherwise the files, or `folder`, replace it."""
        uploads = [Upload(file["name"], base64.b64decode(file["value"])) for file in files]
        if not (self._intake and (add or self._intake.members)):
            self.show()
        if folder:
            self._workbook, self._folder = None, self._folder or folder
            self._bring(lambda: folder_table(folder, uploads))
        elif len(uploads) == 1 and (self._intake is None or uploads[0].saved_format):
            self._open_or_preview(uploads[0])
        else:
            self._workbook = None
            self._bring(*(upload.table for upload in uploads))

    def _open_or_preview(self, upload: Upload) -> None:
        editing = isinstance(self._state.model, Workbook)

        def receive(found: Work | None) -> None:
            if found is None:
                if is_zipped_folder(upload.content):
                    self._folder = PurePath(upload.name).stem
                self._bring(upload.table)
                self._workbook = upload if upload.has_formulas else None
            else:
                self._open_whole(found)

        self._attempt(lambda _: upload.work(editing), receive)

    def on_formulas(self) -> None:
        """Open the previewed file as a workbook, with its formulas."""
        if upload := self._workbook:
            self._attempt(lambda _: upload.workbook(), self._open_whole)

    def _attempt(
        self,
        make: Callable[[Progress], Any],
        receive: Callable[[Any], None],
        is_choice: bool = False,
    ) -> None:
        """Off the event loop, with any refusal shown in the dialog."""

        def work(progress: Progress) -> list[Any]:
            try:
                return [make(progress)]
            except InputError as error:
                return [error]

        def deliver(outcome: Any) -> None:
            self._refused = isinstance(outcome, InputError) and is_choice
            queued, self._queued = self._queued or [], None
            if isinstance(outcome, InputError):
                self._error = str(outcome)
            else:
                receive(outcome)
            for press in queued:
                press()

        self._queued = [] if is_choice else None
        self.job = self._state.jobs.start("read", "Reading the file", work, deliver)

    def _must_wait(self, press: Callable[[], None]) -> bool:
        """Whether a `press` would pass over a choice that is still being read, or was refused."""
        if self._queued is not None and self._state.jobs.busy_with("read"):
            self._queued = [press]
            return True
        refused, self._refused = self._refused, False
        return refused

    def _open_whole(self, found: Work) -> None:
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

        def look(progress: Progress) -> Brought:
            tables, refusals = [], []
            for done, read in enumerate(readers):
                progress(0.2 * done / len(readers))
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
                return Brought(wanted, before.adding(tables), files, refused)
            if reading and wanted.schema and wanted.schema is shown.schema:
                every = held_before | files  # a file's new version is read as the last one was
                if intake := Feeder(every).renewed(reading, wanted.schema, files):
                    return Brought(wanted, intake, every, refused)
            suited = models_for(*tables, progress=share(progress, 0.2, 0.6))
            target = suggested_model(wanted, tables, suited)
            if may_mix and are_mixed(files, wanted, target, share(progress, 0.6, 1)):
                return Brought(target, None, files, refused)
            return Brought(target, intake_for(target, tables, present), files, refused, suited)

        self._look(look)

    def _look(self, make: Callable[[Progress], Brought], is_choice: bool = False) -> None:
        tables, suited = self._intake and self._intake.files, self._suited
        before = self._state.analysis.reading

        def look(progress: Progress) -> tuple[Brought, list[type[Model]], Reading | None]:
            brought = make(share(progress, 0, 0.7))
            if (intake := brought.intake) is None:
                return brought, [], None
            progress(0.7)
            _ = intake.preview  # worked out here, and only drawn later
            read = isinstance(intake.outcome, Data)
            if (fed := suited if intake.files is tables else brought.suited) is None:
                fed = models_for(*intake.files, progress=share(progress, 0.8, 1))
            return brought, fed, Reading.of(intake, brought.files, before) if read else None

        def receive(outcome: tuple[Brought, list[type[Model]], Reading | None]) -> None:
            brought, self._suited, self._reading = outcome
            if brought.intake is None:
                self._add_to_stock(list(brought.files.values()))
                self._state.message = brought.error
            else:
                self._model, self._intake = brought.target, brought.intake
                self._files, self._error = brought.files, brought.error

        self._attempt(look, receive, is_choice)

    def _change(self, change: Callable[[Intake], Intake]) -> None:
        target, files = self._target, self._files
        if intake := self._intake:
            self._look(lambda _: Brought(target, change(intake), files), is_choice=True)

    def on_model(self, value: str) -> None:
        """Read the files for the model whose key is `value`."""
        target, present, intake = find(value), self._state.model.data, self._intake
        if intake and target.schema is intake.schema:
            self._model = target
        elif intake:
            tables, files = list(intake.files), self._files
            self._look(lambda _: Brought(target, intake_for(target, tables, present), files))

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
        if self._must_wait(self.on_use):
            return
        if self._intake is None or not isinstance(data := self._intake.outcome, Data):
            return
        name = self._stock_name
        try:
            self._state.open(model := self._target.given(data, self._state.model))
        except InputError as error:
            self._error = str(error)
        else:
            self._state.stock.rename(name)
            self._state.stock.add_files(self._previewed)
            if self._reading:
                self._state.stock.note_reading(model, self._reading)
            self.on_close()

    def on_store(self) -> None:
        """Add the previewed files to the stock, with any choices made, and open no model."""
        if self._must_wait(self.on_store):
            return
        if self._intake and self._reading:
            self._state.stock.note_reading(None, self._reading)
        self._add_to_stock(self._previewed)

    @property
    def _previewed(self) -> list[DataFile]:
        names = {table.name for table in self._intake.files} if self._intake else ()
        return [file for name, file in self._files.items() if name in names]

    @property
    def _stock_name(self) -> str:
        """A new stock takes the name of the folder that its files came in."""
        return self._state.stock.name if self._state.stock.is_own else self._folder

    def _add_to_stock(self, files: list[DataFile]) -> None:
        self.on_close()
        self._state.stock.rename(self._stock_name)
        self._state.stock.add_files(files)
        if self.show_files:
            self.show_files()
