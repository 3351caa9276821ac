"""Files that only name other files, and say what each of those is."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path, PureWindowsPath

from explorer.data.errors import InputError
from explorer.data.files.table import Table, read
from explorer.data.recognising.columns import find_columns
from explorer.data.recognising.grid import quote, show
from explorer.data.recognising.numerals import to_number
from explorer.data.recognising.roles import quote_all
from explorer.data.schemas.members import Entry, Listed

Listing = Callable[[Table], Sequence[Listed] | None]

_MOST_LISTED = 60


def follow(given: Sequence[Entry], listing: Listing, repeatable: Sequence[str]) -> list[Entry]:
    """The tables, with each list replaced by the files that it names.

    A name is sought among the tables given, and then beside a list that was read from disk. An
    upload has no folder, so it can lead to no file of this computer.
    """
    lists = {i: found for i, e in enumerate(given) if (found := _names(e, listing)) is not None}
    others = {i: entry for i, entry in enumerate(given) if i not in lists}
    at_hand = {e.table.name.casefold(): i for i, e in others.items() if isinstance(e.table, Table)}
    followed = []
    for place, names in lists.items():
        source = given[place].table
        assert isinstance(source, Table)
        if len(names) > _MOST_LISTED:
            raise InputError(f"{source.name} lists over {_MOST_LISTED} files.")
        tables, absent = [], []
        for listed in names:
            name = PureWindowsPath(listed.file).name  # old lists hold the paths of another computer
            brought = others.pop(at_hand.get(name.casefold(), -1), None)
            table = brought.table if brought else _beside(source, name, listed)
            if isinstance(table, Table):
                tables.append(
                    (
                        listed.role,
                        replace(table, facts={**source.facts, **listed.facts, **table.facts}),
                    )
                )
            elif listed.needed:
                absent.append(name)
        if tables and absent:
            note = f"{source.name} also lists {quote_all(absent)}, which did not come with it."
            role, first = tables[0]
            grids = tuple(replace(grid, notes=(*grid.notes, note)) for grid in first.grids)
            tables[0] = role, replace(first, grids=grids)
        elif not tables and not others:
            raise InputError(
                f"{source.name} only lists other files. Bring {quote_all(absent, 12)} too."
            )
        followed += [Entry(role, table) for role, table in tables]
    # What is given by role outright takes the place of the same role in a list.
    outright = {entry.role for entry in others.values()} - {"", *repeatable}
    return [*others.values(), *(entry for entry in followed if entry.role not in outright)]


def _names(entry: Entry, listing: Listing) -> Sequence[Listed] | None:
    return listing(entry.table) if isinstance(entry.table, Table) else None


def _beside(source: Table, name: str, listed: Listed) -> Table | None:
    if source.folder is None:
        return None
    files: list[Path] = []
    with suppress(OSError):
        files = [f for f in source.folder.iterdir() if f.name.casefold() == name.casefold()]
    if files:
        return read(min(files, key=lambda file: file.name != name))
    if listed.needed:
        raise InputError(
            f"{source.name}, {listed.place}: there is no file {quote(name)} beside it."
        )
    return None


def listed_surveys(table: Table) -> list[Listed] | None:
    """A row for each survey: its `file`, `start` and `end`, and perhaps its `fleet`."""
    grid = table.chosen_grids[0]
    if not any({"file", "start"} <= {show(c).lower() for c in row} for row in grid.rows[:5]):
        return None
    columns = {c.label.lower(): c for c in find_columns(grid, table.decimal, True).columns}
    if not {"file", "start"} <= set(columns):
        return None
    found = []
    for row, file in enumerate(columns["file"].cells):
        facts = {}
        for name in ("start", "end"):
            column = columns.get(name, columns["start"])
            number = to_number(column.cells[row], column.decimal_mark())
            if number is None or not 0 <= number <= 1:
                raise InputError(f"{column.cite(row)} is not a fraction of the year, 0 to 1.")
            facts[name] = number
        named = columns.get("fleet") or columns.get("name")
        role = f"index:{show(named.cells[row])}" if named else "index"
        found.append(Listed(show(file), role, grid.line(columns["file"].rows[row]), facts))
    return found
