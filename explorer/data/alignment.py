"""Whether the rows of a text file line up under its header."""

from explorer.data.errors import InputError
from explorer.data.grid import Grid, quote
from explorer.data.headers import is_year_name
from explorer.data.numerals import are_years, is_value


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
    for position, row in zip(body, rows, strict=True):
        for column in range(len(headers), len(row)):
            if is_value(row[column]):
                raise InputError(
                    f"{grid.place(position, column)}: {quote(row[column])} has no header, as the "
                    f"row has more cells than the {len(headers)} of the header. Add a header, or "
                    "look for a separator inside a number."
                )
    if grid.separator == " " and len(headers) > (width := max(map(len, rows))):
        raise InputError(
            f"{grid.title}: the header {quote(' '.join(headers))} has {len(headers)} words over "
            f"{width} columns. Make each name one word, or separate the columns with commas."
        )
    return headers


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
