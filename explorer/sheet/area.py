"""Rectangles of cells, named as Excel names them. Rows and columns count from 1."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

from explorer.data import InputError
from explorer.data.recognising.grid import letters

Cell = tuple[int, int]

_CORNER = r"\$?([A-Za-z]{1,3})\$?([1-9][0-9]{0,6})"
_AREA = re.compile(rf"(?:(?:'((?:[^']|'')+)'|([^!'(),*/^+&=<>]+))!)?{_CORNER}(?::{_CORNER})?")


def column_name(column: int) -> str:
    """The letters of a `column`: 28 is AB."""
    return letters(column - 1)


def column_number(name: str) -> int:
    """The number of the column called `name`: AB is 28."""
    return sum((ord(c) - 64) * 26**place for place, c in enumerate(reversed(name.upper())))


def sheet_prefix(sheet: str) -> str:
    """What stands before an address on `sheet`, quoted if Excel would quote it."""
    plain = re.fullmatch(r"(?!(?i:RC|TRUE|FALSE)$)[A-Za-z_]{2,}|Sheet[0-9]+", sheet)
    return f"{sheet}!" if plain else "'" + sheet.replace("'", "''") + "'!"


@dataclass(frozen=True)
class Reshape:
    """`count` rows or columns inserted before `index`, or if it is negative deleted from there."""

    sheet: str
    axis: Literal["rows", "columns"]
    index: int
    count: int

    def span(self, first: int, last: int) -> tuple[int, int] | None:
        """Where a run of rows or columns ends up; None if all of it is deleted."""
        floor = self.index if self.count < 0 else 0
        if first >= self.index:
            first = max(first + self.count, floor)
        if last >= self.index:
            last = max(last + self.count, floor - 1)
        return (first, last) if first <= last else None


@dataclass(frozen=True)
class Area:
    """A rectangle on one `sheet`, with its four edges included."""

    sheet: str
    top: int
    left: int
    bottom: int
    right: int

    @classmethod
    def at(cls, sheet: str, row: int, column: int) -> "Area":
        """A single cell."""
        return cls(sheet, row, column, row, column)

    @classmethod
    def parse(cls, text: str, sheet: str = "") -> "Area":
        """From B2, $B$2:$C$9 or 'My data'!B2. `sheet` stands in when the text names none."""
        area = cls.find(text, sheet)
        if area is None:
            raise InputError(f"{text[:80]!r} is not a cell or a range. Write it like B2 or B2:B9.")
        return area

    @classmethod
    def find(cls, text: str, sheet: str = "") -> "Area | None":
        """As `parse`, but None for anything else."""
        found = _AREA.fullmatch(text.strip().removeprefix("="))
        if not found:
            return None
        quoted, plain, left, top, right, bottom = found.groups()
        rows = sorted((int(top), int(bottom or top)))
        columns = sorted((column_number(left), column_number(right or left)))
        name = quoted.replace("''", "'") if quoted else plain or sheet
        return cls(name, rows[0], columns[0], rows[1], columns[1])

    @property
    def corner(self) -> Cell:
        """The top left cell."""
        return self.top, self.left

    @property
    def shape(self) -> tuple[int, int]:
        """How many rows and columns it has."""
        return self.bottom - self.top + 1, self.right - self.left + 1

    @property
    def size(self) -> int:
        """How many cells it has."""
        return self.shape[0] * self.shape[1]

    def __iter__(self) -> Iterator[Cell]:
        """Its cells, row by row."""
        for row in range(self.top, self.bottom + 1):
            for column in range(self.left, self.right + 1):
                yield row, column

    def address(self, fixed: str = "") -> str:
        """Without the sheet: B2:B9, or $B$2:$B$9 if `fixed` is "$"."""
        corners = dict.fromkeys((self.corner, (self.bottom, self.right)))
        return ":".join(f"{fixed}{column_name(c)}{fixed}{r}" for r, c in corners)

    def __str__(self) -> str:
        return sheet_prefix(self.sheet) + self.address("$")

    @property
    def place(self) -> str:
        """For a message."""
        return sheet_prefix(self.sheet) + self.address()

    def after(self, change: Reshape) -> "Area | None":
        """Where it is once a `change` has inserted or deleted rows or columns. None if gone."""
        if change.sheet.casefold() != self.sheet.casefold():
            return self
        if change.axis == "rows":
            span = change.span(self.top, self.bottom)
            return span and replace(self, top=span[0], bottom=span[1])
        span = change.span(self.left, self.right)
        return span and replace(self, left=span[0], right=span[1])
