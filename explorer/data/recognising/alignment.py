"""Whether the rows of a text file line up under its header."""

import re

from explorer.data.errors import InputError
from explorer.data.recognising.grid import Grid, quote, show
from explorer.data.recognising.headers import is_year_name
from explorer.data.recognising.numerals import are_years, is_value

_THOUSANDS = re.compile(r"(?<![^,])[1-9]\d{0,2},\d{3}(?:\.\d+)?(?![^,])")


def fit_headers(grid: Grid, headers: tuple[str, ...], body: list[int]) -> tuple[str, ...]:
    """Check that the header and the rows of a text file were split alike."""
    if not headers or not body:
        return headers
    rows = [grid.rows[position] for position in body]
    if all(len(row) == len(headers) + 1 for row in rows) and any(row[-1] for row in rows):
        # R writes row names with no header above them.
        named_years = is_year_name(headers[0])
        first, second = (are_years(row[i] for row in rows) for i in (0, 1))
        counted = [row[0] for row in rows] == [str(i + 1) for i in range(len(rows))]
        if (second and not first) if named_years else (first or counted):
            return ("", *headers)
    refuse_unheaded(grid, len(headers), body)
    refuse_split_numbers(grid, len(headers), body)
    if grid.separator == " " and len(headers) > (width := max(map(len, rows))):
        raise InputError(
            f"{grid.title}: the header {quote(' '.join(headers))} has {len(headers)} words over "
            f"{width} columns. Make each name one word, or separate the columns with commas."
        )
    return headers


def refuse_unheaded(grid: Grid, width: int, body: list[int]) -> None:
    """Refuse a number that a row of the `body` has beyond the header's `width`."""
    for position in body:
        for column, cell in enumerate(grid.rows[position][width:], width):
            if is_value(cell):
                raise InputError(
                    f"{grid.place(position, column)}: {quote(cell)} has no header, as the "
                    f"row has more cells than the {width} of the header. Add a header, or "
                    "look for a separator inside a number."
                )


def refuse_split_numbers(grid: Grid, width: int, body: list[int]) -> None:
    """A row that ends in empty cells has room for a number that its own comma has split."""
    long = [position for position in body if len(grid.rows[position]) > width]
    if grid.separator != "," or not long:
        return
    found = [_THOUSANDS.search(",".join(map(show, grid.rows[position]))) for position in long]
    alike = len({len(grid.rows[position]) for position in body}) == 1
    if found[0] and all(found) and not alike:
        raise InputError(
            f"{grid.title}, {grid.line(long[0])} has more cells than the header, so "
            f"{quote(found[0][0])} may be one number or two. Write numbers with no thousands "
            "separator, or remove the spare commas."
        )


def uneven_rows(grid: Grid, headers: tuple[str, ...], body: list[int]) -> list[str]:
    """Notes on rows whose cells may have slipped into the wrong columns."""
    lengths = [len(grid.rows[position]) for position in body]
    width = len(headers) or max(lengths, default=0)
    short = [position for position in body if len(grid.rows[position]) < width]
    long = [position for position in body if len(grid.rows[position]) > width]
    if short and (grid.separator == " " or not headers):
        return [
            f"Some rows are short (first, {grid.line(short[0])}): took their last values "
            "to be the missing ones. Write NA for a missing value to be sure."
        ]
    if long and len(long) < len(body) and grid.separator == ",":
        return [
            f"Some rows have more cells than the header (first, {grid.line(long[0])}): "
            "check that no number there has a comma in it."
        ]
    return []
