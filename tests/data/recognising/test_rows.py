"""Choosing rows by what a column holds."""

import pandas as pd
import pytest

import explorer as fx
from explorer.data import CATCH_AND_INDEX, InputError, read_text
from explorer.data.arguments import from_arguments
from explorer.data.kinds.fish import AGE_AND_LENGTH

FISH = "species,year,age,tl\nPike,2001,1,20\nPerch,2001,1,9\n pike,2002,2,30\nRuffe,2002.0,3,8\n"


@pytest.mark.parametrize(
    ("where", "lengths"),
    [
        ({"Species": "PIKE "}, [20, 30]),
        ({"species": ["Ruffe", "perch"]}, [9, 8]),
        ({"species": ("pike", "ruffe"), "year": 2002}, [30, 8]),
        ({"species": "pike", "year": "2001.0"}, [20]),
    ],
)
def test_rows_are_chosen_by_any_column(where, lengths):
    table = read_text(FISH).choose(where=where)
    assert AGE_AND_LENGTH.validate_data(table)["length"].tolist() == lengths
    assert table.to_frame()["tl"].tolist() == lengths


def test_the_choice_is_in_the_notes_and_the_title_and_can_be_undone():
    table = read_text(FISH, "fish.csv").choose(where={"SPECIES": "pike"})
    data = AGE_AND_LENGTH.validate_data(table.choose(decimal="."))
    assert data.about.title == "fish.csv (species = Pike)"
    assert "Used the 2 of 4 rows where species = Pike." in data.notes
    assert len(table.choose(where={}).to_frame()) == 4


@pytest.mark.parametrize(
    ("where", "message"),
    [
        ({"lake": "A"}, "no column 'lake'.*'species', 'year', 'age', 'tl'"),
        ({"species": "Cod"}, "no row with 'Cod'.*'Pike', 'Perch', 'Ruffe'"),
        ({"species": "Perch", "year": 2002}, "no row where species = Perch; year = 2002"),
        ("Pike", "maps a header"),
    ],
)
def test_a_choice_of_nothing_is_refused(where, message):
    with pytest.raises(InputError, match=message):
        AGE_AND_LENGTH.validate_data(read_text(FISH).choose(where=where))


def test_a_message_cites_the_row_of_the_file():
    table = read_text(FISH.replace(",30", ",-30")).choose(where={"species": "Pike"})
    with pytest.raises(InputError, match="cell D4"):
        AGE_AND_LENGTH.validate_data(table)


def test_the_sheet_that_has_the_column_is_read(tmp_path):
    with pd.ExcelWriter(path := tmp_path / "fish.xlsx") as book:
        pd.DataFrame({"age": [1, 2], "tl": [5, 6]}).to_excel(book, sheet_name="A", index=False)
        read_text(FISH).to_frame().to_excel(book, sheet_name="B", index=False)
    data = AGE_AND_LENGTH.validate_data(fx.read(path, where={"species": "Pike"}))
    assert data["length"].tolist() == [20, 30]


def test_a_command_line_chooses_in_the_files_that_have_the_column(tmp_path):
    rows = [f"{s},{2000 + i},{n + i}" for s, n in (("N", 10), ("S", 50)) for i in range(3)]
    (catch := tmp_path / "c.csv").write_text("\n".join(["stock,year,catch", *rows]))
    (index := tmp_path / "i.csv").write_text("year,cpue\n2000,3\n2001,2\n2002,1.5\n")
    data = from_arguments(CATCH_AND_INDEX, [str(catch), str(index)], {}, where={"stock": ["s"]})
    assert data["catch"].tolist() == [50, 51, 52]
    assert data.about.title == "c.csv (stock = S) and i.csv"
