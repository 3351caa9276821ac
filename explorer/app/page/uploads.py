"""What the files that the browser sends are, and which model they are for. None of it is quick."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

from explorer.core.catalogue import CATALOGUE, default_model, is_common, models_for
from explorer.core.model import Model
from explorer.data import Data, InputError, Schema, Table
from explorer.data.files.folder import sent_contents, zip_contents
from explorer.data.files.reading import read_folder
from explorer.data.intake import Intake
from explorer.data.kinds.catch_and_index import CATCH_AND_INDEX, INDEX
from explorer.data.recognising.matching import Match
from explorer.data.schemas.composite import Composite
from explorer.inference.problem import Progress
from explorer.sheet.excel_in import has_formulas, has_solver, read_xlsx
from explorer.sheet.workbook.model import Workbook
from explorer.stock import scenario, stock_file, strict
from explorer.stock.data_files import DataFile, files_of
from explorer.stock.feeding import Feeder
from explorer.stock.scenario import Scenario
from explorer.stock.stock import Stock

Work = Stock | Scenario | Workbook  # what opens whole, with no preview


@dataclass(frozen=True)
class Brought:
    """An `intake` of some `files` for the `target` model, and why any others were refused.

    Files that are for several models have no intake, since they are not previewed.
    """

    target: type[Model]
    intake: Intake | None
    files: dict[str, DataFile]
    error: str = ""
    suited: list[type[Model]] | None = None  # what they can feed, if that is known


@dataclass(frozen=True)
class Upload:
    """A file as the browser sent it."""

    name: str
    content: bytes

    @cached_property
    def _json(self) -> str:
        """Its text, if it begins as a saved file does. A byte that is no character is U+FFFD."""
        if not strict.opens_object(self.content):
            return ""
        return self.content.decode(strict.encoding(self.content), "replace")

    @cached_property
    def saved_format(self) -> str:
        """That of a stock or of a scenario, if it claims to be one, however damaged it is."""
        formats = stock_file.FORMAT, scenario.FORMAT
        return next((name for name in formats if f'"{name}"' in self._json), "")

    @cached_property
    def has_formulas(self) -> bool:
        """Whether it is a workbook with any formula."""
        return has_formulas(self.content)

    def work(self, editing: bool) -> Work | None:
        """A saved file, or a workbook with a Solver set-up or, while `editing` one, a formula."""
        if self.saved_format:
            # Only the bytes tell a damaged character from a U+FFFD that was saved.
            source = self.content if "\ufffd" in self._json else self._json
            is_stock = self.saved_format == stock_file.FORMAT
            return _read_stock(source) if is_stock else scenario.loads(source)
        if has_solver(self.content) or (self.has_formulas and editing):
            return self.workbook()
        return None

    def workbook(self) -> Workbook:
        """The file as a model, with its formulas."""
        return Workbook(read_xlsx(self.content, self.name))

    def table(self) -> tuple[Table, list[DataFile]]:
        """Its cells, and the files for a stock to keep: itself, or those in a zip."""
        if self.saved_format:
            raise InputError(f"{self.name} is a saved scenario or stock. Open it on its own.")
        file = DataFile(self.name, self.content)
        if file.table.files:
            return file.table, files_of(file.table, zip_contents(self.content, self.name))
        return file.table, [file]


def _read_stock(source: str | bytes) -> Stock:
    stock = stock_file.loads(source)
    if not stock.analyses:
        stock.open(default_model()())
    stock.current.model.columns()  # data that the model cannot use are refused here
    return stock


def folder_table(name: str, uploads: list[Upload]) -> tuple[Table, list[DataFile]]:
    """The `uploads` as a folder of this `name`, and its files for a stock to keep."""
    contents = sent_contents(name, [(one.name, one.content) for one in uploads])
    table = read_folder(name, contents)
    return table, files_of(table, contents)


def intake_for(target: type[Model], tables: list[Table], present: Data | None) -> Intake:
    """The `tables` on their way to a `target` model, perhaps to join the `present` data."""
    assert target.schema is not None
    return Intake.of(target.schema, tables, present)


def suggested_model(
    wanted: type[Model], tables: list[Table], suited: list[type[Model]] | None = None
) -> type[Model]:
    """The `wanted` model, unless the `tables` hold nothing for it, and another is `suited`."""
    suited, schema = models_for(*tables) if suited is None else suited, wanted.schema
    if not suited or any(model.schema is schema for model in suited):
        return wanted
    if schema and suited[0].schema and suited[0].schema.variant_of == schema.name:
        return wanted  # they are of its kind, and it has a question about them
    if schema and suited[0].schema and suited[0].schema.is_part_of(CATCH_AND_INDEX):
        with suppress(InputError):
            if schema.is_like(CATCH_AND_INDEX) and _has_index(schema.match(tables)):
                return wanted
    joins = isinstance(schema, Composite) and any(entry.role for entry in schema.sort(tables))
    # Catches with an index are a whole assessment's data, though the catches could join others.
    return wanted if joins and suited[0].schema is not CATCH_AND_INDEX else suited[0]


def _has_index(match: Match) -> bool:
    """An index may be known only by its numbers, or only by its name if it is faulty."""
    headers = (column.label for sheet in match.sheets for column in sheet.columns)
    return bool(match.columns.get(INDEX)) or any(map(INDEX.recognises, headers))


def are_mixed(
    files: Mapping[str, DataFile], wanted: type[Model], suggested: type[Model], progress: Progress
) -> bool:
    """Whether `files` are for several models: not all for the `wanted` one, or for a usual one."""
    if len(files) < 2:
        return False
    feeder = Feeder(files)
    for done, name in enumerate(feeder.tables):
        progress(done / len(files))
        _ = files[name].kinds
    usual = any(is_common(one) and one.schema is suggested.schema for one in CATALOGUE.values())
    kinds = (wanted, suggested) if usual else (wanted,)
    expected: list[Schema] = [kind.schema for kind in kinds if kind.schema]
    return feeder.is_mixed(expected)
