"""A table as the user brought it, and their choices of how to read it."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import pandas as pd

from explorer.data.about import About
from explorer.data.errors import InputError
from explorer.data.files.stated import PlusGroup, Season, restated
from explorer.data.printing import printable_frame, printed
from explorer.data.recognising.columns import Column, Sheet, find_columns
from explorer.data.recognising.grid import Grid, quote, show
from explorer.data.recognising.numerals import MARKS, is_missing, to_number
from explorer.data.recognising.roles import quote_all
from explorer.data.recognising.rows import (
    MOST_LISTED,
    Where,
    column_called,
    describe,
    select,
    spelled,
)
from explorer.data.years import Years, as_years

Choices = Mapping[str, str | Sequence[str]]
Stages = str | Sequence[str | float]
Rows = Mapping[str, str | float | Iterable[str | float]]


_TOP_ROWS, _TOP_COLUMNS = 300, 120
# What a file keeps of its own, where it takes the choices made for its folder.
_OWN = ("name", "grids", "about", "content", "text", "files", "loose", "unread", "where", "pool")


@dataclass(frozen=True, repr=False)
class Table:
    """Raw cells, and the user's choices of how to read them. A model gives them their meaning.

    Get one from `read` or `dataset`. `name` is the file's, `grids` has the cells of each sheet, and
    `about` says where they came from. `sheet`, `columns`, `decimal`, the stages, `where` and `pool`
    are set by `choose`. A dataset of several tables has them in `parts`, and a folder in `files`.
    """

    name: str
    grids: tuple[Grid, ...]
    about: About
    sheet: str | None = None
    columns: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    decimal: str | None = None
    mature: tuple[str, ...] = ()
    immature: tuple[str, ...] = ()
    content: bytes | None = None  # of an xlsx or xlsm file, whose formulas can be a model
    text: str = ""  # of a text file or a lone sheet, for the readers of special formats
    folder: Path | None = None  # of a file read from disk, which may list others beside it
    facts: Mapping[str, float] = field(default_factory=dict)  # stated outside the cells
    parts: Mapping[str, "Table"] = field(default_factory=dict)  # of a dataset of several tables
    years: Years | None = None  # the first and the last that are used, as set by `choose`
    where: Where = field(default_factory=dict)
    pool: tuple[str, ...] = ()
    files: tuple["Table", ...] = ()  # of a folder or a zip
    loose: bool = False  # it came in a folder, and so need not be used
    unread: str = ""  # why such a file could not be read

    @property
    def sheets(self) -> tuple[str, ...]:
        """The names of a workbook's sheets that hold anything."""
        return tuple(grid.sheet for grid in self.grids if grid.sheet is not None)

    @property
    def chosen_grids(self) -> tuple[Grid, ...]:
        """The cells of the chosen sheet, or of every sheet if none is chosen."""
        return tuple(grid for grid in self.grids if self.sheet in (None, grid.sheet))

    @property
    def chosen_about(self) -> About:
        """Where the chosen rows came from, under a title that tells them from the others."""
        if not self.where:
            return self.about
        title = f"{self.about.title} ({describe(self.where)})"
        return replace(self.about.edited(), title=title)

    def found(self) -> list[Sheet]:
        """All the rows of each chosen sheet that holds a table."""
        sheets = []
        for grid in self.chosen_grids:
            with suppress(InputError):
                sheets.append(find_columns(grid, self.decimal))
        return sheets

    def header(self, name: str) -> str | None:
        """The header of the column called `name`, if there is one."""
        columns = (column_called(sheet, name) for sheet in self.found())
        return next((column.header for column in columns if column), None)

    def noting(self, notes: Sequence[str]) -> "Table":
        """With more `notes`, which whatever data are read from it will carry."""
        return replace(self, grids=tuple(replace(g, notes=(*g.notes, *notes)) for g in self.grids))

    def top(self) -> "Table":
        """Enough of the first rows and columns to tell what kind of table this is."""
        return replace(
            self, grids=tuple(grid.read_by(_top) or grid for grid in self.grids), where={}
        )

    def choose(
        self,
        sheet: str | None = None,
        columns: Choices | None = None,
        decimal: str | None = None,
        mature: Stages | None = None,
        where: Rows | None = None,
        pool: str | Sequence[str] | None = None,
        years: str | Sequence[int] | None = None,
        *,
        plus_group: PlusGroup | None = None,
        season: Season | None = None,
        unit: str | None = None,
        immature: Stages | None = None,
    ) -> "Table":
        """A copy that is read with these choices. None keeps an earlier one; empty undoes it.

        `sheet` is a sheet's name, and changing it forgets the columns chosen on the old one.
        `columns` maps each role to a header or headers. `decimal` is "." or ",". `mature` lists the
        stages that count as mature, as ["III", "IV"] or "III,IV". `where` maps a header to the
        value, or values, of the rows to use. `pool` names columns whose groups are taken as one.
        `years` are the first and the last that are used.
        `plus_group`, `season` and `unit` are as for `read`.
        If `immature` lists stages too, fish at a stage in neither list are left out.
        """
        if sheet and sheet not in self.sheets:
            has = ", ".join(map(quote, self.sheets)) or "none, being text"
            raise InputError(f"{self.name} has no sheet {quote(str(sheet))}. Its sheets: {has}.")
        if decimal and decimal not in MARKS:
            raise InputError(f"The decimal mark must be '.' or ',', not {quote(str(decimal))}.")
        span = self.years if years is None else as_years(years) if len(years) else None
        sheet = self.sheet if sheet is None else sheet or None
        if columns is None:
            columns = self.columns if sheet == self.sheet else {}
        chosen = {
            role: (headers,) if isinstance(headers, str) else tuple(headers)
            for role, headers in columns.items()
        }
        table = replace(
            self,
            sheet=sheet,
            columns=chosen,
            decimal=self.decimal if decimal is None else decimal or None,
            mature=self.mature if mature is None else _stages(mature),
            immature=self.immature if immature is None else _stages(immature),
            years=span,
            facts=restated(self.facts, plus_group, season, unit),
        )
        if where is None and pool is None:
            return table
        where, pool = self.where if where is None else where, self.pool if pool is None else pool
        return choose_rows([replace(table, where={}, pool=())], where, pool)[0]

    def to_frame(self) -> pd.DataFrame:
        """The first table found, under its own headers. Columns of numbers become numbers."""
        failures = []
        for grid in self.chosen_grids:
            try:
                columns = select(find_columns(grid, self.decimal), self.where).columns
            except InputError as error:
                failures.append(error)
            else:
                frame = pd.DataFrame({column.header: _tidy(column) for column in columns})
                # So that simulated data are still labelled as such after pandas has reshaped them.
                frame.attrs.update(title=self.chosen_about.edited().title, kind=self.about.kind)
                return printable_frame(frame)
        raise failures[0]

    @printed
    def __repr__(self) -> str:
        if self.parts:
            return "\n\n".join([self.about.title, *map(repr, self.parts.values())])
        try:
            rows = self.to_frame().to_string(max_rows=10, index=False)
            return f"{self.chosen_about.title}\n{rows}"
        except InputError as error:
            return f"{self.about.title}\n{error}"


