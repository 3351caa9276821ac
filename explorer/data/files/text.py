"""Bytes to text, and text to cells: find the separator, and split."""

import csv
import re
from collections import Counter
from collections.abc import Iterable

from explorer.data.errors import InputError
from explorer.data.recognising.grid import MAX_BYTES, MAX_CELLS, Grid, check_size
from explorer.data.recognising.numerals import is_missing, is_number, is_value

_UNICODE = ("ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
# What Excel and editors write. A table has too few letters to choose among every code page.
_CODE_PAGES = (
    *("cp1250", "cp1251", "cp1252", "cp1253", "cp1254", "cp1257", "mac-roman", "cp850"),
    *("cp932", "cp949", "gb18030"),
)
# In order of trust: a space or a comma may also stand inside a number.
_SEPARATORS = ("\t", ";", "|", ",", " ")
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t ]*', re.IGNORECASE)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1b-\x1f]")
_INVISIBLE = re.compile(r"[\ufeff\u200b\u200e\u200f\u2060\x1a]")
# A no-break space is an ordinary one, except where it groups thousands.
_LOOSE_SPACE = re.compile(r"\u00a0(?:(?<!\d.)|(?<=\d{4}.)|(?!\d{3}(?!\d)))")
_WORD = re.compile(r'"[^"]*"|[^ \t]+(?: +(?:\([^()]{0,60}\)|\[[^\[\]]{0,60}\]))?')
_GAP = re.compile(r"[ \t]{2,}|\t")
_LINE_END = re.compile(r"\r{0,2}\n|\r")
_SAMPLE_LINES = 300


def decode(content: bytes, name: str) -> tuple[str, tuple[str, ...]]:
    """The text of the file called `name`, and a note if its encoding had to be guessed."""
    import chardet  # slow to import, and the examples do not need it

    encoding = chardet.detect(
        content.rstrip(b"\x1a"),  # DOS programs end a file with these
        max_bytes=MAX_BYTES,
        include_encodings=_UNICODE + _CODE_PAGES,
        compat_names=False,
    )["encoding"]
    if encoding is None:
        raise _not_a_table(name)
    note = f"{name} is not in Unicode: read its text as {encoding}. Numbers are not affected."
    return content.decode(encoding, errors="replace"), () if encoding in _UNICODE else (note,)


def _not_a_table(name: str) -> InputError:
    return InputError(
        f"{name} is neither text nor a spreadsheet that can be read. "
        "Save the table as CSV, xlsx, xls or ods."
    )


def _visible(text: str) -> str:
    return _LOOSE_SPACE.sub(" ", _INVISIBLE.sub("", text)).rstrip("\0")


def plain_lines(text: str) -> list[str]:
    """The lines of `text`, without invisible characters or no-break spaces."""
    return _LINE_END.split(_visible(text).replace("\u00a0", " "))


