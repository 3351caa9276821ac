"""A long worksheet whose rows are written directly reads as XlsxWriter's own does."""

import io
import zipfile
from dataclasses import replace
from random import Random

import pytest

from explorer.data import read_bytes
from explorer.sheet import limits
from explorer.sheet.book import Book
from explorer.sheet.document import Document
from explorer.sheet.excel_out import write_xlsx
from explorer.sheet.formulas import Formula
from explorer.sheet.looks import WHOLE_COLUMN, Look, Looks
from tests.sheet.test_excel_out import loaded

PLAIN = [0.1 + 0.2, -1e-300, 1e22, 3.0, 0.0, "Ægir & <co>", "=1+1", Formula('=IF(A1<2,"<a&b>",A1)')]
ODD = [True, " a", "a\nb", "_x000D_", "\x01", Formula("=STDEV.S(A1:A2)"), Formula("=exp(1)")]


def document(seed):
    chance = Random(seed)
    places = [(row, column) for row in range(1, 120) for column in range(1, 5)]
    sheets = {
        name: {
            cell: chance.choice(ODD if chance.random() < 0.05 else PLAIN)
            for cell in chance.sample(places, 400)
        }
        for name in ("First", "Formatted", "Last")
    }
    formats = {"First": {(7, 2): "0%", (60, 9): "0.0"}, "Formatted": {(WHOLE_COLUMN, 2): "0.00"}}
    looks = Looks({name: Look(codes) for name, codes in formats.items()})
    return Document("Long", Book({**sheets, "Empty": {}}), looks=looks)


def contents(file):
    cells = (cell for sheet in loaded(file) for row in sheet.iter_rows() for cell in row)
    return {
        (cell.parent.title, cell.coordinate): (cell.value, cell.data_type, cell.number_format)
        for cell in cells
        if (cell.value is not None or cell.has_style) and cell.value not in ("_x000D_", "\x01")
        if "_x0" not in str(cell.value)  # which openpyxl undoes only in shared strings
    }


@pytest.mark.parametrize("seed", range(2))
def test_every_cell_is_as_in_an_ordinary_export(seed, monkeypatch):
    monkeypatch.setattr(limits, "MOST_NAMES", -1)  # so that neither has saved values
    ordinary = write_xlsx(document(seed))
    monkeypatch.setattr(limits, "MOST_CELLS", 100)
    direct = write_xlsx(document(seed))
    assert b'"><v>3.0</v>' in zipfile.ZipFile(io.BytesIO(direct)).read("xl/worksheets/sheet3.xml")
    assert contents(direct) == contents(ordinary)
    first, second = (read_bytes(file, "book.xlsx").grids[-1].rows for file in (direct, ordinary))
    assert first == second
    assert loaded(direct, read_only=True)["Last"].calculate_dimension() == "A1:D119"


@pytest.mark.parametrize("most_cells", [100, limits.MOST_CELLS])
def test_progress_rises_and_can_stop_the_export(most_cells, monkeypatch):
    long = replace(document(0), book=Book({"Long": {(r, 1): 1.5 for r in range(1, 11_000)}}))
    monkeypatch.setattr(limits, "MOST_NAMES", -1)
    monkeypatch.setattr(limits, "MOST_CELLS", most_cells)
    write_xlsx(long, (told := []).append)
    assert told == sorted(told)
    assert told[0] == 0
    assert 0.9 < told[-1] <= 1

    def cancel(fraction):
        if fraction > 0.4:
            raise InterruptedError

    with pytest.raises(InterruptedError):
        write_xlsx(long, cancel)