def _top(grid: Grid) -> Grid | None:
    """The first rows and columns of a `grid`, unless they are all that it has."""
    rows = tuple(row[:_TOP_COLUMNS] for row in grid.rows[:_TOP_ROWS])
    return None if rows == grid.rows else replace(grid, rows=rows)


def choose_rows(tables: Sequence[Table], where: Rows, pool: str | Sequence[str]) -> list[Table]:
    """The `tables`, each with those of the choices `where` and `pool` whose columns it has."""
    if not isinstance(where, Mapping):
        raise InputError('`where` maps a header to its values, as in {"species": "Pike"}.')
    pooled = [str(name) for name in _several(pool) if name != ""]
    values = {str(name): [_text(v) for v in _several(given)] for name, given in where.items()}
    every = [part for table in tables for part in table.parts.values() or table.files or [table]]
    for name in (*values, *pooled):
        if not any(table.header(name) for table in every):
            headers = (c.header for t in every for sheet in t.found() for c in sheet.columns)
            raise InputError(
                f"There is no column {quote(name)} in {' or '.join(t.name for t in tables)}. The "
                f"columns are {quote_all(dict.fromkeys(headers), MOST_LISTED) or 'not headed'}."
            )

    def chosen(table: Table) -> Table:
        own = dict(table.where)
        for name, wanted in values.items():
            if wanted and (header := table.header(name)):
                own[header] = spelled(table.found(), header, [*own.get(header, ()), *wanted])
        headers = (*table.pool, *filter(None, map(table.header, pooled)))
        return replace(table, where=own, pool=headers)

    def afresh(parts: Mapping[str, Table]) -> dict[str, Table]:
        return {key: chosen(replace(part, where={}, pool=())) for key, part in parts.items()}

    return [
        replace(chosen(table), parts=afresh(table.parts), files=tuple(map(chosen, table.files)))
        for table in tables
    ]


def chosen_years(tables: Iterable[object]) -> Years | None:
    """The years that are chosen for any of these `tables`, and so for all."""
    return next((t.years for t in tables if isinstance(t, Table) and t.years), None)


def _several(given: Any) -> list[Any]:
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def _text(value: object) -> str:
    return show(value) if isinstance(value, float) else str(value)


def _stages(stages: Stages) -> tuple[str, ...]:
    texts = map(show, stages.split(",") if isinstance(stages, str) else stages)
    return tuple(filter(None, map(str.strip, texts)))


def _tidy(column: Column) -> pd.Series:
    present = [cell for cell in set(column.cells) if not is_missing(cell)]
    numbers = {cell: to_number(cell, column.decimal or ".") for cell in present}
    if column.decimal is None or None in numbers.values():
        return pd.Series([show(cell) if cell in numbers else None for cell in column.cells])
    values = pd.Series([numbers.get(cell) for cell in column.cells], dtype=float)
    return values.astype(int) if ((values % 1 == 0) & (values.abs() < 2**53)).all() else values


def unpacked(tables: Iterable[Table]) -> list[Table]:
    """The `tables`, with each folder's files in its place. They take the choices made for it."""
    found = []
    for table in tables:
        found += [
            replace(
                table,
                **{name: getattr(file, name) for name in _OWN},
                columns=table.columns or file.columns,
                folder=None,
            )
            for file in table.files
        ] or [table]
    return found


def not_used(files: Iterable[tuple[str, str]]) -> list[str]:
    """Notes that list some `files`, each given as its name and any reason."""
    reasons: dict[str, list[str]] = {}
    for name, reason in files:
        reasons.setdefault(f" ({reason})" if reason else "", []).append(name)
    return [f"Did not use {'; '.join(names)}{reason}." for reason, names in reasons.items()]
