"""SPiCT's data file: a row for each observation, with `time_start`, `time_end`, `fleet` and `obs`.

Fleet 1 is the catch, 999 the effort, and any other an index. The standard deviation of an
observation is proportional to its `stdevfac`.
"""

from dataclasses import replace
from itertools import zip_longest

from explorer.data.errors import InputError
from explorer.data.recognising.columns import Column, find_columns
from explorer.data.recognising.grid import Cell, Grid
from explorer.data.recognising.numerals import is_missing, to_number

MOST_FLEETS = 50
_HEADERS = {"time_start", "time_end", "fleet", "obs"}
_NAMES = {1.0: "catch", 999.0: "effort"}
_TOP_ROWS = 50
_NOTE = "Read as a SPiCT data file: fleet 1 is the catch, 999 the effort, and any other an index."


def by_fleet(grid: Grid) -> Grid:
    """A SPiCT data file with each fleet's years and values side by side. Any other, as it is."""
    if not any(_HEADERS.issubset(row) for row in grid.rows[:_TOP_ROWS]):
        return grid
    sheet = find_columns(grid, None)
    given = {column.label: column for column in sheet.columns}
    if not given.keys() >= _HEADERS:
        return grid
    fleets, starts, ends = (_numbers(given[name]) for name in ("fleet", "time_start", "time_end"))
    if len(set(fleets)) > MOST_FLEETS:
        raise InputError(f"{grid.title} has over {MOST_FLEETS} fleets. Keep those needed.")
    factors = _numbers(given["stdevfac"]) if "stdevfac" in given else [1.0] * len(fleets)
    columns: list[list[Cell]] = []
    for fleet in sorted(set(fleets)):
        rows = [
            row
            for row, own in enumerate(fleets)
            if own == fleet and not is_missing(given["obs"].cells[row])
        ]
        name = _NAMES.get(fleet, f"index {fleet:g}")
        # A catch is dated by the start of its interval, and an index by the middle.
        times = [starts[i] if fleet in _NAMES else (starts[i] + ends[i]) / 2 for i in rows]
        columns += [["year", *times], [name, *(given["obs"].cells[i] for i in rows)]]
        if fleet not in _NAMES and any(factors[i] != 1 for i in rows):
            columns.append([f"{name} weighting", *(factors[i] ** -2 for i in rows)])
    cells = tuple(zip_longest(*columns, fillvalue=""))
    return replace(grid, rows=cells, origin="frame", notes=(*grid.notes, _NOTE))


def _numbers(column: Column) -> list[float]:
    numbers = []
    for row, cell in enumerate(column.cells):
        number = to_number(cell, column.decimal or ".")
        if number is None or not 1e-30 < number < 1e30:
            raise InputError(f"{column.cite(row)} is not a number above zero, as SPiCT needs.")
        numbers.append(number)
    return numbers
