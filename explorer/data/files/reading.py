"""The ways to bring a table: a file, a folder, an upload, pasted text or a DataFrame."""

import os
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import Final

import pandas as pd

from explorer.data.about import About
from explorer.data.errors import InputError
from explorer.data.files.archive import check_unzipped, unzipped_size
from explorer.data.files.folder import (
    NOT_A_TABLE,
    Contents,
    folder_contents,
    is_zipped_folder,
    zip_contents,
)
from explorer.data.files.rct3_file import rct3_columns, split_rct3
from explorer.data.files.spict_file import by_fleet
from explorer.data.files.stated import PlusGroup, Season
from explorer.data.files.table import Choices, Rows, Stages, Table, not_used
from explorer.data.files.text import decode, split_text
from explorer.data.files.workbook import (
    holds_formulas,
    is_workbook,
    is_xlsx,
    split_frame,
    split_workbook,
)
from explorer.data.recognising.grid import (
    MAX_BYTES,
    MAX_UNZIPPED_BYTES,
    MAX_WORKBOOK_CELLS,
    Grid,
    show,
)

_KINDS: Final = ("real", "reconstructed", "simulated")
_MOST_FREE_ROWS = 3000


def read(
    path: str | os.PathLike[str],
    *,
    sheet: str | None = None,
    columns: Choices | None = None,
    decimal: str | None = None,
    mature: Stages | None = None,
    immature: Stages | None = None,
    where: Rows | None = None,
    pool: str | Sequence[str] | None = None,
    plus_group: PlusGroup | None = None,
    season: Season | None = None,
    unit: str | None = None,
) -> Table:
    """Read the CSV, TSV, spaced text, xlsx, xls or ods file at `path`, or a folder or zip of them.

    The `sheet`, the `columns` (a header or headers for each role) and the `decimal` mark are worked
    out unless given. Stages of maturity are never guessed: list those that are `mature`. `where`
    chooses rows by their values, and `pool` names columns whose groups are to be taken as one.

    Of a table by age, `plus_group` says whether the last age is one, or from which age to pool.
    `season` is a survey's start and end, as fractions of the year, and `unit` is such as "g".

    >>> read("cod.xlsx", sheet="2024", columns={"index": ["spring", "fall"]}, decimal=",")
    >>> read("gonads.csv", mature=["III", "IV"], immature=["I", "II"])
    >>> read("fish.csv", where={"species": "Pike", "year": [2023, 2024]}, pool="lake")
    """
    file = Path(os.path.expanduser(path))
    try:
        contents = folder_contents(file) if file.is_dir() else None
        if contents is None:
            with file.open("rb") as stream:
                content = stream.read(MAX_BYTES + 1)
    except FileNotFoundError:
        raise InputError(f"There is no file '{path}'. Check its name and folder.") from None
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot open '{path}': {getattr(error, 'strerror', error)}.") from None
    if contents is None:
        table = _read_from(replace(read_bytes(content, file.name), folder=file.parent), [file])
    else:
        tables = (file / name for name, found in contents if found != NOT_A_TABLE)
        table = _read_from(read_folder(file.resolve().name, contents), tables)
    table = table.choose(plus_group=plus_group, season=season, unit=unit, immature=immature)
    return table.choose(sheet, columns, decimal, mature, where, pool)


def _read_from(table: Table, paths: Iterable[Path]) -> Table:
    """The `table` and each of its files, knowing all the `paths` that were read."""
    on_disk = frozenset(path.resolve() for path in paths)

    def knowing(one: Table) -> Table:
        return replace(one, about=replace(one.about, on_disk=on_disk))

    return replace(knowing(table), files=tuple(map(knowing, table.files)))


