"""The plain rows of a very long worksheet, written straight into an .xlsx file.

XlsxWriter takes several times as long over each cell. It still writes everything else: any row
with a format, or with text or a formula that a file spells in a way of its own.
"""

import heapq
import io
import math
import re
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from xml.sax.saxutils import escape

from explorer.inference.problem import Progress, share
from explorer.sheet import formulas
from explorer.sheet.area import column_name
from explorer.sheet.book import Cells, Content
from explorer.sheet.formulas import Formula
from explorer.sheet.functions import words

_UNPREFIXED = words("ABS AND EXP IF LN LOG10 MAX MIN NOT OR POWER SQRT SUM")  # in every Excel
_PLAIN_TEXT = re.compile(r"(?! )(?:(?!_x)[\w !-~]){1,255}(?<! )")
_ROW = re.compile(r'(?s)<row r="(\d+)"(?:[^>]*/>|.*?</row>)')
_ROWS_PER_WRITE = 2000


@dataclass(frozen=True)
class PlainRows:
    """Those `rows` of a worksheet's `cells`, in so many `columns`, that are left to us."""

    cells: Cells
    rows: Sequence[int]
    columns: int

    def xml(self) -> Iterator[tuple[int, str]]:
        """Each row's number, and its element."""
        letters = [(column, column_name(column)) for column in range(1, self.columns + 1)]
        for row in self.rows:
            parts = [f'<row r="{row}">']
            for column, letter in letters:
                if (content := self.cells.get((row, column))) is None:
                    continue
                if isinstance(content, Formula):
                    parts.append(f'<c r="{letter}{row}"><f>{escape(content[1:])}</f><v></v></c>')
                elif isinstance(content, str):
                    text = f"<is><t>{escape(content)}</t></is>"
                    parts.append(f'<c r="{letter}{row}" t="inlineStr">{text}</c>')
                else:
                    parts.append(f'<c r="{letter}{row}"><v>{content!r}</v></c>')
            yield row, "".join(parts) + "</row>"


def is_unprefixed(formula: str) -> bool:
    """Whether a file is sure to hold the functions of `formula` under the names that are typed."""
    return formula.isprintable() and _UNPREFIXED.issuperset(formulas.functions(formula))


def other_rows(cells: Cells, is_plain_formula: Callable[[str], bool]) -> set[int]:
    """The rows of `cells` that are not plain."""

    def is_plain(content: Content) -> bool:
        if type(content) is float:
            return math.isfinite(content)
        if isinstance(content, Formula):
            return is_plain_formula(formulas.alike(content))
        return isinstance(content, str) and bool(_PLAIN_TEXT.fullmatch(content))

    return {row for (row, _), content in cells.items() if not is_plain(content)}


def with_rows(file: bytes, sheets: Sequence[PlainRows], progress: Progress) -> bytes:
    """XlsxWriter's `file`, with the plain rows of each of its `sheets` among those that it has."""
    parts = {f"xl/worksheets/sheet{n}.xml": one for n, one in enumerate(sheets, 1) if one.rows}
    total, done = sum(len(sheet.rows) for sheet in sheets), 0
    with (
        zipfile.ZipFile(io.BytesIO(file)) as source,
        zipfile.ZipFile(
            whole := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=2
        ) as target,
    ):
        for name in source.namelist():
            if (plain := parts.get(name)) is None:
                target.writestr(name, source.read(name))
                continue
            stage = share(progress, done / total, (done := done + len(plain.rows)) / total)
            with target.open(name, "w") as part:
                for text in _merged(source.read(name).decode(), plain, stage):
                    part.write(text.encode())
    return whole.getvalue()


def _merged(worksheet: str, plain: PlainRows, progress: Progress) -> Iterable[str]:
    start, end = worksheet.index("<row "), worksheet.rindex("</sheetData>")
    others = ((int(row[1]), row[0]) for row in _ROW.finditer(worksheet, start, end))
    texts = [worksheet[:start]]
    for row, text in heapq.merge(others, plain.xml()):
        texts.append(text)
        if len(texts) == _ROWS_PER_WRITE:
            progress(min(row / plain.rows[-1], 1))
            yield "".join(texts)
            texts.clear()
    yield "".join([*texts, worksheet[end:]])