def split_text(text: str, name: str, notes: tuple[str, ...] = ()) -> Grid:
    """The cells of `text`, from the file called `name`, with any `notes` on reading it."""
    text = _visible(text)
    if _CONTROL.search(text):
        raise _not_a_table(name)
    if text.lstrip()[:1] in ("<", "{") and text.rstrip()[-1:] in (">", "}"):
        raise InputError(f"{name} holds HTML, XML or JSON. Save the table as CSV or xlsx.")
    text = text.rstrip()
    check_size(name, (text.count("\n") or text.count("\r")) + 1, 1)
    lines = _LINE_END.split(text)
    if declared := _DECLARED.fullmatch(lines[0]):
        separator, lines[0] = declared[1], ""
    else:
        separator = _find_separator([line[:5000] for line in lines[:_SAMPLE_LINES]])
    if separator == " ":
        if len(text.split(maxsplit=MAX_CELLS)) > MAX_CELLS:
            check_size(name, len(lines), MAX_CELLS // len(lines) + 1)
        rows = _split_spaced(lines)
    else:
        check_size(name, len(lines), text.count(separator) // len(lines) + 1)
        rows = _split_delimited(lines, separator, name)
    check_size(name, len(rows), max(map(len, rows), default=0))
    return Grid(name, tuple(map(tuple, rows)), separator=separator, notes=notes)


def _find_separator(lines: list[str]) -> str:
    """The most trusted separator among those that leave the most lines made of clean numbers."""
    scores = {}
    for separator in _SEPARATORS:
        rows = [_split_line(line, separator) for line in lines]
        if separator == "\t" and _spaces_separate_too(rows):
            continue
        scores[separator] = sum(_share_of_values(row) for row in rows if len(row) > 1)
    best = max(scores.values())
    return next(separator for separator, score in scores.items() if score >= 0.6 * best)


def _share_of_values(row: list[str]) -> float:
    with_digits = [cell for cell in row if any(map(str.isdigit, cell))]
    return (sum(map(is_value, with_digits)) / max(len(with_digits), 1)) ** 2


def _spaces_separate_too(rows: list[list[str]]) -> bool:
    """Two numbers in a cell are a slip instead, if tabs alone give that row all its cells."""
    doubled = [row for row in rows if any(map(_run_together, row))]
    sound = [row for row in rows if _is_data(row) and row not in doubled]
    width = _usual_width(sound) if len(sound) > len(doubled) else 0
    return any(width < 2 or len(row) < width for row in doubled)


def _run_together(cell: str) -> bool:
    """Whether a cell is really several numbers, as where tabs and spaces are mixed."""
    parts = cell.split()
    return len(parts) > 1 and not is_number(cell) and all(map(is_number, parts))


def _split_line(line: str, separator: str) -> list[str]:
    if separator == " ":
        return _trim(word.strip('"') for word in _WORD.findall(line))
    return _trim(next(csv.reader([line], delimiter=separator, skipinitialspace=True), []))


def _trim(cells: Iterable[str]) -> list[str]:
    return [cell.strip() for cell in cells]


def _split_delimited(lines: list[str], separator: str, name: str) -> list[list[str]]:
    rows: list[list[str]] = []
    try:
        ended = (line + "\n" for line in lines)
        reader = csv.reader(ended, delimiter=separator, skipinitialspace=True)
        for row in reader:
            # An unclosed quote would swallow the rows below it.
            if any(_swallowed_rows(cell, separator) for cell in row if "\n" in cell):
                raise csv.Error
            rows.append(_trim(row))
    except (csv.Error, ValueError):
        raise InputError(
            f"{name}, row {len(rows) + 1}: a quotation mark is not closed, or a cell is far too "
            "long. Correct that row."
        ) from None
    if separator == "\t":
        _mend_tabbed_header(rows)
    return rows


def _swallowed_rows(cell: str, separator: str) -> bool:
    later = cell.split("\n")[1:]
    return any(separator in line and is_value(line.split(separator)[0].strip()) for line in later)


def _mend_tabbed_header(rows: list[list[str]]) -> None:
    """Split a header that was lined up with spaces over a body separated by tabs."""
    width = _usual_width(rows)
    for position, row in enumerate(rows):
        if _is_data(row):
            break
        # A title can have as many words by chance, but is not directly above the numbers.
        likely = "  " in "".join(row) or any(map(_is_data, rows[position + 1 : position + 2]))
        if likely and len(row) < width:
            rows[position] = _split_to_width("\t".join(row), width) or row


def _is_data(row: list[str]) -> bool:
    return 2 * sum(map(is_value, row)) >= max(sum(not is_missing(cell) for cell in row), 1)


def _usual_width(rows: list[list[str]]) -> int:
    widths = Counter(len(row) for row in rows[:_SAMPLE_LINES] if _is_data(row))
    return max(widths, key=widths.__getitem__, default=0)


def _split_to_width(line: str, width: int) -> list[str] | None:
    splits = (_trim(_GAP.split(line.strip())), _split_line(line, " "))
    return next((cells for cells in splits if len(cells) == width), None)


def _split_spaced(lines: list[str]) -> list[list[str]]:
    lines = [re.sub(r"^\s*#\s*", "#", line) if "#" in line else line for line in lines]
    rows = [_split_line(line, " ") for line in lines]
    data = [position for position, row in enumerate(rows[:_SAMPLE_LINES]) if _is_data(row)]
    if not data:
        return rows
    wide = [_trim(_GAP.split(lines[position].strip())) for position in data]
    if len(set(map(len, wide))) == 1 and len(wide[0]) > 1:
        cells = [cell for row in wide for cell in row]
        if any(" " in cell for cell in cells) and not any(map(_run_together, cells)):
            # Wide gaps part the columns, and single spaces group thousands or join words.
            return [_trim(_GAP.split(line.strip())) for line in lines]
    width = max(len(rows[position]) for position in data)
    for position in range(data[0]):
        if len(rows[position]) > width:
            rows[position] = _split_to_width(lines[position], width) or rows[position]
    if any(0 < len(row) < width for row in rows[data[0] :]):
        _place_short_rows(lines, rows, data[0], width)
    return rows


def _place_short_rows(lines: list[str], rows: list[list[str]], first: int, width: int) -> None:
    """Find which cells of a short row are the empty ones, where the spacing shows it."""
    body = range(first, len(rows))
    full = [lines[i].expandtabs() for i in body if len(rows[i]) == width][:_SAMPLE_LINES]
    spans = [[word.span() for word in _WORD.finditer(line)] for line in full]
    extents = [
        (min(start for start, _ in column), max(end for _, end in column))
        for column in zip(*(row for row in spans if len(row) == width), strict=True)
    ]
    single_spaced = not any(_GAP.search(line.strip()) for line in full)
    for position in body:
        row, line = rows[position], lines[position]
        if not 0 < len(row) < width:
            continue
        if single_spaced and len(cells := line.split(" ")) == width:
            rows[position] = _trim(cells)
            continue
        under = [
            [
                i
                for i, (start, end) in enumerate(extents)
                if word.start() < end and start < word.end()
            ]
            for word in _WORD.finditer(line.expandtabs())
        ]
        if not single_spaced and all(len(columns) == 1 for columns in under):
            placed = {columns[0]: cell for columns, cell in zip(under, row, strict=False)}
            if len(placed) == len(row):
                rows[position] = [placed.get(column, "") for column in range(width)]
