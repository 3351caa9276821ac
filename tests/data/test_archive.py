import io
import zipfile

import pytest
from openpyxl import Workbook


@pytest.mark.parametrize("text", ["#DIV/0!", "#REF!", "=B3/2"])
def test_a_formula_without_a_result_is_not_taken_for_empty(refusal, xlsx, text):
    rows = [["year", "catch", "cpue"], [1990, 1, 1], [1991, 1, text], [1992, 1, 1]]
    assert refusal(xlsx(Cod=rows)).startswith(f"stock, sheet 'Cod', cell C3: '{text}'")


def test_a_stray_cell_far_away(refusal):
    book = Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(file := io.BytesIO())
    assert "too large" in refusal(file.getvalue())


def zipped(name, content):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as zip_:
        zip_.writestr(name, content)
    return file.getvalue()


def test_a_workbook_that_unzips_too_large(refusal):
    assert "unzipped" in refusal(zipped("xl/workbook.xml", bytes(100_000_001)))


def test_an_ods_cell_repeated_without_end(refusal):
    cell = '<table-cell value-type="float" number-columns-repeated="1000"/>'
    xml = f'<table><table-row number-rows-repeated="1000000">{cell}</table-row></table>'
    assert "too large" in refusal(zipped("content.xml", xml))
