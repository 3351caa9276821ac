import io
import re
import zipfile

import pandas as pd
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


def test_an_error_in_an_ods_file(refusal):
    frame = pd.DataFrame({"year": [1990, 1991, 1992], "catch": 1, "cpue": [1, 77, 1]})
    frame.to_excel(file := io.BytesIO(), engine="odf", index=False)
    error = (  # as LibreOffice writes one
        '<table:table-cell office:value-type="string" office:string-value="" xmlns:calcext="c" '
        'calcext:value-type="error"><text:p>#DIV/0!</text:p>'
    )
    with zipfile.ZipFile(file) as old, zipfile.ZipFile(changed := io.BytesIO(), "w") as new:
        for name in old.namelist():
            cell = r"<table:table-cell[^>]*><text:p>77</text:p>"
            new.writestr(name, re.sub(cell, error, old.read(name).decode()))
    assert "cell C3: '#DIV/0!'" in refusal(changed.getvalue())
