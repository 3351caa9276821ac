import copy

import pandas as pd
import pytest

from explorer.data import CATCH_AND_INDEX, InputError, Kind, Role, Schema, read_bytes, read_text

CATCH = [["year", "catch"], [1990, 1200], [1991, 900], [1992, 0]]
INDEX = [["year", "cpue"], [1992, 2], [1991, 1.25], [1990, 1.5]]
BOTH = [["year", "catch", "cpue"], [1990, 1200, 1.5], [1991, 900, 1.25], [1992, 0, 2]]


def test_tables_are_joined_on_the_year():
    index = read_text("year,acoustic\n1991,4\n1993,5")
    data = CATCH_AND_INDEX.validate_data([index, pd.DataFrame(CATCH[1:], columns=CATCH[0])])
    assert data.frame.fillna(-1).to_dict("list") == {
        "year": [1990, 1991, 1992, 1993],
        "catch": [1200, 900, 0, -1],
        "acoustic": [-1, 4, -1, 5],
    }


def test_the_first_sheet_that_suits_is_read(validate_data, is_usual, xlsx):
    book = xlsx(Notes=[["Read me"]], Old=CATCH, New=BOTH, Other=[BOTH[0], [1, 2, 3]])
    assert is_usual(book)
    assert validate_data(book).notes[0].startswith("Read sheet 'New'")


def test_a_fault_does_not_pass_to_the_next_sheet(refusal, xlsx):
    assert "sheet 'New', cell B5" in refusal(xlsx(New=[*BOTH, [1993, "x", 1]], Old=BOTH))


def test_a_chosen_sheet_is_the_only_one(refusal, xlsx):
    assert "no index" in refusal(xlsx(Old=CATCH, New=BOTH), sheet="Old")
    assert "'Old', 'New'" in refusal(xlsx(Old=CATCH, New=BOTH), sheet="Newer")


def test_catch_and_index_on_different_sheets(is_usual, xlsx):
    assert is_usual(xlsx(Catch=CATCH, Index=INDEX))


@pytest.mark.parametrize("sheets", [{"A": BOTH}, {"A": CATCH, "B": INDEX}, {"A": CATCH, "B": BOTH}])
def test_choosing_what_the_preview_shows_changes_nothing(xlsx, sheets):
    table = read_bytes(xlsx(**sheets), "stock")
    preview = CATCH_AND_INDEX.preview(table)
    again = CATCH_AND_INDEX.preview(table.choose(preview.sheet, preview.columns))
    assert again.data.frame.equals(preview.data.frame)
    assert again.headers == preview.headers


def test_a_preview_shows_enough_to_choose():
    table = read_text("Cod\nyear,a,cpue\n1990,1200,1.5\n1991,900,1.25\n1992,0,2")
    preview = CATCH_AND_INDEX.preview(table)
    assert (preview.headers, preview.rows[0]) == (("year", "a", "cpue"), ["1990", "1200", "1.5"])
    assert preview.columns == {"year": ("year",), "catch": (), "index": ("cpue",)}
    assert preview.data is None
    assert "no catch column" in preview.error
    assert CATCH_AND_INDEX.preview(table.choose(columns={"catch": "a"})).error is None


def test_a_preview_of_no_table_shows_the_cells():
    preview = CATCH_AND_INDEX.preview(read_text("a\tb\nc"))
    assert preview.rows == [["a", "b"], ["c", ""]]
    assert "no rows of numbers" in preview.error


def test_data_cannot_be_changed_and_can_be_copied():
    data = CATCH_AND_INDEX.validate_data(pd.DataFrame(BOTH[1:], columns=BOTH[0]))
    frame = data.frame
    frame.loc[0, "catch"] = 5
    assert copy.deepcopy(data).frame["catch"][0] == 1200
    assert CATCH_AND_INDEX.validate_data(data) is data


@pytest.mark.parametrize("source", ["stock.csv", [], None, pd.DataFrame()])
def test_other_things_are_refused(source):
    with pytest.raises(InputError):
        CATCH_AND_INDEX.validate_data(source)


def test_a_schema_needs_no_year():
    roles = (Role("age", "Age", Kind.NUMBER, ("age",)), Role("length", "Length", names=("length",)))
    growth = Schema("growth", "Age and length.", roles, lambda draft: None)
    data = growth.validate_data(read_text("sex,length_mm,age\nF,310,2\nM,290,2\nF,120,-1"))
    assert data.frame.to_dict("list") == {"age": [2, 2, -1], "length": [310, 290, 120]}
    assert data.edited({(3, "age"): "4"}).units["length"] == "mm"
