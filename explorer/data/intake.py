"""Tables on their way in: what each is taken for, the user's corrections, and the outcome."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from explorer.data.errors import InputError
from explorer.data.files.table import Table, unpacked
from explorer.data.recognising.roles import quote_all
from explorer.data.schemas.composite import Composite, CompositeData
from explorer.data.schemas.data import Data, as_table
from explorer.data.schemas.members import Entry, Member, by_elimination
from explorer.data.schemas.preview import Preview, raw_preview
from explorer.data.schemas.schema import Schema
from explorer.data.years import as_years

_EVERY_YEAR = (0, 9999)


@dataclass(frozen=True)
class Intake:
    """`files` as they were brought, and their `entries` as they are now to be read.

    The entry at `shown` is on view. With `keep`, the entries are added to the `present` data.
    """

    schema: Schema
    files: tuple[Table, ...] = ()
    entries: tuple[Entry, ...] = ()
    shown: int = 0
    present: CompositeData | None = None
    keep: bool = False

    @classmethod
    def of(cls, schema: Schema, files: Sequence[Table], present: Data | None = None) -> "Intake":
        """`files` on their way to a `schema`, perhaps to be added to the `present` data."""
        if not (isinstance(present, CompositeData) and present.schema is schema):
            present = None
        intake = cls(schema, present=present).adding(files)
        return replace(intake, shown=next((i for i, e in enumerate(intake.entries) if e.role), 0))

    def adding(self, files: Sequence[Table]) -> "Intake":
        """With more files. One that has been brought before takes its own place."""
        files = unpacked(files)
        names = [file.name for file in files]
        every = (*(file for file in self.files if file.name not in names), *files)
        old = [e for e in self.entries if as_table(e.table).name not in names]
        if isinstance(self.schema, Composite):
            if (listing := self.schema.listing) and any(map(listing, every)):
                old, files = [], every  # a list has a say in every file that it names
            found = by_elimination(self.members, [*old, *self.schema.sort(list(files))])
            old, new = found[: len(old)], found[len(old) :]
        elif self.schema.combine and len(picked := self.schema.picked(every)) > 1:
            old, new = [], [Entry("", self.schema.combine(picked))]
        else:
            new = [Entry("", file) for file in self.schema.picked(files)]
        if not new:
            raise InputError(f"{quote_all(names)} only lists other files. Bring those too.")
        return self._with((*old, *new), files=every, shown=len(old))

    def _with(self, entries: Sequence[Entry], **changes: Any) -> "Intake":
        """Whether to keep the present data is decided afresh when the first table comes or goes."""
        keep = self.keep
        if present := self.present:
            extends = present.is_extended_by
            if not self.entries or extends(entries) != extends(self.entries):
                keep = extends(entries)
        return replace(self, entries=tuple(entries), keep=keep, **changes)

    @property
    def members(self) -> tuple[Member, ...]:
        """The tables that the schema takes, if it takes several."""
        return self.schema.members if isinstance(self.schema, Composite) else ()

    @property
    def tables(self) -> list[Table]:
        """Each entry's table."""
        return [as_table(entry.table) for entry in self.entries]

    @property
    def table(self) -> Table:
        """The table on view."""
        return self.tables[self.shown]

    @property
    def table_schema(self) -> Schema | None:
        """That of the table on view, unless it is not used."""
        if not isinstance(self.schema, Composite):
            return self.schema
        role = self.entries[self.shown].role
        return self.schema.member(role).schema if role else None

    @cached_property
    def preview(self) -> Preview:
        """What is made of the table on view."""
        if (schema := self.table_schema) is None:
            return raw_preview(self.table)
        preview = schema.preview(self.table, self._fellows().values())
        many = any(m.many and m.name == self.entries[self.shown].role for m in self.members)
        if many and not (isinstance(self.outcome, str) and f"{preview.error}" in self.outcome):
            # Its groups are a table each, or else something else comes first.
            settled = tuple(replace(grouping, asked=False) for grouping in preview.groupings)
            return replace(preview, groupings=settled)
        return preview

    def _fellows(self) -> dict[int, Table]:
        """The tables that are read as one with that on view, itself included, by position."""
        role = self.entries[self.shown].role
        joined = not any(m.name == role and (m.many or not m.schema.joins) for m in self.members)
        return {
            place: table
            for place, (entry, table) in enumerate(zip(self.entries, self.tables, strict=True))
            if place == self.shown or (joined and entry.role == role)
        }

    @cached_property
    def outcome(self) -> Data | str:
        """The data, or what stands in their way."""
        if not isinstance(self.schema, Composite):
            return self.preview.data or self.preview.error or ""
        used = [entry for entry in self.entries if entry.role]
        if not used:
            return "No table was recognised. Choose what each one is."
        try:
            if self.keep and self.present:
                return self.present.extended(used)
            return self.schema.read(used)
        except InputError as error:
            return str(error)

    def taking(self, place: int, role: str) -> "Intake":
        """With one table taken for another member, or for none."""
        entries = list(self.entries)
        entries[place] = Entry(role, self.tables[place].choose(columns={}), entries[place].name)
        return self._with(entries, shown=place)

    def without(self, place: int) -> "Intake":
        """Less one of several files that are joined."""
        rest = [file for file in self.files if file.name != self.tables[place].name]
        return Intake.of(self.schema, rest, self.present)

    def choosing(self, **choices: Any) -> "Intake":
        """With the table on view read as `Table.choose` is told."""
        return self._reading({self.shown: self.table.choose(**choices)})

    @property
    def years(self) -> tuple[int | None, int | None] | None:
        """The first and the last year to be used, None where not yet known; if there are years."""
        read = self.outcome.years if isinstance(self.outcome, Data) else None
        dated = self.table_schema and self.preview.columns.get(self.table_schema.year_column)
        if not (chosen := self.table.years):
            return read or ((None, None) if dated else None)
        first, last = (None if year in _EVERY_YEAR else year for year in chosen)
        return (first or read[0], last or read[1]) if read else (first, last)

    def ending(self, end: int, year: str) -> "Intake":
        """With the first (`end` 0) or the last (1) year as typed. Empty text sets no limit."""
        years = list(map(str, self.table.years or _EVERY_YEAR))
        years[end] = year.strip() or str(_EVERY_YEAR[end])
        chosen = as_years(years)
        return self.between(() if chosen == _EVERY_YEAR else chosen)

    def between(self, years: str | Sequence[int]) -> "Intake":
        """With every table read for these `years`, the first and the last. Empty is all."""
        return self._reading({i: table.choose(years=years) for i, table in enumerate(self.tables)})

    def keeping(self, header: str, values: Sequence[str] = (), pool: bool = False) -> "Intake":
        """With the rows that have these `values` under `header`; or all, perhaps to `pool` them."""
        others = [name for name in self.table.pool if name != header]
        where = {**self.table.where, header: values}
        return self.choosing(where=where, pool=[*others, header] if pool else others)

    def assigning(self, header: str, role_name: str) -> "Intake":
        """With a column of the table on view given a role, which another may have to give up."""
        if (schema := self.table_schema) is None:
            return self
        fellows, changed = self._fellows(), {}
        for place, table in fellows.items():
            here = place == self.shown
            seen = self.preview if here else schema.preview(table, fellows.values())
            columns = {}
            for role in schema.roles:
                kept = [h for h in seen.columns.get(role.name, ()) if not here or h != header]
                if role.name == role_name:
                    shared = role.many or role.adds or (role.is_key and not here)
                    kept = [*(kept if shared else ()), *([header] if here else ())]
                columns[role.name] = [name for name in seen.headers if name in kept]
            changed[place] = table.choose(sheet=seen.sheet, columns=columns)
        return self._reading(changed)

    def _reading(self, tables: dict[int, Table]) -> "Intake":
        entries = (replace(e, table=tables.get(i, e.table)) for i, e in enumerate(self.entries))
        return replace(self, entries=tuple(entries))
