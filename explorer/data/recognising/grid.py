"""One sheet of raw cells, whatever it was read from, and the limits on its size."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal, TypeVar

from explorer.data.errors import InputError

MAX_BYTES = 20_000_000
MAX_UNZIPPED_BYTES = 100_000_000
MAX_CELLS = 2_000_000
MAX_WORKBOOK_CELLS = 4_000_000
MAX_COLUMNS = 2_000

# Text is trimmed, and "" is an empty cell. Numbers that arrive as numbers never pass through text.
Cell = str | float
Row = tuple[Cell, ...]
T = TypeVar("T")


@dataclass(frozen=True)
class Grid:
    """Rows of cells at their original positions. Rows may differ in length."""

    file: str
    rows: tuple[Row, ...]
    sheet: str | None = None
    origin: Literal["text", "workbook", "frame"] = "text"
    separator: str = ""
    notes: tuple[str, ...] = ()
    turned: bool = False
    corner: str = ""  # what stood before the years of a turned grid
    _known: dict[Any, Any] = field(default_factory=dict, init=False, compare=False, repr=False)

    def read_by(self, reader: Callable[..., T], *choices: Any) -> T:
        """`reader(grid, *choices)`, worked out once, since many schemas may each try one grid."""
        if (key := (reader, *choices)) not in self._known:
            self._known[key] = reader(self, *choices)
        found: T = self._known[key]
        return found

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_known": {}}

    @property
    def title(self) -> str:
        """The file and any sheet, for a message."""
        return self.file if self.sheet is None else f"{self.file}, sheet '{self.sheet}'"

    def place(self, row: int, column: int) -> str:
        """Name a cell, counted from zero, so that its owner can find it."""
        if self.turned:
            row, column = column, row
        if self.origin == "frame" and row > 0:
            header = self.rows[column][0] if self.turned else self.rows[0][column]
            return f"{self.title}, row {row} of {quote(header)}"
        return f"{self.title}, cell {letters(column)}{row + 1}"

    def line(self, row: int) -> str:
        """Name a row as its owner sees it."""
        if self.turned:
            return f"column {letters(row)}"
        return f"row {row if self.origin == 'frame' else row + 1}"


def letters(column: int) -> str:
    """A spreadsheet's name for a column counted from zero: A, B, ..., Z, AA."""
    rest, last = divmod(column, 26)
    return (letters(rest - 1) if rest else "") + chr(ord("A") + last)


def show(cell: Cell) -> str:
    """A `cell` as text."""
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def quote(cell: Cell) -> str:
    """A cell's text for a message: in quotes, on one line, and short."""
    text = " ".join(show(cell).split())
    return f"'{text[:57]}...'" if len(text) > 60 else f"'{text}'"


def fits(rows: int, columns: int) -> bool:
    """Whether a table of so many `rows` and `columns` is within the limits."""
    return rows * columns <= MAX_CELLS and columns <= MAX_COLUMNS


def check_size(title: str, rows: int, columns: int) -> None:
    """Refuse the table called `title` if it has too many cells or columns."""
    if not fits(rows, columns):
        raise InputError(
            f"{title} is too large: it spans {rows:,} by {columns:,} cells, and the limits "
            f"are {MAX_CELLS:,} cells and {MAX_COLUMNS:,} columns. Copy just the table you need "
            "to a new file."
        )
