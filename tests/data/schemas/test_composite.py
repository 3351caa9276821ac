"""Data made of several tables."""

import io
import json
import random
from dataclasses import replace

import pandas as pd
import pytest

from explorer.data import (
    AGE_AND_LENGTH,
    CATCH_AND_INDEX,
    CATCH_AT_AGE,
    Composite,
    Entry,
    InputError,
    Member,
    read_bytes,
    read_text,
)
from explorer.data.arguments import from_arguments
from explorer.data.intake import Intake
from explorer.stock import stored_data

TEXTS = {
    "history": "year,catch (t),cpue\n2000,10,3\n2001,12,2\n2002,9,2.5\n",
    "fish": "age,length (cm)\n1,20\n2,31\n3,38\n4,41\n",
    "ages": "year,1,2,3\n2000,50,30,10\n2001,60,25,12\n",
}


def check(data):
    last = data["history"].arrays["year"][-1]
    if any(one.arrays["year"].max() > last for one in data.each("survey").values()):
        raise InputError("A survey runs past the catches.")
    return [] if data.get("fish") else ["No fish were aged."]


def split(table):
    if not table.text.startswith("SURVEYS"):
        return None
    blocks = (block.split("\n", 2) for block in table.text.split("\n\n")[1:])
    return [
        Entry("survey", replace(read_text(body, table.name), facts={"timing": float(when)}), name)
        for name, when, body in blocks
    ]


STOCK = Composite.of(
    "stock",
    "A history, with fish and surveys.",
    Member("history", "History", CATCH_AND_INDEX),
    Member("fish", "Aged fish", AGE_AND_LENGTH, required=False),
    Member("discards", "Discards", CATCH_AT_AGE, required=False),
    Member("survey", "Survey", CATCH_AT_AGE, required=False, many=True, names=("ibts",)),
    check=check,
    split=split,
)
SURVEYS = f"SURVEYS\n\nSpring\n0.25\n{TEXTS['ages']}\nAutumn\n0.75\n{TEXTS['ages']}"


def table(what, name="x.csv", kind="own"):
    found = read_text(TEXTS[what], name)
    return replace(found, about=replace(found.about, kind=kind))


@pytest.fixture
def example():
    given = {"history": table("history", "h", "real"), "fish": table("fish", "f", "simulated")}
    return STOCK.validate_data(given)


@pytest.mark.parametrize("seed", range(3))
def test_tables_are_recognised_in_any_order_by_headers_and_then_by_name(seed):
    tables = [table("history"), table("fish"), table("ages", "IBTS_Q1.csv")]
    tables.append(table("ages", "cod discards.csv"))
    random.Random(seed).shuffle(tables)
    data = STOCK.validate_data(tables)
    assert list(data.tables) == ["history", "fish", "discards", "survey:IBTS_Q1"]
    assert (data.units["catch"], data.units["fish.length"]) == ("t", "cm")
    assert list(data.arrays["discards.catch"]) == [50, 30, 10, 60, 25, 12]


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ([table("history"), table("ages")], "Cannot tell which table x.csv is"),
        ([table("fish")], r"Still needed. History \(history\)"),
        ({"histroy": table("history")}, "'histroy' is not one of"),
        ({"history": table("history"), "fish": [table("fish")] * 2}, "each taken for 'Aged fish'"),
        ({"history": read_text(TEXTS["history"] + "2003,ten,1")}, "History: .*B5.*'ten'"),
        ({"history": table("history"), "survey": read_text("year,1,2\n2009,4,3")}, "runs past"),
        ({"history": table("history"), "survey": [table("ages")] * 60}, "more than 60"),
        ({"history": "history.csv"}, r"Use read\(path\)"),
    ],
)
def test_what_is_wrong_is_named(source, words):
    with pytest.raises(InputError, match=words):
        STOCK.validate_data(source)


def test_a_needed_table_with_unfamiliar_headers_is_found_only_by_elimination():
    odd = read_text("year,catch,north\n2000,10,3\n2001,12,2\n2002,9,2.5", "odd.csv")
    assert STOCK.validate_data([table("fish"), odd])["history"].columns["index"] == ("north",)
    with pytest.raises(InputError, match="Cannot tell which table odd"):
        STOCK.validate_data([table("history"), odd])


def test_repeated_tables_keep_apart_and_one_file_may_hold_several():
    given = [table("ages"), table("ages"), {"Named": table("ages")}, read_text(SURVEYS)]
    surveys = STOCK.validate_data({"history": table("history"), "survey": given}).each("survey")
    assert list(surveys) == ["x", "x 2", "Named", "Spring", "Autumn"]
    assert surveys["Autumn"].facts == {"timing": 0.75}


