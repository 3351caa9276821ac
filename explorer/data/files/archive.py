"""A look inside a workbook, for two things that calamine does not do.

It lays a sheet out in full before its size can be asked, so one stray cell far away would exhaust
the memory; and it reports some cells whose formulas have no result as empty, or as zero.
"""

import io
import math
import re
import struct
import zipfile
from itertools import islice
from xml.etree import ElementTree

from explorer.data.errors import InputError
from explorer.data.files.folder import DAMAGED
from explorer.data.files.strays import is_solvers, strays
from explorer.data.recognising.grid import MAX_CELLS, MAX_UNZIPPED_BYTES, check_size, fits

Errors = dict[tuple[int, int], str]

_COLUMN = re.compile(rb""" r=["']([A-Za-z]+)\d+["'][^>/]*>\s*<[^/]""")
_ROW = re.compile(rb""" r=["'][A-Za-z]+(\d+)["'][^>/]*>\s*<[^/]""")
_FILLED = re.compile(rb""" r=["']([A-Za-z]+)(\d+)["'][^>/]*>(?=\s*<[^/])""")
_CELL_END = re.compile(rb"</(\w+:)?c>")
_MOST_SIFTED = 500_000  # cells, among which strays are looked for
_UNCALCULATED = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>]*><f>([^<]*)</f>(?:<v ?/>|<v></v>)?</c>')
_ERROR_TEXT = re.compile(r"#[A-Z/0]+[!?]|#N/A|Err:\d+")
# Records of the old xls format: a sheet's extent, and a cell that holds a number or text.
_XLS_EXTENT = re.compile(rb"\x00\x02\x0e\x00..\0\0(..[\0\1]\0).\0(.[\0\1])\0\0", re.DOTALL)
_XLS_CELL = re.compile(rb"(?:\x7e\x02\x0a|\x03\x02\x0e|\xfd\x00\x0a)\0(..)(.)\0", re.DOTALL)


def inspect_xls(content: bytes, name: str) -> None:
    """Refuse a sheet that is too large. Its stated extent also counts merely shaded cells."""
    _, *parts = _XLS_EXTENT.split(content)
    for rows, columns, records in zip(parts[::3], parts[1::3], parts[2::3], strict=True):
        if math.prod(struct.unpack("<IH", rows + columns)) > MAX_CELLS:
            cells = [struct.unpack("<HB", b"".join(cell)) for cell in _XLS_CELL.findall(records)]
            check_size(name, *(max(places) + 1 for places in zip((0, 0), *cells, strict=True)))


def without_strays(content: bytes) -> tuple[bytes, dict[str, tuple[str, ...]]]:
    """An xlsx file less the far cells that would make a sheet too large, and notes by sheet."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        size = sum(entry.file_size for entry in archive.infolist())
        if size > MAX_UNZIPPED_BYTES or "xl/workbook.xml" not in archive.namelist():
            return content, {}
        paths = _xlsx_sheets(archive)
        trimmed = {
            sheet: _trimmed(xml)
            for sheet, path in paths.items()
            if not fits(*_span(xml := archive.read(path)))
        }
        if not trimmed:
            return content, {}
        parts = {paths[sheet]: xml for sheet, (xml, _) in trimmed.items()}
        with zipfile.ZipFile(stream := io.BytesIO(), "w") as copy:
            for path in dict.fromkeys(archive.namelist()):
                copy.writestr(path, parts.get(path) or archive.read(path))
    words = "These cells lie far from the table, and were left out: {}."
    return stream.getvalue(), {
        sheet: (words.format(", ".join(far)),) for sheet, (_, far) in trimmed.items() if far
    }


def _trimmed(xml: bytes) -> tuple[bytes, list[str]]:
    """A sheet less its strays and Solver's cells, and the addresses of the strays."""
    tags = {
        (int(tag[2]), _column_number(tag[1])): tag
        for tag in islice(_FILLED.finditer(xml), _MOST_SIFTED)
    }
    far = strays([cell for cell in tags if not is_solvers(cell)], fits)
    kept, start = [], 0
    for tag in sorted((tags[c] for c in (*far, *filter(is_solvers, tags))), key=re.Match.start):
        if end := _CELL_END.search(xml, tag.end()):
            kept.append(xml[start : xml.rfind(b"<", 0, tag.start())])
            start = end.end()
    return b"".join([*kept, xml[start:]]), [(tags[c][1] + tags[c][2]).decode() for c in far]


