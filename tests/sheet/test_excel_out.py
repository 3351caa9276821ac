"""An exported workbook says the same to another spreadsheet, and opens back here."""

import io
import os
import shutil
import subprocess
import zipfile
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import explorer as fx
from explorer.core.catalogue import CATALOGUE
from explorer.data import read_bytes
from explorer.sheet import limits
from explorer.sheet.area import Area
from explorer.sheet.book import Book
from explorer.sheet.document import Document, Residuals
from explorer.sheet.excel_in import read_xlsx
from explorer.sheet.excel_out import write_xlsx
from explorer.sheet.formulas import Formula
from explorer.sheet.layout.registry import has_layout, lay_out
from explorer.sheet.opening import example
from explorer.sheet.serial import to_plain
from tests.sheet.solver_books import opened, rewritten, saved

LAID_OUT = [key for key, kind in CATALOGUE.items() if has_layout(kind)]
MODERN = {
    "=stdev.s(B2:B11)": 6.08247939,
    "=SUM((A2:A11-1)^2)": 285,
    "=SUM(IF(A2:A11>8,A2:A11,0))": 19,
    '=LEN(IFS(A2>5,"a",TRUE,"STDEV.S("))': 8,
    '=SUM(IF((A2:A3<"")*(G2:G3<""),(A2:A3-G2:G3)^2,0))': 0.25,
}


def at(text):
    return Area.parse(text, "Sheet")


def back(document):
    return read_xlsx(write_xlsx(document), "book.xlsx")


def loaded(content, **options):
    return openpyxl.load_workbook(io.BytesIO(content), **options)


def with_cells(cells):
    document = example()
    return replace(document, book=document.book.written("Sheet", cells))


@cache
def changed(key):
    """The model with one parameter moved, and its file with only that cell changed."""
    model = CATALOGUE[key]()
    layout = lay_out(model)
    book = loaded(write_xlsx(layout.document))
    for name, slider in zip(layout.parameters, layout.document.sliders, strict=True):
        if model.value(name) and not model.setting(name).whole:
            model.set(**{name: model.value(name) * 1.01})
            book[slider.cell.sheet][slider.cell.address()] = model.value(name)
            return model, layout, saved(book)
    raise AssertionError("no parameter can be changed")


