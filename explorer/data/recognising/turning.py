"""A table whose years run across the top, turned so that they run down."""

from dataclasses import replace
from itertools import zip_longest

from explorer.data.recognising.alignment import refuse_split_numbers, refuse_unheaded
from explorer.data.recognising.grid import Grid, Row, check_size, show
from explorer.data.recognising.headers import is_year_class
from explorer.data.recognising.numerals import (
    are_years,
    calendar_year,
    counts_rows,
    is_comment,
    is_value,
)

_SAMPLE_ROWS = 300


def turned(grid: Grid) -> Grid | None:
    """The grid on its side, from its row of years down, if the years run across."""
    for position, row in enumerate(grid.rows[:30]):
        values = [cell for cell in row if is_value(cell)]
        if len(values) >= 3 and all(map(calendar_year, values)) and are_years(values):
            below = grid.rows[position : position + _SAMPLE_ROWS]
            if any(map(are_years, zip_longest(*below, fillvalue=""))):
                return None
            return _turn(grid, position, row.index(values[0]), len(set(values)) < len(values))
    return None


def _turn(grid: Grid, top: int, first: int, records: bool) -> Grid:
    """`first` is the column of the first year. `records` repeat years, and may have words too."""
    years = grid.rows[top]

    def is_series(row: Row) -> bool:
        worded = records and len(row) == len(years) and any(row[max(first, 1) :])
        return (worded or any(map(is_value, row[1:]))) and not is_comment(row)

    rows = [row if i >= top and is_series(row) else () for i, row in enumerate(grid.rows)]
    rows[top], body = years, [i for i, row in enumerate(rows) if row and i > top]
    if grid.origin == "text" and first:
        refuse_unheaded(grid, len(years), body)
        refuse_split_numbers(grid, len(years), body)
    if first > 1 and counts_rows([rows[i][0] for i in body]):
        rows = [("", *row[1:]) if row else row for row in rows]
    # The corner labels the series as often as it labels the years.
    corner = " ".join(map(show, rows[top][:first])).strip()
    if first:
        label = "year class" if is_year_class(corner) else "year"
        spare = 0 if any(rows[i][0] != "" for i in body) else first - 1
        rows[top] = (*[""] * spare, label, *[""] * (first - 1 - spare), *years[first:])
    check_size(grid.title, max(map(len, rows)), len(rows))
    notes = grid.notes
    for i, row in enumerate(grid.rows[top + 1 :], top + 1):
        if row and is_comment(row) and 2 * sum(map(is_value, row[1:])) >= len(row):
            notes += (f"Left out {grid.line(i)} and any other comments: not data.",)
            break
    columns = tuple(zip_longest(*rows, fillvalue=""))
    return replace(grid, rows=columns, turned=True, corner=corner, notes=notes)