def _span(xml: bytes) -> tuple[int, int]:
    rows = max(map(int, set(_ROW.findall(xml))), default=0)
    return rows, max(map(_column_number, set(_COLUMN.findall(xml))), default=0)


def unzipped_size(content: bytes) -> int:
    """The bytes in a zip, such as a workbook. Any other `content` has none."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return sum(entry.file_size for entry in archive.infolist())
    except DAMAGED:
        return 0


def check_unzipped(size: int, name: str) -> None:
    """Refuse the workbook or the folder called `name`, if its `size` unzipped is too large."""
    if size > MAX_UNZIPPED_BYTES:
        raise InputError(
            f"{name} is too large: unzipped it is over {MAX_UNZIPPED_BYTES // 10**6} MB. "
            "Copy just the table you need to a new file."
        )


def inspect_archive(content: bytes, name: str) -> dict[str, Errors]:
    """Refuse a workbook that is too large, and give the text of the cells that it would lose."""
    check_unzipped(unzipped_size(content), name)
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if "content.xml" in archive.namelist():
            return _inspect_ods(archive, name)
        if "xl/workbook.xml" not in archive.namelist():
            return {}
        return {
            sheet: _inspect_xlsx(archive.read(path), f"{name}, sheet '{sheet}'")
            for sheet, path in _xlsx_sheets(archive).items()
        }


def _attributes(element: ElementTree.Element) -> dict[str, str]:
    return {key.rpartition("}")[2]: value for key, value in element.attrib.items()}


def _xlsx_sheets(archive: zipfile.ZipFile) -> dict[str, str]:
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    paths = {link.get("Id"): "xl/" + link.get("Target", "").split("xl/")[-1] for link in links}
    book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    sheets = map(_attributes, book.iterfind(".//{*}sheet"))
    found = {sheet["name"]: paths.get(sheet["id"], "") for sheet in sheets}
    return {sheet: path for sheet, path in found.items() if path in archive.namelist()}


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(letters.upper()[::-1]))


def _inspect_xlsx(xml: bytes, title: str) -> Errors:
    check_size(title, *_span(xml))
    return {
        (int(cell[2]) - 1, _column_number(cell[1]) - 1): "=" + cell[3].decode()
        for cell in _UNCALCULATED.finditer(xml if b"<f>" in xml else b"")
        if b't="str"' not in cell[0]
    }


def _ods_error(cell: ElementTree.Element, attributes: dict[str, str]) -> str:
    """Some programs mark an error as one. Others store a zero, and only show the error."""
    marked = attributes.get("value-type") == "error"
    if not marked and "formula" not in attributes:
        return ""
    text = "".join(part for line in cell.iterfind("{*}p") for part in line.itertext()).strip()
    return text if marked or _ERROR_TEXT.fullmatch(text) else ""


def _inspect_ods(archive: zipfile.ZipFile, name: str) -> dict[str, Errors]:
    """An ods file can repeat one cell millions of times in a few bytes."""
    sheets: dict[str, Errors] = {}
    errors: Errors = {}
    row = column = width = 0
    filled = False
    with archive.open("content.xml") as xml:
        for _, element in ElementTree.iterparse(xml):
            tag, attributes = element.tag.rpartition("}")[2], _attributes(element)
            if tag.endswith("table-cell"):
                if text := _ods_error(element, attributes):
                    errors[row, column] = text
                column += int(attributes.get("number-columns-repeated", 1))
                if "value-type" in attributes:
                    width, filled = max(width, column), True
            elif tag == "table-row":
                row += int(attributes.get("number-rows-repeated", 1))
                if filled:
                    check_size(name, row, width)
                column, filled = 0, False
                element.clear()
            elif tag == "table":
                sheets[attributes.get("name", "")] = errors
                errors, row, width = {}, 0, 0
    return sheets
