import datetime
import io

import numpy as np
import pandas as pd
import pytest
import xlwt

from explorer.data import CATCH_AND_INDEX, InputError, read_bytes

ROWS = [["year", "catch", "cpue"], [1990, 1200, 1.5], [1991, 900, 1.25], [1992, 0, 2]]
FRAME = pd.DataFrame(ROWS[1:], columns=ROWS[0])


def test_xlsx_with_a_title_and_numbers_as_text(is_usual, xlsx):
    rows = [["Cod"], [], *([None, *row] for row in ROWS[:3]), [None, "1992", " 0 ", "2,0"]]
    assert is_usual(xlsx(Data=rows))


def test_xls(is_usual):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Data")
    for (row, column), value in np.ndenumerate(np.array(ROWS, dtype=object)):
        sheet.write(row, column, value)
    book.save(file := io.BytesIO())
    assert is_usual(file.getvalue())


def test_ods(is_usual):
    FRAME.to_excel(file := io.BytesIO(), engine="odf")
    assert is_usual(file.getvalue())


@pytest.mark.parametrize(
    "as_date",
    [
        lambda year: datetime.date(year, 12, 31),
        lambda year: datetime.date(1899, 12, 30) + datetime.timedelta(year),
    ],
)
def test_years_stored_as_dates(is_usual, xlsx, as_date):
    assert is_usual(xlsx(Data=[ROWS[0], *([as_date(row[0]), *row[1:]] for row in ROWS[1:])]))


def test_empty_sheets_are_not_listed(xlsx):
    assert read_bytes(xlsx(Blank=[], Data=ROWS), "stock.csv").sheets == ("Data",)


def test_a_damaged_workbook(refusal, xlsx):
    assert "cannot be opened" in refusal(xlsx(Data=ROWS)[:900])


@pytest.mark.parametrize(
    "frame",
    [
        FRAME,
        FRAME.set_index("year"),
        FRAME.set_index("year").rename_axis(None),
        FRAME.set_index("year").T,
        FRAME.set_index("year", drop=False),
        FRAME.set_axis([7, 3, 9]),
        FRAME.astype(str),
        FRAME.convert_dtypes(),
        FRAME.drop(columns="year").set_axis(pd.date_range("1990", periods=3, freq="YS")),
        FRAME.drop(columns="year").set_axis(pd.period_range("1990", periods=3, freq="Y")),
        pd.DataFrame(ROWS[1:]),
    ],
)
def test_dataframes(frame):
    assert CATCH_AND_INDEX.validate_data(frame).frame.to_numpy().tolist() == ROWS[1:]


def test_a_dataframe_keeps_every_digit():
    frame = FRAME.assign(cpue=[np.pi, 1 / 3, np.nan])
    np.testing.assert_array_equal(CATCH_AND_INDEX.validate_data(frame).frame, frame)


def test_a_fault_in_a_dataframe_is_placed():
    with pytest.raises(InputError, match="row 2 of 'cpue': 'inf' is not a number"):
        CATCH_AND_INDEX.validate_data(FRAME.assign(cpue=[1, np.inf, 2]))
