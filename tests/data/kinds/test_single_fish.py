"""One row for each fish, samples side by side, wild values and unknown maturity."""

import datetime
import io

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlwt
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import Table, TableCell, TableRow
from openpyxl.utils.datetime import CALENDAR_MAC_1904

import explorer as fx
from explorer.core.catalogue import models_for
from explorer.data import (
    AGE_AND_LENGTH,
    CATCH_AT_AGE,
    LENGTH_AND_WEIGHT,
    SCHEMAS,
    InputError,
    dataset,
    datasets,
    read_text,
)
from explorer.data.files.reading import read_bytes, read_frame
from explorer.data.kinds.length_frequency import AGED_SAMPLE, LENGTH_FREQUENCY
from explorer.data.schemas.selection import Selection
from explorer.families.ageing.data import STOCK_AT_LENGTH
from explorer.families.maturity.data import MATURITY


def fish(n=300, seed=1, z=0.45, k=0.3):
    random = np.random.default_rng(seed)
    age = np.floor(random.exponential(1 / z, n)) + 1
    length = (60 * -np.expm1(-k * (age + 0.5)) * random.lognormal(0, 0.08, n)).round(1)
    return pd.DataFrame(
        {
            "id": np.arange(n) + 101,
            "date": random.choice(["2021-03-04", "2021-09-17"], n),
            "sex": random.choice(["F", "M"], n),
            "length": length,
            "weight": (0.01 * length**3 * random.lognormal(0, 0.1, n)).round(),
            "age": age,
            "maturity": (length + random.normal(0, 4, n) > 33).astype(int),
        }
    )


def table(frame, name="fish.csv"):
    return read_text(frame.to_csv(index=False), name)


def test_one_file_feeds_every_model_of_fish_and_growth_first():
    frame = fish()
    frame.loc[::3, "age"], frame.loc[5::50, "length"] = np.nan, np.nan
    file = table(frame)
    offered = list(dict.fromkeys(model.schema for model in models_for(file)))
    tallied = [CATCH_AT_AGE, LENGTH_FREQUENCY, STOCK_AT_LENGTH]
    assert offered[:6] == [AGE_AND_LENGTH, MATURITY, LENGTH_AND_WEIGHT, *tallied]
    ages, lengths, both = (schema.validate_data(file) for schema in tallied)
    counts = {age: n for age, n in zip(ages["age"], ages["catch"], strict=True) if n}
    assert counts == frame["age"].value_counts().to_dict()
    edges = [*lengths["length"], lengths["upper"][-1]]
    assert list(lengths["count"]) == list(np.histogram(frame["length"].dropna(), edges)[0])
    assert set(ages["year"]) == set(lengths["year"]) == {2021}
    assert both["catch"]["count"].sum() == frame["length"].count()
    assert len(both["key"].frame) == len(frame.dropna())
    for data in (ages, lengths, both):
        assert "each row as one fish" in " ".join(data.notes)
        assert not data.doubts


def test_aged_fish_beside_a_catch_are_only_the_key():
    catch = read_text("length,count\n20,5\n30,9\n40,4", "a.csv")
    assert STOCK_AT_LENGTH.validate_data([catch, table(fish())])["catch"]["count"].sum() == 18


def test_a_column_that_numbers_the_fish_is_not_their_count():
    frame = fish()[["id", "age"]].rename(columns={"id": "Number"})
    assert CATCH_AT_AGE.validate_data(frame)["catch"].sum() == len(frame)


@pytest.mark.parametrize("order", [["age"], ["zone", "age"], ["stk"]])
@pytest.mark.parametrize("zones", [1, 3])
@pytest.mark.parametrize("other", ["stk", "length"])
def test_a_table_by_age_is_no_list_of_fish(order, zones, other):
    frame = pd.DataFrame({"zone": np.repeat(range(zones), 14), "age": [*range(14)] * zones})
    frame["stk"] = np.random.default_rng(0).integers(1, 900, len(frame))
    with pytest.raises(InputError):
        CATCH_AT_AGE.validate_data(table(frame.sort_values(order).rename(columns={"stk": other})))


