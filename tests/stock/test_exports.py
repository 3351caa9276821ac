import csv
import io
import re
import subprocess
import sys
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

import explorer as fx
from explorer.app.page.exports import content, file_stem
from explorer.cli import main
from explorer.core.catalogue import CATALOGUE
from explorer.stock import tables
from explorer.stock.script import script
from tests.helpers import schaefer_stock

HOSTILE = ["=cmd|' /C calc'!A0", "<img src=x onerror=alert(1)>", "@a;=1+1", '\'); print("x") #']
every_model = pytest.mark.parametrize("kind", CATALOGUE.values(), ids=CATALOGUE)


@pytest.fixture
def hostile(tmp_path):
    frame = schaefer_stock()
    frame = frame.assign(**dict.fromkeys(HOSTILE, frame.pop("index")))
    frame.to_csv(tmp_path / "stock.csv", index=False)
    return fx.Schaefer(fx.read(tmp_path / "stock.csv", columns={"index": HOSTILE}))


def rows(model):
    written = tables.to_csv(model)
    assert written.startswith(b"\xef\xbb\xbf")
    return list(csv.reader(io.StringIO(written.decode("utf-8-sig"))))


def rebuilt(model, folder, monkeypatch):
    monkeypatch.chdir(folder)
    lines, names = script(model, "work.json"), {}
    if lines.needs_file:
        fx.export(model, "work.json")
    exec(lines.code, names)
    assert names["model"].parameters == model.parameters
    assert getattr(names["model"], "estimated", ()) == getattr(model, "estimated", ())
    np.testing.assert_equal(names["model"].quantities, model.quantities)
    return lines


@every_model
def test_every_model_exports(kind, tmp_path, monkeypatch):
    one_year = kind is fx.KimuraChikuni  # its example has a single row
    model = kind(fx.dataset("tuna-at-length")) if one_year else kind()
    assert len(rows(model)) > 2
    assert openpyxl.load_workbook(io.BytesIO(tables.to_xlsx(model))).sheetnames
    assert rebuilt(model, tmp_path, monkeypatch).needs_file == (kind is fx.Workbook)
    report = content(".html", model).decode()
    assert report.count("<figure>") >= 2
    assert not re.search(r'<script|url\(|@import|(src|href)="(?!data:)|[ "ML,]nan\b', report)


def test_csv_holds_the_numbers_exactly():
    model = fx.Schaefer()
    headers, *body = rows(model)
    found = pd.DataFrame([[float(c or "nan") for c in row] for row in body], columns=headers)
    assert (found["residual"] < 0).any()
    pd.testing.assert_frame_equal(found, model.sheet, check_dtype=False, check_exact=True)


def test_a_model_with_no_layout_exports_values_and_says_so(monkeypatch):
    monkeypatch.setattr(tables, "lay_out", lambda model: None)
    model = fx.Schaefer()
    book = openpyxl.load_workbook(io.BytesIO(tables.to_xlsx(model)))
    assert book["Model"]["A2"].value == tables.VALUES_ONLY
    assert book["Sheet"]["B2"].value == pytest.approx(model.sheet["catch"][0])


def test_an_exported_workbook_opens_again(tmp_path):
    model = fx.Fox(r=0.27)
    fx.export(model, tmp_path / "fox.xlsx")
    found = fx.load(tmp_path / "fox.xlsx")
    assert found.quantities["objective"] == pytest.approx(model.quantities["sse"])


def test_python_holds_small_data_and_fitted_parts(work, tmp_path, monkeypatch):
    for model in work.kept.values():
        assert not rebuilt(model, tmp_path, monkeypatch).needs_file
    assert rebuilt(fx.Fox(schaefer_stock(years=250)), tmp_path, monkeypatch).needs_file


def test_the_report_has_checks_only_at_the_fit(tmp_path):
    model, path = fx.Schaefer(), tmp_path / "report.html"
    fx.export(model, path)
    assert "not a fit" in path.read_text("utf-8")
    model.fit()
    fx.export(model, path)
    for words in ("No estimate rests on a bound", "SSE surface", "simulated data", "<math"):
        assert words in path.read_text("utf-8")


@pytest.mark.slow
def test_an_edited_sheet_is_still_labelled_simulated():
    origin = fx.Schaefer()
    report = content(".html", fx.Workbook.of(tables.lay_out(origin).document, origin)()).decode()
    assert "simulated data" in report
    assert "<code>=" in report


@pytest.mark.parametrize("laid_out", [True, False])
def test_hostile_names_stay_text(hostile, laid_out, tmp_path, monkeypatch, capsys):
    if not laid_out:
        monkeypatch.setattr(tables, "lay_out", lambda model: None)
    headers = rows(hostile)[0]
    assert f"'{HOSTILE[0]}" in headers
    assert not [one for one in headers if re.search(r"(^|;)[=+@-]", one)]
    book = openpyxl.load_workbook(io.BytesIO(tables.to_xlsx(hostile)))
    cells = [c for sheet in book for row in sheet.rows for c in row if "cmd|" in str(c.value)]
    assert {cell.data_type for cell in cells} == {"s"}
    report = content(".html", hostile, dict.fromkeys(HOSTILE, hostile)).decode()
    assert "<img" not in report
    assert "&lt;img" in report
    rebuilt(hostile, tmp_path, monkeypatch)
    assert capsys.readouterr().out.count("\n") == 1
    assert re.fullmatch(r"[\w-]+", file_stem(hostile))


def test_bad_paths_are_refused(tmp_path):
    (tmp_path / "table.csv").write_text("year,catch\n")
    for attempt in (
        lambda: fx.export(fx.Schaefer(), tmp_path / "a.pdf"),
        lambda: fx.export(fx.Schaefer(), tmp_path / "absent" / "a.csv"),
        lambda: fx.export("a.csv", fx.Schaefer()),
        lambda: fx.load(tmp_path / "absent.json"),
        lambda: fx.load(tmp_path / "table.csv"),
        lambda: fx.load(tmp_path),
    ):
        with pytest.raises(fx.InputError):
            attempt()


@pytest.mark.slow
def test_only_the_report_loads_a_plotting_library(tmp_path):
    code = (
        "import sys, explorer as fx, explorer.cli.commands\n"
        "for end in ('json', 'csv', 'xlsx'): fx.export(fx.Schaefer(), 'a.' + end)\n"
        "fx.load('a.json').fit()\n"
        "assert not {'panel', 'bokeh'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], cwd=tmp_path, check=True)


def test_every_table_goes_out_as_a_worksheet_and_as_csv(tmp_path, capsys):
    model = CATALOGUE["xsa"]()
    book = pd.read_excel(io.BytesIO(content(".xlsx", model)), sheet_name=None, engine="openpyxl")
    archive = zipfile.ZipFile(io.BytesIO(content(".zip", model)))
    assert len(book) - 1 == len(archive.namelist()) == len(model.tables)
    with pytest.raises(SystemExit):
        main(["fit", "xsa", "--table", "fishing_mortality", "--export", f"{tmp_path}/f.csv"])
    files = (archive.open("fishing_mortality.csv"), tmp_path / "f.csv")
    for table in (book["Fishing mortality"], *map(pd.read_csv, files)):
        np.testing.assert_allclose(table, model.tables["fishing_mortality"], rtol=1e-12)
    with pytest.raises(SystemExit, match="2"):
        main(["fit", "xsa", "--table", "f"])
    assert "no table 'f'. Choose from 'sheet'" in capsys.readouterr().err
