"""An edited sheet has a title of its own, and is one analysis however often it is edited."""

import openpyxl

import explorer as fx
from explorer.app.page import exports
from explorer.app.page.sheet.spreadsheet import Spreadsheet
from explorer.app.page.state import PageState
from explorer.sheet.opening import blank
from explorer.stock import scenario, stock_file
from explorer.stock.analysis import subject
from explorer.stock.stock import Stock

LOSSES = "=0.1*D2"  # in place of the first year's production


def edit(state, text):
    sheet = Spreadsheet(state)
    state.act(sheet.refresh)
    state.act(lambda: sheet.on_edit(1, 4, [[text]]))
    assert not state.message
    return state.model


def sheets(analyses):
    return [one.model for one in analyses if isinstance(one.model, fx.Workbook)]


def test_an_edited_sheet_is_not_titled_schaefer_and_its_edits_are_one_analysis():
    state = PageState(fx.Schaefer())
    edit(state, LOSSES)
    model = edit(state, "=0.2*D2")
    assert model.formula("E2") == "=0.2*D2"
    assert model.heading == "Your workbook: Own formulas: Well-behaved stock (simulated)"
    assert exports.file_stem(model) == "own-formulas-well-behaved-stock-simulated"
    assert scenario.loads(scenario.dumps(model)).model.heading == model.heading
    assert (sheets(state.stock.analyses), state.stock.removed) == ([model], [])


def test_an_exported_workbook_keeps_its_title_until_a_formula_changes(tmp_path):
    fx.export(fx.Schaefer(), file := tmp_path / "stock.xlsx")
    opened = fx.Workbook(file)
    assert opened.with_cells({"B2": 500}).document.title.startswith("Schaefer: ")
    edited = opened.with_cells({"E2": LOSSES})
    assert edited.document.title.startswith("Own formulas: ")
    assert subject(edited) == subject(opened)
    book = openpyxl.load_workbook(file)
    book.worksheets[0]["E2"] = LOSSES
    book.save(file)
    assert fx.Workbook(file).document.title == edited.document.title


def test_a_title_of_the_users_choosing_stays():
    mine = fx.Workbook.from_cells({"A1": 1}, title="Fox")
    assert mine.with_cells({"A2": "=A1"}).document.title == "Fox"


def test_no_sheet_takes_the_place_of_another_for_good():
    stock = (state := PageState(fx.Schaefer())).stock
    first = edit(state, LOSSES)
    state.act(lambda: state.open(first.origin.clone()))
    second = edit(state, "=0.2*D2")
    state.act(lambda: state.open(fx.Fox()))
    from_fox = edit(state, LOSSES)
    state.act(lambda: state.open(fx.Workbook(blank())))
    written = edit(state, "7")
    state.act(lambda: state.open(fx.Workbook(blank())))
    again = edit(state, "8")
    assert sheets(stock.analyses) == [second, from_fox, again]
    assert sheets(stock.removed) == [first, written]


def test_a_stock_reopens_with_more_replaced_sheets_than_a_scenario_may_hold():
    stock, numbers = Stock(), range(scenario.MOST_WORKBOOKS + 1)
    for number in numbers:
        stock.open(fx.Workbook.from_cells({"A1": number}))
    found = stock_file.loads(stock_file.dumps(stock))
    assert [one["A1"] for one in sheets([*found.removed, found.current])] == list(numbers)


def test_a_stock_past_the_limit_of_workbooks_reopens_with_the_latest(monkeypatch):
    monkeypatch.setattr(stock_file, "MOST_WORKBOOKS", 3)
    stock = Stock()
    for number in range(5):
        stock.open(fx.Workbook.from_cells({"A1": number}))
    found = stock_file.loads(stock_file.dumps(stock))
    assert [one["A1"] for one in sheets([*found.removed, found.current])] == [2, 3, 4]