def read_folder(name: str, contents: Contents) -> Table:
    """The `contents` of a folder as one table, which lists them and has each in `files`."""
    sizes = (unzipped_size(content) for _, content in contents if isinstance(content, bytes))
    # One that is too large by itself is only passed over.
    check_unzipped(sum(size for size in sizes if size <= MAX_UNZIPPED_BYTES), name)
    counts, files, cells = Counter(PurePosixPath(path).name for path, _ in contents), [], 0
    for path, content in contents:
        file = _loose(short if counts[short := PurePosixPath(path).name] == 1 else path, content)
        files.append(replace(file, loose=True))
        cells += sum(len(row) for grid in file.grids for row in grid.rows)
        if cells > MAX_WORKBOOK_CELLS:
            raise InputError(
                f"{name} is too large: the limit is {MAX_WORKBOOK_CELLS:,} cells. Bring just the "
                "tables needed."
            )
    if all(file.unread for file in files):
        unused = not_used((file.name, file.unread) for file in files)
        raise InputError(" ".join([f"The folder {name} holds no table.", *unused]))
    listing = Grid(name, (("file",), *((file.name,) for file in files)))
    return replace(_table(name, (listing,)), files=tuple(files))


def _loose(name: str, content: bytes | str) -> Table:
    if isinstance(content, bytes):
        try:
            return _read_file(content, name)
        except InputError as error:
            content = str(error).rstrip(".")
    return replace(_table(name, (Grid(name, ((content,),)),)), unread=content)


def read_bytes(content: bytes, name: str) -> Table:
    """Read an uploaded file. Its format is told from its `content`, not its `name`."""
    _check_length(len(content), name)
    if is_zipped_folder(content):
        return read_folder(name, zip_contents(content, name))
    return _read_file(content, name)


def _read_file(content: bytes, name: str) -> Table:
    if not is_workbook(content):
        text, notes = decode(content, name)
        return _text_table(text, name, notes)
    grids, xlsx = split_workbook(content, name), content if is_xlsx(content) else None
    if xlsx and holds_formulas(xlsx):  # if they have never been calculated, it may have no cells
        return Table(name, grids or (Grid(name, ()),), About(title=name, source=name), content=xlsx)
    if len(grids) != 1 or len(grids[0].rows) > _MOST_FREE_ROWS:
        return replace(_table(name, grids), content=xlsx)
    # A lone sheet may be a program's own file that was opened in a spreadsheet.
    text = "\n".join("\t".join(map(show, row)) for row in grids[0].rows)
    return replace(_text_table(text, name, sheet=grids[0]), content=xlsx)


def read_text(text: str, name: str = "Pasted data") -> Table:
    """Read pasted `text`, which messages call `name`."""
    _check_length(len(text), name)
    return _text_table(text, name)


def _text_table(
    text: str, name: str, notes: tuple[str, ...] = (), sheet: Grid | None = None
) -> Table:
    if grid := split_rct3(text, name, notes):
        return replace(_table(name, (grid,)), text=text, columns=rct3_columns(grid))
    grid = by_fleet(sheet or split_text(text, name, notes))
    return replace(_table(name, (grid,)), text=text)


def read_frame(frame: pd.DataFrame) -> Table:
    """A DataFrame, `frame`, as a table. Its `attrs` may give a title and a kind."""
    table = _table("DataFrame", (split_frame(frame, "DataFrame"),))
    kind = next((k for k in _KINDS if k == frame.attrs.get("kind")), table.about.kind)
    title = str(frame.attrs.get("title", "A table made in Python"))
    return replace(table, about=replace(table.about, title=title, kind=kind))


def _check_length(length: int, name: str) -> None:
    if length > MAX_BYTES:
        raise InputError(
            f"{name} is too large: the limit is {MAX_BYTES // 10**6} MB. "
            "Copy just the table you need to a new file."
        )


def _table(name: str, grids: tuple[Grid, ...]) -> Table:
    if not any(cell != "" for grid in grids for row in grid.rows for cell in row):
        raise InputError(f"{name} is empty.")
    return Table(name, grids, About(title=name, source=name))