@pytest.mark.parametrize(
    "header",
    [
        "midLengths,2019-02-15,2019-08-15,2020-02-15",
        "length,X2019.02.15,X2019.08.15,X2020.02.15",
        ",15/02/2019,15/08/2019,15/02/2020",
        "Talla,Feb 2019,Aug 2019,Feb 2020",
        "Talla,ene-19,ago-19,Feb-20",
        "length,2/15/19,8/15/19,2/15/20",
        "length,43511,43692,43876",
    ],
)
def test_samples_by_date_are_added_up_within_their_year(header):
    data = LENGTH_FREQUENCY.validate_data(read_text(f"{header}\n21,1,2,3\n23,4,,6\n25,7,8,9"))
    assert list(data["count"]) == [3, 4, 15, 3, 6, 9]
    assert list(data["year"]) == [2019] * 3 + [2020] * 3


def test_dates_may_head_the_columns_of_a_frame_or_run_down():
    days = [datetime.date(2019, 2, 15), datetime.date(2019, 8, 15)]
    wide = pd.DataFrame([[21, 1, 2], [23, 3, 4], [25, 5, 6]], columns=["length", *days])
    for frame in (wide, wide.melt("length", var_name="date", value_name="count")):
        assert list(LENGTH_FREQUENCY.validate_data(frame)["count"][:3]) == [3, 7, 11]


@pytest.mark.parametrize("name", ["data.csv", "raw_lengths.csv"])
@pytest.mark.parametrize("header", [True, False])
@pytest.mark.parametrize("years", [1, 6])
def test_the_eight_layouts_of_lbspr(shared, name, header, years):
    frame = pd.read_csv(shared(f"peers/lbspr/{name}"))
    frame = frame.iloc[:, : years + (name == "data.csv")]
    data = LENGTH_FREQUENCY.validate_data(read_text(frame.to_csv(index=False, header=header)))
    expected = frame.iloc[:, 1:].sum() if name == "data.csv" else frame.count()
    assert list(data["count"].reshape(years, -1).sum(axis=1)) == list(expected)


@pytest.mark.parametrize(
    ("schema", "column", "value", "cell"),
    [
        *((s, "age", 99, "F9") for s in (AGE_AND_LENGTH, MATURITY, CATCH_AT_AGE, AGED_SAMPLE)),
        *(
            (schema, "length", value, "D9")
            for schema in (AGE_AND_LENGTH, MATURITY, LENGTH_AND_WEIGHT, LENGTH_FREQUENCY)
            for value in (9999, 345, 2.1)
        ),
        (LENGTH_AND_WEIGHT, "weight", 3, "E9"),
    ],
)
def test_a_wild_value_is_named_by_its_cell(schema, column, value, cell):
    frame = fish()
    frame.loc[7, column] = value
    (doubt,) = schema.validate_data(table(frame)).doubts
    assert f"cell {cell}: '{value}" in doubt
    assert doubt.count("cell ") == 1


def test_a_fit_fails_its_check_until_the_wild_value_is_mended():
    frame = fish()
    frame.loc[7, "age"] = 99
    data = AGE_AND_LENGTH.validate_data(table(frame))
    without, other = (data.select(Selection(left_out=frozenset({("length", i)}))) for i in (7, 8))
    mended = data.edited({(7, "age"): ""})
    assert "row 9: '99'" in other.doubts[0]
    for each, wild in ((data, True), (mended, False), (without, False), (other, True)):
        failed = [check.name for check in fx.VonBertalanffy(each).fit().checks if not check.passed]
        assert ("wild_values" in failed) == wild == bool(each.doubts)


@pytest.mark.parametrize("seed", range(20))
def test_real_fish_raise_no_doubt_even_at_99(seed):
    rockfish = fish(150, seed, z=0.06, k=0.08)
    rockfish.loc[rockfish["age"].idxmax(), "age"] = 99
    for frame in (rockfish, fish(25, seed)):
        for schema in (AGE_AND_LENGTH, LENGTH_AND_WEIGHT, MATURITY):
            assert not schema.validate_data(frame).doubts


