"""MSY from a sheet's own production, by a search that is itself written as formulas.

The formulas that lead to the last biomass are gathered into one, of a biomass and a catch. A
worksheet climbs that curve to its peak, so the result follows the sliders here and in Excel alike.
"""

from dataclasses import replace

import numpy as np
from openpyxl.formula.tokenizer import Token

from explorer.sheet import formulas, limits
from explorer.sheet.area import Area, Cell
from explorer.sheet.book import Book, Content
from explorer.sheet.closed_forms import is_rewritten, outdated
from explorer.sheet.dependence import rows_under, stock_headings
from explorer.sheet.document import Document
from explorer.sheet.engine import Engine
from explorer.sheet.formulas import Formula

SEARCH = "MSY search"
_DOUBLINGS, _HALVINGS = 8, 28
_LAST = 2 + _DOUBLINGS + _HALVINGS
_FOUND = {"msy": Area.at(SEARCH, 2, 7), "b_msy": Area.at(SEARCH, 3, 7)}
_BIOMASS, _CATCH = "\0B", "\0C"  # no formula holds these
_DEEPEST = 12  # formulas, one behind another


class _NoCurveError(Exception):
    """Next year's biomass is not a formula of the biomass and the catch."""


def with_own_msy(document: Document) -> Document:
    """The `document`, with a search in place of any formula for MSY that no longer gives it.

    A formula that the user has written there is left alone.
    """
    book = document.book
    cells = {output.name: output.cell for output in document.outputs if output.name in _FOUND}
    if len(cells) < len(_FOUND):
        return document
    searched = {name for name, cell in cells.items() if SEARCH in str(book.get(cell))}
    try:
        search = _search(book)
    except _NoCurveError:
        if not searched:
            return document
        search = {area.corner: Formula("=NA()") for area in _FOUND.values()}
    book = replace(book, sheets={**book.sheets, SEARCH: search})
    theirs = {form.cells for form in document.closed_forms if is_rewritten(book, form)}
    ours = {
        name: cell for name, cell in cells.items() if cell not in theirs and name not in searched
    }
    stale = {form.cells for form in outdated(document)}
    wrong = [name for name, cell in ours.items() if cell in stale or _differs(book, name, cell)]
    if not wrong and not searched:
        return document
    for name in wrong:
        book = book.written(cells[name].sheet, {cells[name].corner: Formula(f"={_FOUND[name]}")})
    return replace(document, book=book)


def _differs(book: Book, name: str, cell: Area) -> bool:
    engine = Engine(book, [])
    stated, found = engine.numbers(np.empty((1, 0)), engine.places([cell, _FOUND[name]]))[0]
    return bool(abs(stated - found) > 1e-4 * abs(found))


def _search(book: Book) -> dict[Cell, Content]:
    """Double the biomass while production rises, and then close in by steps that halve."""
    headings = stock_headings(book)
    if headings is None or (rows := rows_under(book, headings["biomass"])) < 2:
        raise _NoCurveError
    columns = {
        mark: replace(headings[name], top=headings[name].top + 1, bottom=headings[name].top + rows)
        for mark, name in ((_BIOMASS, "biomass"), (_CATCH, "catch"))
    }
    biomass = columns[_BIOMASS]
    step = _gathered(book, replace(biomass, top=biomass.bottom), columns)
    if _BIOMASS not in step:
        raise _NoCurveError

    def gain(at: str, catch: str = "0") -> str:
        return f"{step.replace(_BIOMASS, at).replace(_CATCH, catch)}-{at}"

    table: list[tuple[Content, ...]] = [("Trial biomass", "Production", "Still rising", "Step")]
    for row in range(2, _LAST + 1):
        at, before, doubling = f"A{row}", row - 1, row <= 2 + _DOUBLINGS
        otherwise = f"A{before}" if doubling else f"A{before}-D{before}"
        trial = f"=IF(C{before},A{before}+D{before},{otherwise})"
        texts = (
            trial if row > 2 else f"={replace(biomass, bottom=biomass.top)}",
            f"={gain(at)}",
            f"=IFERROR({gain(f'({at}*1.000001)')}>B{row},FALSE)",
            f"={at}" if row < 2 + _DOUBLINGS else f"={at}/2" if doubling else f"=D{before}/2",
        )
        table.append(tuple(map(Formula, texts)))
    cells = {(r, c): text for r, line in enumerate(table, 1) for c, text in enumerate(line, 1)}
    peak, most = f"A{_LAST}", f"B{_LAST}"
    holds = f"AND(NOT(C{2 + _DOUBLINGS}),{most}>0,ABS({gain(peak, most)})<0.000001*{peak})"
    return cells | {
        (1, 6): "Written from the biomass column, and again whenever that is edited",
        (2, 6): "MSY",
        (2, 7): Formula(f"=IF(G4,{most},NA())"),
        (3, 6): "Biomass at MSY",
        (3, 7): Formula(f"=IF(G4,{peak},NA())"),
        (4, 6): "There is a peak, and that catch holds the stock steady",
        (4, 7): Formula(f"={holds}"),
    }


def _gathered(book: Book, cell: Area, columns: dict[str, Area], depth: int = 0) -> str:
    """The formula of a `cell`, with a mark for each use of one of `columns`, however indirect.

    At equilibrium every year is alike, so a biomass of any year is the biomass.
    """
    names = {name.casefold(): area for name, area in book.names.items()}
    content = book.get(cell)
    if not isinstance(content, Formula):
        return str(cell)
    if depth > _DEEPEST or formulas.fault(content):
        raise _NoCurveError

    def written(token: Token) -> str:
        if token.subtype != Token.RANGE:
            return str(token.value)
        area = names.get(token.value.casefold()) or Area.find(token.value, cell.sheet)
        if area is None:
            return str(token.value)
        for mark, column in columns.items():
            if area.sheet == column.sheet and not set(area).isdisjoint(column):
                if area.size > 1:
                    raise _NoCurveError
                return mark
        if area.size > 1:
            return str(area)
        inner = _gathered(book, area, columns, depth + 1)
        return inner if _BIOMASS in inner or _CATCH in inner else str(area)

    text = f"({formulas.rewritten(content, written)[1:]})"
    if len(text) > limits.LONGEST_FORMULA / 8:
        raise _NoCurveError
    return text
