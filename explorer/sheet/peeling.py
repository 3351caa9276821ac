"""A sheet as it would have stood some years ago."""

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from openpyxl.formula.tokenizer import Token

from explorer.sheet import formulas
from explorer.sheet.area import Area, Cell
from explorer.sheet.book import Content
from explorer.sheet.document import Document
from explorer.sheet.formulas import Formula

_CATCH = re.compile(r"(total )?(catch(es)?|landings|removals|yield|harvest)\s*(\(.*\))?", re.I)
_TRACE = 1e-12  # of a catch: as good as none, but it still has a logarithm


def without_last_years(document: Document, years: Mapping[Area, float], count: int) -> Document:
    """The `document` with its last `count` catches gone, and its outputs that many years earlier.

    `years` has the year in each cell of the column of years. The rows stay, so that no formula
    breaks, but the stock need no longer supply the catches in them.
    """
    book, rows = document.book, sorted(years, key=years.__getitem__)
    sheet, top = rows[0].sheet, min(cell.top for cell in rows)
    sliders = {slider.cell for slider in document.sliders}
    changes: dict[Cell, Content] = {}
    for column in range(1, book.extents[sheet][1] + 1):
        if _CATCH.fullmatch(book.text(Area.at(sheet, top - 1, column))):
            cells = (Area.at(sheet, year.top, column) for year in rows)
            caught = [cell for cell in cells if book.get(cell) is not None]
            for cell in set(caught[-count:]) - sliders:
                if isinstance(catch := book.get(cell), float):
                    changes[cell.corner] = catch * _TRACE
                elif isinstance(catch, Formula):
                    changes[cell.corner] = Formula(f"=({catch[1:]})*{_TRACE:.12f}")
    book = book.written(sheet, changes)
    earlier = {cell.top: before.top for before, cell in zip(rows, rows[count:], strict=False)}
    last = {cell.top: earlier[cell.top] for cell in rows[-2:] if cell.top in earlier}
    for output in document.outputs:
        home, content = output.cell.sheet, book.get(output.cell)
        if isinstance(content, Formula) and home != sheet:
            moved = formulas.rewritten(content, partial(_earlier, sheet, last))
            book = book.written(home, {output.cell.corner: moved})
    return replace(document, book=book)


def _earlier(sheet: str, rows: Mapping[int, int], token: Token) -> str:
    area = Area.find(token.value) if token.subtype == Token.RANGE else None
    if area and area.sheet == sheet and area.size == 1 and area.top in rows:
        return str(Area.at(sheet, rows[area.top], area.left))
    return str(token.value)
