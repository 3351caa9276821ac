"""Which of a stock's files can feed a model, and reading them for it. None of this is quick."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

from explorer.data import (
    CATCH_AND_INDEX,
    CATCH_AT_AGE,
    SCHEMAS,
    STOCK_AND_RECRUITS,
    STOCK_AT_AGE,
    Composite,
    Data,
    InputError,
    Member,
    Schema,
    Table,
)
from explorer.data.intake import Intake
from explorer.data.recognising.roles import quote_all
from explorer.data.suitable import columns_used
from explorer.stock.data_files import DataFile
from explorer.stock.reading import Choices, Reading, used_files

_OF_THE_FILE = ("decimal", "mature", "immature")  # choices that hold whatever reads it


@dataclass(frozen=True, eq=False)
class Feeder:
    """A stock's `files` by name, and its `readings` of them, the latest last."""

    files: Mapping[str, DataFile]
    readings: Sequence[Reading] = ()

    @cached_property
    def tables(self) -> dict[str, Table]:
        """The cells of each file that can be read."""
        tables = {}
        for name, file in self.files.items():
            with suppress(InputError):
                tables[name] = file.table
        return tables

    def intake(self, schema: Schema) -> Intake | None:
        """The files that suit a `schema`, read as the user last chose. Its outcome may be text."""
        for reading in reversed(self.readings):
            alike = schema.is_like(SCHEMAS.get(reading.schema)) or reading.schema == schema.name
            if alike and not reading.adds and reading.files.keys() <= self.tables.keys():
                with suppress(InputError):
                    names = *reading.files, *self._newcomers(schema, reading)
                    intake = reading.intake(schema, [self.tables[name] for name in names])
                    if reading.schema == schema.name or isinstance(intake.outcome, Data):
                        return intake
        tables = [self._as_chosen(table, schema) for table in self.tables.values()]
        with suppress(InputError):
            pick = self._members if isinstance(schema, Composite) else self._series
            if picked := pick(schema, tables):
                return Intake.of(schema, picked)
        return None

    def _newcomers(self, schema: Schema, reading: Reading) -> list[str]:
        """The files of which a `reading` knew nothing, and that are members which it lacked."""
        if not isinstance(schema, Composite):
            return []
        if not (picked := self._members(schema, list(self.tables.values()))):
            return []
        intake, filled = Intake.of(schema, picked), {"", *(one.role for one in reading.choices)}
        known = {*reading.files, *(one.file for one in reading.choices)}
        found = zip(intake.entries, intake.tables, strict=True)
        new = (table.name for entry, table in found if entry.role not in filled)
        return [name for name in dict.fromkeys(new) if name not in known]

    def intake_with(self, name: str) -> Intake | None:
        """The intake in which the file called `name` was last read, or likeliest would be."""
        schemas = [SCHEMAS.get(one.schema) for one in reversed(self.readings) if name in one.files]
        schemas += [STOCK_AT_AGE if name in self.by_age else None, self.kinds.get(name)]
        for schema in filter(None, (*schemas, CATCH_AND_INDEX)):
            intake = self.intake(schema)
            if intake and name in (names := [table.name for table in intake.tables]):
                return replace(intake, shown=names.index(name))
        return None

    def renewed(self, reading: Reading, schema: Schema, names: Collection[str]) -> Intake | None:
        """The files of a `reading`, if those with these `names` are their new versions and read."""
        changed = set(reading.changed(self.files)) & set(names)
        if changed and set(names) <= reading.files.keys() <= self.files.keys() and not reading.adds:
            with suppress(InputError):
                intake = reading.intake(schema, [self.files[name].table for name in reading.files])
                return intake if isinstance(intake.outcome, Data) else None
        return None

    def is_mixed(self, schemas: Iterable[Schema]) -> bool:
        """Whether the files are of several kinds, and none of these `schemas` takes them all."""
        kinds = {name: kind for name, kind in self.kinds.items() if kind}
        if series := self.intake(CATCH_AND_INDEX):
            kinds |= {table.name: CATCH_AND_INDEX for table in series.files}
        if len(set(kinds.values())) < 2:
            return False
        return all(kinds.keys() - self._claimed(schema, kinds) for schema in schemas)

    def _claimed(self, schema: Schema, kinds: Mapping[str, Schema]) -> set[str]:
        """The files that a `schema` uses, or knows for its own and passes over."""
        if not isinstance(schema, Composite):
            return {name for name, kind in kinds.items() if schema.is_like(kind)}
        with suppress(InputError):
            intake = Intake.of(schema, [replace(t, loose=True) for t in self.tables.values()])
            known = zip(intake.entries, intake.tables, strict=True)
            return {*used_files(intake), *(table.name for entry, table in known if entry.holds)}
        return set()

    def read_again(self, reading: Reading, data: Data) -> tuple[Data, Reading]:
        """What the files now hold of some `data`, which came of that `reading`.

        The years and points that were left out still are. Edits to cells are not made again.
        """
        if gone := [name for name in reading.files if name not in self.files]:
            raise InputError(f"The stock no longer has {quote_all(gone)}. Bring it back first.")
        schema, files = data.schema, [self.files[name] for name in reading.files]
        assert isinstance(schema, Schema)
        new = reading.intake(schema, [file.table for file in files], data).outcome
        if isinstance(new, str):
            raise InputError(new)
        if data.selection.cuts_years:
            new = new.between(data.years)
        if points := data.selection.points_in(data.whole.arrays, new.whole.arrays):
            new = new.select(replace(new.selection, left_out=points))
        return new, replace(reading, files={file.name: file.digest for file in files})

    def _as_chosen(self, table: Table, schema: Schema) -> Table:
        """A `table` with the choices that were made for other models, where they apply."""
        made = [
            one.chosen
            for reading in self.readings
            for one in reading.choices
            if one.file == table.name
        ]
        chosen = {k: v for each in made for k, v in each.items() if k in _OF_THE_FILE}
        roles = {role.name for role in schema.roles}
        if made and not isinstance(schema, Composite):
            with suppress(InputError):
                sheet = schema.match([table.top()]).sheets[0].grid.sheet
                one = table.choose(sheet=sheet) if len(table.sheets) > 1 else table
                last = made[-1]
                chosen["where"] = {k: v for k, v in last.get("where", {}).items() if one.header(k)}
                chosen["pool"] = [name for name in last.get("pool", ()) if one.header(name)]
            if len(table.sheets) < 2:
                columns = {k: v for each in made for k, v in each.get("columns", {}).items() if v}
                chosen["columns"] = {k: v for k, v in columns.items() if k in roles} or None
        try:
            return Choices(table.name, chosen=chosen).applied(table)
        except InputError:
            return table

    @cached_property
    def kinds(self) -> dict[str, Schema | None]:
        """The kind of data that each file most likely is by itself, if it is any."""
        return {name: next(iter(self.files[name].kinds), None) for name in self.tables}

    @cached_property
    def by_age(self) -> dict[str, list[Member]]:
        """The tables of a stock by age that each file holds, going by its name and its headers."""
        found: dict[str, list[Member]] = {}
        with suppress(InputError):
            intake = Intake.of(STOCK_AT_AGE, [replace(t, loose=True) for t in self.tables.values()])
            for entry, table in zip(intake.entries, intake.tables, strict=True):
                if entry.role and self.kinds.get(table.name) in (None, CATCH_AT_AGE):
                    found.setdefault(table.name, []).append(STOCK_AT_AGE.member(entry.role))
        return found

    def _is_no_catch(self, table: Table) -> bool:
        """Whether it only looks like catches by age, as a table of weights does."""
        members = self.by_age.get(table.name, [])
        return bool(members) and STOCK_AT_AGE.members[0] not in members

    def _axes(self, table: Table) -> set[str]:
        return _axes(self.kinds.get(table.name)) if len(table.sheets) < 2 else set()

    def _misplaced(self, table: Table, schema: Schema) -> bool:
        """Whether a table by age would be taken for something else, or one by length would."""
        return bool(self._axes(table)) and not self._axes(table) & _axes(schema)

    def _series(self, schema: Schema, tables: list[Table]) -> list[Table]:
        """The one table that is most of such data, or else those that are so together."""
        scores = {
            table.name: (schema.is_like(self.kinds[table.name]), used)
            for table in tables
            if (used := columns_used(schema, [table.top()])) and not self._misplaced(table, schema)
            if not (schema is CATCH_AT_AGE and self._is_no_catch(table))
        }
        if scores:
            return [
                max((t for t in tables[::-1] if t.name in scores), key=lambda t: scores[t.name])
            ]
        unknown = [table for table in tables if not self.kinds[table.name]]
        akin = [t for t in tables if _plainest(self.kinds[t.name] or schema) == _plainest(schema)]
        tries = [tables] if schema.combine else [unknown, akin] if schema.joins else []
        if _plainest(schema) == CATCH_AND_INDEX.name:  # an index may pass for catch records
            yearly = (table for table in tables if not self._axes(table))
            tries.append([t for t in yearly if self.kinds[t.name] is not STOCK_AND_RECRUITS])
        for some in tries:
            loose = [replace(table, loose=True) for table in some]
            if len(some) > 1 and columns_used(schema, [table.top() for table in loose]):
                names = {table.name for table in schema.picked(loose)}
                return [table for table in some if table.name in names]
        return []

    def _members(self, schema: Schema, tables: list[Table]) -> list[Table]:
        """The tables that are its members, if they have all those that it needs."""
        assert isinstance(schema, Composite)
        loose = [replace(table, loose=True) for table in tables]
        intake = Intake.of(schema, loose)
        names = set(used_files(intake)) - {
            table.name
            for entry, table in zip(intake.entries, intake.tables, strict=True)
            if entry.role and not table.columns
            if self._misplaced(table, schema.member(entry.role).schema)
        }
        used = [table for table in loose if table.name in names]
        return used if used and columns_used(schema, [table.top() for table in used]) else []


def _plainest(schema: Schema) -> str:
    return schema.variant_of or schema.name


def _axes(schema: Schema | None) -> set[str]:
    return {"age", "length"} & {role.name for role in schema.roles} if schema else set()