@pytest.mark.parametrize(("column", "cell"), [("catch", "B7"), ("cpue", "C7")])
@pytest.mark.parametrize("slip", [0.1, 10])
def test_a_slipped_decimal_point_in_a_series_is_named(column, cell, slip):
    frame = pd.DataFrame(
        np.random.default_rng(0).lognormal(3, 0.2, (20, 2)), columns=["catch", "cpue"]
    )
    frame.insert(0, "year", range(1990, 2010))
    frame.loc[5, column] *= slip
    (doubt,) = SCHEMAS["catch-and-index"].validate_data(table(frame)).doubts
    assert f"cell {cell}" in doubt


def test_no_bundled_dataset_raises_a_doubt():
    for about in datasets():
        if about.schema in SCHEMAS:
            assert not SCHEMAS[about.schema].validate_data(dataset(about.name)).doubts, about.name


@pytest.mark.parametrize(
    ("header", "scale", "unit"),
    [
        ("weight (kg)", 1, "g"),
        ("weight", 1, "g"),
        ("weight (kg)", 1e-3, "kg"),
        ("weight", 1e-3, ""),
    ],
)
def test_the_lengths_show_when_weights_are_in_grams(header, scale, unit):
    frame = pd.DataFrame({"length": fish()["length"], header: fish()["weight"] * scale})
    assert LENGTH_AND_WEIGHT.validate_data(frame).units["weight"] == unit


@pytest.mark.parametrize(
    ("stages", "choices", "expected"),
    [
        ("Immature,Mature,Unknown", {}, [0, 1]),
        ("inmaduro,maduro,indeterminado", {"mature": "maduro"}, [0, 1]),
        ("I,M,U,?,not examined", {}, [0, 1]),
        ("0,1,9", {}, [0, 1]),
        ("1,2,3,4,9", {"mature": "3,4"}, [0, 0, 1, 1]),
        ("I,IIa,IIb,III,VI", {"mature": "IIb,III"}, [0, 0, 1, 1]),
        ("juvenile,ripe,unbekannt", {"mature": "ripe"}, [0, 1]),
        ("unreif,reif", {"mature": "reif"}, [0, 1]),
        ("0,1,2,3,6", {"mature": "2,3", "immature": "1,6"}, [0, 1, 1, 0]),
    ],
)
def test_a_stage_is_immature_only_on_evidence(stages, choices, expected):
    frame = pd.DataFrame({"length": 30, "maturity": stages.split(",")})
    assert list(MATURITY.validate_data(table(frame).choose(**choices))["mature"]) == expected


NUMBERS = [12.5, 0.25, 1990.5, 1990, 61.2, 300.125, 7250.75]


def dated_xlsx(mac=False):
    book = openpyxl.Workbook()
    if mac:
        book.epoch = CALENDAR_MAC_1904
    for row, number in enumerate(NUMBERS, 1):
        book.active.cell(row, 1, number).number_format = "yyyy-mm-dd"
    book.save(out := io.BytesIO())
    return out.getvalue()


def dated_xls(mac=False):
    sheet = (book := xlwt.Workbook()).add_sheet("a")
    book.dates_1904 = mac
    for row, number in enumerate(NUMBERS):
        sheet.write(row, 0, number, xlwt.easyxf(num_format_str="yyyy-mm-dd"))
    book.save(out := io.BytesIO())
    return out.getvalue()


def dated_ods():
    book, sheet = OpenDocumentSpreadsheet(), Table(name="a")
    for number in NUMBERS:
        day = datetime.datetime(1899, 12, 30) + datetime.timedelta(number)
        sheet.addElement(row := TableRow())
        row.addElement(TableCell(valuetype="date", datevalue=day.isoformat()))
    book.spreadsheet.addElement(sheet)
    book.save(out := io.BytesIO())
    return out.getvalue()


@pytest.mark.parametrize(
    "save", [dated_xlsx, dated_xls, dated_ods, lambda: dated_xlsx(True), lambda: dated_xls(True)]
)
def test_a_number_formatted_as_a_date_keeps_its_fraction(save):
    assert [row[0] for row in read_bytes(save(), "a").grids[0].rows] == NUMBERS


def test_real_dates_stay_dates():
    days = pd.to_datetime(["1901-01-01 00:00", "1930-05-06 12:00", "2019-02-15 08:30", None])
    cells = [row[0] for row in read_frame(pd.DataFrame({"date": days})).grids[0].rows]
    assert cells == ["date", "1901-01-01", "1930-05-06", "2019-02-15", ""]
