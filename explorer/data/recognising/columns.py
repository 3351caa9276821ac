"""The columns of a table, each knowing where its cells came from and how it writes numbers."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import filterfalse, islice, pairwise, zip_longest

import numpy as np

from explorer.data.errors import InputError
from explorer.data.medium import how
from explorer.data.recognising.grid import Cell, Grid, letters, quote, show
from explorer.data.recognising.headers import is_year_name, mention, split_unit, unique, words
from explorer.data.recognising.layout import find_layout
from explorer.data.recognising.numerals import (
    MARKS,
    any_number,
    both_readings,
    counts_rows,
    decimal_evidence,
    is_missing,
    is_number,
    is_value,
    to_number,
    unmarked,
)
from explorer.data.recognising.roles import MISSING_CODES, Values

_SAMPLE_CELLS = 1000


@dataclass(frozen=True, eq=False)
class Column:
    """`header` is unique on its sheet; `label` is the header as written, and may be empty."""

    header: str
    label: str
    cells: tuple[Cell, ...]
    grid: Grid
    position: int
    rows: Sequence[int]
    decimal: str | None = None
    decimal_note: str | None = None
    positions: Sequence[int] = ()  # of each cell, if they were gathered from several columns

    def place(self, row: int) -> str:
        """Where the cell of a `row` is in the file, for a message."""
        position = self.positions[row] if self.positions else self.position
        return self.grid.place(self.rows[row], position)

    def cite(self, row: int) -> str:
        """A cell's place and text, to open a message."""
        return f"{self.place(row)}: {quote(self.cells[row])}"

    @property
    def name(self) -> str:
        """The header without its unit."""
        return split_unit(self.label)[0] or self.header

    @property
    def unit(self) -> str:
        """The unit in the header, if there is one."""
        return split_unit(self.label)[1]

    def mentions(self, vocabulary: Iterable[str]) -> bool:
        """Whether its header, as written, has one of these phrases."""
        return mention(words(self.label), vocabulary) is not None

    @cached_property
    def sample(self) -> list[Cell]:
        """The first cells that are not missing."""
        return list(islice(filterfalse(is_missing, self.cells), _SAMPLE_CELLS))

    @cached_property
    def numbers(self) -> Values:
        """The first rows, to judge it by. Whatever is no number is NaN."""
        found = [to_number(cell, self.decimal or ".") for cell in self.cells[:_SAMPLE_CELLS]]
        return np.array([np.nan if n in MISSING_CODES else n for n in found], dtype=float)

    @property
    def has_numbers(self) -> bool:
        """Whether any sampled cell holds a number."""
        return any(re.search(r"(?<!\w)\d", show(cell)) for cell in self.sample)

    @cached_property
    def is_numeric(self) -> bool:
        """Whether at least half of the sampled cells are values."""
        return 2 * sum(map(is_value, self.sample)) >= max(len(self.sample), 1)

    @cached_property
    def is_counter(self) -> bool:
        """Whether it only numbers the rows."""
        return counts_rows(self.sample)

    @property
    def is_serial(self) -> bool:
        """Whether it rises by one from row to row, as the numbers given to fish do."""
        numbers = [any_number(cell) or 0.0 for cell in self.sample]
        return len(numbers) > 3 and all(b == a + 1 for a, b in pairwise(numbers))

    def decimal_mark(self) -> str:
        """The decimal mark. If that is in doubt, an error names a cell that reads two ways."""
        if self.decimal is None:
            doubtful = decimal_evidence(self.cells)[1] or ""
            remedy = how(
                page="in its menu",
                terminal="with --decimal , or --decimal .",
                python='with decimal="," or decimal="."',
            )
            raise InputError(
                f"{self.place(self.cells.index(doubtful))}: {both_readings(doubtful)}, and the "
                f"rest of the file does not tell which. Choose the decimal mark {remedy} "
                "(or save the numbers without thousands separators)."
            )
        return self.decimal


