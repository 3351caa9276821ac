"""What a model needs of its data, and how a table is made to meet that need."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from explorer.data.about import About, least_real
from explorer.data.errors import InputError
from explorer.data.files.table import Table, chosen_years
from explorer.data.recognising.columns import Sheet, find_columns
from explorer.data.recognising.grid import Grid
from explorer.data.recognising.matching import Match, match_columns
from explorer.data.recognising.roles import YEAR, Kind, Role, quote_all
from explorer.data.recognising.rows import body_rows, select
from explorer.data.schemas.choosing import best_sheet, pick_files
from explorer.data.schemas.data import Data, as_table
from explorer.data.schemas.draft import Draft, gather
from explorer.data.schemas.groups import settle_groups
from explorer.data.schemas.long import name_values
from explorer.data.schemas.preview import Preview, matched_preview, unmatched_preview
from explorer.data.schemas.selection import Selection, span_of, widest
from explorer.data.schemas.wide import Wide, lengthen, lengthen_once

Source = Table | pd.DataFrame | Data | Sequence[Table | pd.DataFrame]


@dataclass(frozen=True)
class Schema:
    """Roles to find among a table's columns, and `rules` that the numbers must then meet.

    At least `one_of` some optional roles must have a column. `prepare` may rewrite the matched
    columns before they are read as numbers. `wide` describes the cross-tables that may stand for
    long columns, and `combine` makes one table of several that no year joins. `unpack` makes an
    ordinary table of one in a special form, and returns any other as it is. `records` gives the
    columns of a sheet whose rows are fish or samples to be tallied, and None for any other.

    Where a file's headers suit several schemas equally, one whose `file_words` are in the file's
    name is suggested first, and then that of the lowest `rank`.
    """

    name: str
    description: str
    roles: tuple[Role, ...] = field(repr=False)
    rules: Callable[[Draft], None] = field(repr=False)
    one_of: tuple[Role, ...] = field(default=(), repr=False)
    prepare: Callable[[Match, Table], None] | None = field(default=None, repr=False)
    wide: Wide | None = field(default=None, repr=False)
    combine: Callable[[list[Table]], Table] | None = field(default=None, repr=False)
    unpack: Callable[[Table], Table] = field(default=lambda table: table, repr=False)
    records: Callable[[Grid, Table], Sheet | None] = field(default=lambda *_: None, repr=False)
    unique: tuple[str, ...] = field(default=(), repr=False)  # roles that no two rows may share
    part_of: str = field(default="", repr=False)  # fuller data, by name, that will also serve
    rank: int = field(default=1000, repr=False)
    file_words: tuple[str, ...] = field(default=(), repr=False)
    variant_of: str = field(default="", repr=False)  # plainer data, by name, that it never precedes

    def takes(self, about: About) -> bool:
        """Whether a whole dataset is of this kind, or of the fuller one."""
        return bool(about.schema) and about.schema in (self.name, self.part_of)

    def is_part_of(self, fuller: "Schema") -> bool:
        """Whether it is just some of the columns of the `fuller` data."""
        return self.part_of == fuller.name and all(
            role.name in (each.name for each in fuller.roles if each.required) and role.required
            for role in self.roles
        )

    def is_like(self, other: object) -> bool:
        """Whether `other` is this schema, or one of the two only adds optional roles."""
        pairs = ((self, other), (other, self)) if isinstance(other, Schema) else ()
        return other is self or any(a.variant_of == a.part_of == b.name for a, b in pairs)

    @property
    def joins(self) -> bool:
        """Whether several tables can be read as one."""
        return self.combine is not None or any(role.is_key for role in self.roles)

    @property
    def year_column(self) -> str:
        """The role that dates the rows, if any does."""
        dating = (r for r in self.roles if r.kind is Kind.YEAR or r.name.lower() in YEAR.names)
        return next((role.name for role in dating), "")

    def validate_data(self, source: Source) -> Data:
        """Validated data from a table or a DataFrame, or from several joined on the year."""
        if isinstance(source, Data):
            if source.schema == self:
                return source
            table = as_table(source)
            if self.is_like(source.schema):
                if fuller := self._read_again(source):
                    return fuller
                roles = {role.name: source.columns.get(role.name, ()) for role in self.roles}
                table = replace(table, columns=roles)
            return self.validate_data(table)
        several = source if isinstance(source, list | tuple) and source else [source]
        tables = list(map(self.unpack, self.picked(map(as_table, several))))
        if self.combine and len(tables) > 1:
            tables = [self.combine(tables)]
        return self._data(self.match(tables), tables)

    def _read_again(self, source: Data) -> Data | None:
        """The same data with more columns, if this schema finds any that were left unused."""
        with suppress(InputError):
            if tables := list(source.read_from):
                data = self._data(self.match(tables), tables).whole
                if data.arrays.keys() > source.arrays.keys():
                    return data
        return None

    def picked(self, tables: Iterable[Table]) -> list[Table]:
        """The `tables`, with just those files of a folder that are these data."""
        return pick_files(
            tables, self.roles, lambda table: self.match([self.unpack(table)]), self.combine is None
        )

    def preview(self, table: Table, among: Iterable[Table] = ()) -> Preview:
        """What `validate_data` makes of a table, alone or `among` several. An error is text."""
        tables = list(among) or [table]
        try:
            tables = list(map(self.unpack, tables))
            match = self.match(tables)
        except InputError as error:
            return unmatched_preview(self, table, error)
        return matched_preview(
            self, table, match, len(tables) == 1, lambda: self._data(match, tables)
        )

    def _data(self, match: Match, tables: list[Table]) -> Data:
        if match.problems:
            raise InputError(match.problems[0])
        settle_groups(match, self.unique)
        if self.prepare:
            self.prepare(match, tables[0])
        about = tables[0].chosen_about
        if len(tables) > 1:
            title = " and ".join(table.chosen_about.title for table in tables)
            about = About(title=title, source=title, kind=least_real(t.about for t in tables))
        draft = gather(match)
        for table in tables:
            draft.facts |= table.facts
        about = replace(about, schema=self.name).read_with(table.about for table in tables)
        spare = tables if match.free and any(role.is_key for role in self.roles) else ()
        if not (years := chosen_years(tables)):
            return Data.of(self, draft, about, spare)

        def read(some: Selection) -> Data:
            return Data.of(self, draft.within(some, self.year_column), about, spare)

        span = span_of([draft.values.get(self.year_column, np.empty(0))])
        return widest(read, years, span).between(years)

    def match(self, tables: list[Table]) -> Match:
        """The columns that play each role, as far as they can be found."""
        if len(tables) == 1:
            return best_sheet(tables[0], self.roles, self._match_grid)
        if not any(role.is_key for role in self.roles):
            raise InputError(
                f"Give one table, of {quote_all(t.name for t in tables)}: {self.description}"
            )
        parts = [
            (s, t.columns)
            for t in tables
            for s in best_sheet(t, self.roles, self._match_grid).sheets
        ]
        return match_columns(self.roles, parts)

    def _match_grid(self, grid: Grid, table: Table) -> Match:
        """Find the columns, choose the rows, reshape a long or a wide table, and give out roles."""
        sheet = self.records(grid, table) or find_columns(grid, table.decimal)
        found = next(iter(replace(table, sheet=sheet.grid.sheet).found()), sheet)
        whole = sheet if body_rows(sheet.columns) is body_rows(found.columns) else found
        sheet = select(replace(sheet, pooled=table.pool, whole=whole), table.where)
        sheet = name_values(sheet, self.roles, [h for hs in table.columns.values() for h in hs])
        match = match_columns(self.roles, [(sheet, table.columns)], self.one_of)
        reshape = lengthen_once if sheet.columns == found.columns else lengthen
        if match.problems and self.wide and (long := reshape(sheet, self.wide, table.decimal)):
            return match_columns(self.roles, [(long, table.columns)], self.one_of)
        return match