@pytest.fixture(scope="module")
def recalculated(tmp_path_factory):
    """Each file as LibreOffice saves it."""
    if not shutil.which("soffice"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("LibreOffice is not installed")
    folder = tmp_path_factory.mktemp("calc")
    modern = with_cells({(row, 9): Formula(text) for row, text in enumerate(MODERN, start=1)})
    files = {key: changed(key)[2] for key in LAID_OUT}
    files["modern"] = saved(loaded(write_xlsx(modern)))  # openpyxl drops the saved values
    files["untouched"] = write_xlsx(lay_out(fx.Schaefer()).document)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(limits, "MOST_CELLS", 10)
        files["long"] = write_xlsx(lay_out(fx.VonBertalanffy()).document)
    for key, content in files.items():
        (folder / f"{key}.xlsx").write_bytes(content)
    command = ["soffice", f"-env:UserInstallation={(folder / 'profile').as_uri()}", "--headless"]
    command += ["--convert-to", "xlsx", "--outdir", "out", *(f"{key}.xlsx" for key in files)]
    subprocess.run(command, cwd=folder, check=True, capture_output=True, timeout=240)
    return {key: (folder / "out" / f"{key}.xlsx").read_bytes() for key in files}


@pytest.mark.parametrize("key", LAID_OUT)
def test_libreoffice_matches_the_python_model(key, recalculated):
    (model, layout, _), book = changed(key), loaded(recalculated[key], data_only=True)

    def numbers(area):
        values = (book[area.sheet].cell(*cell).value for cell in area)
        return np.array([one if isinstance(one, int | float) else np.nan for one in values])

    pairs = [(one.cell, [model.quantities[one.name]]) for one in layout.document.outputs]
    tables = model.tables
    for name, table in layout.tables.items():
        own = tables.get(name, {})
        same = {k: one.same_as for k, one in table.columns.items() if one.same_as in own}
        pairs += [(table.area(k), own[column]) for k, column in same.items()]
    assert pairs
    for area, values in pairs:
        expected = np.asarray(values, dtype=float)
        known = np.isfinite(expected)
        found = numbers(area)[: len(expected)]
        assert found[known] == pytest.approx(expected[known], rel=1e-8, abs=1e-10), area.place


def test_libreoffice_reads_newer_functions_and_arrays(recalculated):
    sheet = loaded(recalculated["modern"], data_only=True)["Sheet"]
    found = [sheet.cell(row + 1, 9).value for row in range(len(MODERN))]
    assert found == pytest.approx(list(MODERN.values()))
    own = read_xlsx(recalculated["modern"], "book.xlsx")
    assert fx.Workbook(own).read(at(f"I1:I{len(MODERN)}")) == pytest.approx(found)


def test_libreoffice_calculates_rows_that_were_written_directly(recalculated):
    sheet = loaded(recalculated["long"], data_only=True)["Sheet"]
    headings, *rows = sheet.values
    found = [row[headings.index("Residual")] for row in rows]
    model = fx.VonBertalanffy()
    curve = model.l_inf * (1 - np.exp(-model.k * (model.data["age"] - model.t0)))
    assert found == pytest.approx(list(model.data["length"] - curve), abs=1e-9)


def test_the_set_up_survives_libreoffice(recalculated):
    before = lay_out(fx.Schaefer()).document
    after = read_xlsx(recalculated["untouched"], "book.xlsx")
    assert to_plain(replace(after, book=before.book)) == to_plain(before)


@pytest.mark.parametrize("key", LAID_OUT)
def test_a_layout_opens_back_whole_and_fits(key):
    model = CATALOGUE[key]()
    layout = lay_out(model)
    content = write_xlsx(layout.document)
    workbook = opened(content)
    assert to_plain(read_xlsx(content, "book.xlsx")) == to_plain(layout.document)
    if layout.document.objective and workbook.estimated:
        name = model.likelihood().name
        expected = model.fit().quantities[name]
        assert workbook.fit().quantities["objective"] == pytest.approx(expected, rel=1e-5)


def test_what_excel_is_given():
    document = lay_out(fx.Schaefer()).document
    content = write_xlsx(document)
    book = loaded(content)
    solver = {name: one.attr_text for name, one in book.active.defined_names.items()}
    assert book.active.title == "Summary"
    assert solver["solver_adj"] == "Summary!$B$2:$B$3"
    assert solver["solver_opt"] == str(document.objective)
    assert (solver["solver_typ"], solver["solver_num"], solver["solver_rel1"]) == ("2", "4", "3")
    assert float(solver["solver_rhs1"]) == document.sliders[0].low
    assert set(document.book.names) <= set(book.defined_names)
    assert (book["Sheet"].freeze_panes, book["Sheet"]["A1"].font.b) == ("A2", True)
    assert book["Summary"]["B2"].fill.fgColor.rgb == "FFFFF2CC"
    assert sum(len(sheet._charts) for sheet in book) == len(document.charts)
    assert all(len(one.value) <= 255 for one in book.custom_doc_props)
    assert fx.Schaefer(read_bytes(content, "book.xlsx")).fit().quantities["sse"] > 0


def test_text_stays_text():
    texts = ["=1+1", "{=A1}", "https://example.org", "<b>x</b>", "007", "_x0041_", "a\x07b"]
    document = with_cells({(row, 9): text for row, text in enumerate(texts, start=1)})
    document = replace(document, charts=(replace(document.charts[0], title="=Sheet!$A$1"),))
    content = write_xlsx(document)
    column = [row[0] for row in loaded(content)["Sheet"]["I1:I7"]]
    assert {(cell.data_type, cell.hyperlink) for cell in column} == {("s", None)}
    assert b"<a:t>=Sheet!" in zipfile.ZipFile(io.BytesIO(content)).read("xl/charts/chart1.xml")
    assert to_plain(back(document)) == to_plain(document)
    assert loaded(write_xlsx(with_cells({(1, 9): "<r><</r>"})))["Sheet"]["I1"].data_type == "s"


@pytest.mark.parametrize("text", ["=1+", "=SUM(A1", '=WEBSERVICE("x")', "=program|topic!item"])
def test_a_faulty_formula_is_exported_as_text(text):
    cell = loaded(write_xlsx(with_cells({(1, 9): Formula(text)})))["Sheet"]["I1"]
    assert (cell.data_type, cell.value) == ("s", text)


def test_a_formula_that_only_excel_can_use_stays_live():
    content = write_xlsx(with_cells({(1, 9): Formula("=RAND()")}))
    assert loaded(content)["Sheet"]["I1"].data_type == "f"


def test_spills_and_let_come_back():
    document = with_cells({(2, 9): Formula("=A2:A11*2"), (1, 9): Formula("=LET(x,slope,x*2)")})
    sheet = loaded(write_xlsx(document))["Sheet"]
    assert (sheet["I2"].value.ref, sheet["I11"].value) == ("I2:I11", 20)
    assert sheet["I1"].value.text == "=_xlfn.LET(_xlpm.x,slope,_xlpm.x*2)"
    assert back(document).book.sheets == document.book.sheets


@pytest.mark.parametrize(
    "residuals",
    [
        [Residuals("a", at("D2:D11"))],
        [Residuals("a", at("B2:B14"), at("C2:C14"), logged=True)],
        [Residuals("a", at("D2:D6")), Residuals("b", at("B7:B11"), at("C7:C11"))],
    ],
)
def test_solver_is_given_an_objective_for_residuals(residuals):
    document = replace(example(), objective=None, residuals=tuple(residuals))
    before, after = fx.Workbook(document), fx.Workbook(back(document))
    assert after.document.objective == at("I2")
    assert after.fit().quantities == pytest.approx(before.fit().quantities)


@pytest.mark.parametrize("goal", ["max", 2.5])
def test_an_objective_on_another_sheet_is_linked_once(goal):
    document = example()
    sheets = {**document.book.sheets, "It's here": {(1, 1): Formula("=Sheet!G4")}}
    objective = Area.at("It's here", 1, 1)
    document = replace(document, book=replace(document.book, sheets=sheets), objective=objective)
    once = back(replace(document, goal=goal))
    assert (once.objective, once.goal, once.notes) == (objective, goal, ())
    assert to_plain(back(once)) == to_plain(once)


def edited(change):
    return read_xlsx(rewritten(write_xlsx(example()), {"xl/workbook.xml": change}), "book.xlsx")


def test_the_set_up_follows_names_that_have_moved():
    assert edited(lambda xml: xml.replace(b"$11<", b"$12<")).residuals[0].cells == at("D2:D12")


def test_deleted_cells_are_named():
    document = edited(lambda xml: xml.replace(b"$D$2:$D$11", b"#REF!"))
    assert "the residuals 'residuals'" in document.notes[0]
    assert len(document.sliders) == 2


def test_solvers_names_win():
    document = edited(lambda xml: xml.replace(b"$G$1:$G$2", b"$G$2,Sheet!$B$2"))
    sliders = [(one.name, one.free) for one in document.sliders]
    assert sliders == [("intercept", False), ("slope", True), ("B2", True)]
    assert "changed after the export" in document.notes[0]


def test_a_damaged_set_up_leaves_solvers():
    damage = {"docProps/custom.xml": lambda xml: xml.replace(b"<vt:lpwstr>", b"<vt:lpwstr>AAAA")}
    document = read_xlsx(rewritten(write_xlsx(example()), damage), "book.xlsx")
    assert "damaged" in document.notes[0]
    assert [one.name for one in document.sliders] == ["intercept", "slope"]
    assert len(document.charts) == 1


def test_a_file_of_version_1_still_opens():
    model = fx.Workbook(Path(__file__).with_name("exported-version-1.xlsx"))
    first = model.document.sliders[0]
    assert (first.name, first.label, first.positive) == ("r", "Growth rate", True)
    assert model.estimated == ("r", "K")
    assert model.notes == ("These data are simulated.",)
    assert model.fit().quantities["msy"] == pytest.approx(986.8, abs=0.1)


def test_a_book_past_the_live_limits_is_still_exported(monkeypatch):
    monkeypatch.setattr(limits, "MOST_CELLS", 10)
    cells = {(row, 1): Formula(f"=B{row}*2") for row in range(1, 21)}
    content = write_xlsx(Document("Long", Book({"Sheet": cells})))
    assert loaded(content)["Sheet"]["A20"].value == "=B20*2"
    assert loaded(content, data_only=True)["Sheet"]["A20"].value is None