@dataclass(frozen=True)
class Sheet:
    """The columns found on one grid, and what was assumed in finding them.

    Rows may have been `chosen` by some columns, and the groups of others `pooled`. `whole` is the
    sheet as it was found, before that or any reshaping, which may have `dropped` some headers.
    `unshaped` says why it was not reshaped, which would explain a role that has no column.
    """

    grid: Grid
    columns: tuple[Column, ...]
    notes: tuple[str, ...]
    chosen: tuple[str, ...] = ()
    pooled: tuple[str, ...] = ()
    whole: "Sheet | None" = None
    dropped: tuple[str, ...] = ()
    unshaped: str = ""


def headers_of(columns: Iterable[Column]) -> tuple[str, ...]:
    """Those worth listing as unused, which row numbers under no header are not."""
    return tuple(column.header for column in columns if column.label or not column.is_counter)


def with_unique_headers(columns: Sequence[Column]) -> tuple[Column, ...]:
    """The `columns`, with a number after each header that is a repeat."""
    headers = unique(column.header for column in columns)
    return tuple(replace(c, header=header) for c, header in zip(columns, headers, strict=True))


def find_columns(grid: Grid, decimal: str | None) -> Sheet:
    """The columns of the table in `grid`."""
    return grid.read_by(_find_columns, decimal)


def _find_columns(grid: Grid, decimal: str | None) -> Sheet:
    layout = grid.read_by(find_layout)
    grid = layout.grid
    cells = zip_longest(*(grid.rows[row] for row in layout.body), fillvalue="")
    columns = []
    for position, (label, column) in enumerate(zip_longest(layout.headers, cells)):
        if label or any(cell != "" for cell in column or ()):
            header = label or (
                f"Row {position + 1}" if grid.turned else f"Column {letters(position)}"
            )
            column = column or ("",) * len(layout.body)
            columns.append(Column(header, label or "", column, grid, position, layout.body))
    return Sheet(grid, with_unique_headers(with_decimals(columns, decimal, grid)), layout.notes)


def with_decimals(columns: list[Column], chosen: str | None, grid: Grid) -> list[Column]:
    """Settle each column's decimal mark: by its own numbers, then by the rest of the sheet."""
    if chosen:
        return [replace(column, decimal=chosen) for column in columns]
    evidence = [decimal_evidence(c.cells if c.is_numeric else ()) for c in columns]
    elsewhere = {mark for votes, _ in evidence for mark in votes}
    settled = []
    for column, (votes, doubtful) in zip(columns, evidence, strict=True):
        mark: str | None
        if votes or doubtful is None:
            mark = max(votes, key=votes.__getitem__, default=".")
        elif is_year_name(column.label):  # years are whole, so 1,990 has grouped thousands
            mark = "." if "," in doubtful else ","
        elif len(elsewhere) == 1:
            (mark,) = elsewhere
        elif not elsewhere and (
            grid.separator == "," or (grid.separator != ";" and "." in doubtful)
        ):
            mark = "."
        else:
            mark = None
        note = _lone_gap(column)
        if doubtful and mark:
            reading = f"Read {quote(doubtful)} in {quote(column.header)} as having a"
            if mark not in doubtful:
                note = f"{reading} thousands separator."
            elif not elsewhere and grid.separator != ",":
                note = f"{reading} decimal {MARKS[mark]}."
        settled.append(replace(column, decimal=mark, decimal_note=note))
    return settled


def _lone_gap(column: Column) -> str | None:
    """One cell alone with a space in it may be a number that was typed twice."""
    spaced = (cell for cell in column.cells if isinstance(cell, str) and " " in cell)
    found = list(islice(spaced, 2)) if column.is_numeric else []
    if len(found) != 1 or not is_number(found[0]) or " " not in unmarked(found[0]):
        return None
    return f"Read {quote(found[0])} in {quote(column.header)} as one number."