def test_a_workbook_gives_a_table_for_each_sheet():
    book = io.BytesIO()
    with pd.ExcelWriter(book) as writer:
        pd.DataFrame({"Read me": ["Typed in 2003"]}).to_excel(writer, sheet_name="Notes")
        for what, sheet in (("ages", "Survey A"), ("fish", "Sheet2"), ("history", "Sheet3")):
            table(what).to_frame().to_excel(writer, sheet_name=sheet, index=False)
    data = STOCK.validate_data(read_bytes(book.getvalue(), "cod.xlsx"))
    assert list(data.tables) == ["history", "fish", "survey:Survey A"]
    assert "Did not use cod.xlsx, sheet 'Notes'." in data.notes


def test_each_table_is_labelled_for_what_it_is(example):
    assert example.about.kind == "simulated"
    assert example.provenance == ("Real: History. Simulated: Aged fish.",)
    assert example.replaced(fish=None).about.kind == "real"


def test_own_tables_are_never_silently_paired_with_simulated_ones(example):
    own = example.replaced(history=table("history"))
    assert (list(own.tables), own.about.kind) == (["history"], "own")
    assert "simulated" in own.notes[0]
    asked = STOCK.validate_data({"history": table("history"), "fish": example["fish"]})
    assert "beside simulated" in asked.notes[0]


def test_an_edit_reaches_one_table_and_meets_the_rules_of_all(example):
    edited = example.edited({(1, "fish.length"): "33"})
    assert (edited["fish"].arrays["length"][1], example["fish"].arrays["length"][1]) == (33, 31)
    assert edited["history"] is example["history"]
    surveyed = example.replaced(survey={"No. 1": table("ages")})
    with pytest.raises(InputError, match="runs past"):
        surveyed.edited({(5, "survey:No. 1.year"): "2010"})


def test_everything_comes_back_from_storage(example):
    data = example.replaced(survey=read_text(SURVEYS))
    plain = json.loads(json.dumps(stored_data.to_plain(data)))
    found = stored_data.from_plain(plain, [STOCK])
    assert stored_data.same_numbers(found, data)
    assert (found.notes, found.provenance) == (data.notes, data.provenance)
    plain["tables"]["survey:Spring"]["facts"]["timing"] = 0.5
    assert not stored_data.same_numbers(stored_data.from_plain(plain, [STOCK]), data)
    plain["tables"]["history"] = plain["tables"]["survey:Spring"]
    with pytest.raises(InputError, match="damaged"):
        stored_data.from_plain(plain, [STOCK])


def test_arguments_name_roles_and_columns(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in TEXTS.items():
        (tmp_path / f"{name}.csv").write_text(text.replace("length", "girth"))
    sources = ["history.csv", "fish=fish.csv", "survey=ages.csv", "survey:Q3=ages.csv"]
    data = from_arguments(STOCK, sources, {"length": ["girth"]})
    assert list(data.tables) == ["history", "fish", "survey:ages", "survey:Q3"]
    added = from_arguments(STOCK, ["discards=ages.csv"], {}, data)
    assert added.tables.keys() == {*data.tables, "discards"}
    assert list(from_arguments(STOCK, ["history.csv"], {}, data).tables) == ["history"]
    with pytest.raises(InputError, match=r"'fish\.age', 'survey\.age'"):
        from_arguments(STOCK, sources, {"age": ["age"]})


def test_an_intake_adds_to_the_present_data_until_it_has_a_first_table_of_its_own(example):
    intake = Intake.of(STOCK, [table("ages")], example)
    assert "No table was recognised" in intake.outcome
    intake = intake.taking(0, "discards")
    assert intake.outcome["history"] is example["history"]
    assert "Still needed" in replace(intake, keep=False).outcome
    intake = intake.adding([table("history", "mine.csv")])
    assert (intake.keep, intake.outcome.about.kind) == (False, "own")
    assert list(intake.outcome.tables) == ["history", "discards"]


def test_joined_files_have_their_columns_chosen_one_file_at_a_time():
    catch = read_text("year,catch\n2000,10\n2001,12\n2002,9", "c.csv")
    index = read_text("year,cpue,kept\n2002,1,7\n2001,2,8\n2000,3,9", "i.csv")
    intake = Intake.of(CATCH_AND_INDEX, [catch]).adding([index])
    assert intake.preview.headers == ("year", "cpue", "kept")
    chosen = intake.assigning("kept", "index").assigning("cpue", "")
    assert chosen.outcome.frame.to_numpy().tolist() == [[2000, 10, 9], [2001, 12, 8], [2002, 9, 7]]
    assert "no index" in chosen.without(1).outcome
