"""Data of just the stated size are taken, and one more is refused with that number."""

import io
import json
import zipfile
from pathlib import PurePath

import numpy as np
import pandas as pd
import pytest

import explorer as fx
from explorer.data import CATCH_AND_INDEX, STOCK_AT_AGE, read_bytes, read_text
from explorer.sheet.book import Book
from explorer.sheet.formulas import Formula
from explorer.stock import scenario
from explorer.teaching.classroom.handed_in import read_handed_in
from explorer.teaching.course_file import NAME, read_course_file
from explorer.teaching.progress import FORMAT, read_progress

PROGRESS = json.dumps({"format": FORMAT, "version": 2, "lessons": {}})


def yearly(count, *names):
    amounts = {name: 5.0 + np.arange(count) * (3 + i) % 11 for i, name in enumerate(names)}
    return pd.DataFrame({"year": range(2020 - count, 2020), **amounts})


def by_age(years, ages, first_age=1):
    return yearly(years, *map(str, range(first_age, first_age + ages)))


def lowestoft(years, ages):
    rows = ("9 " * ages + "\n") * years
    text = f"Catch\n1 2\n{2021 - years} 2020\n1 {ages}\n1\n{rows}"
    return STOCK_AT_AGE.validate_data({"catch": read_text(text, "canum")})


def at_length(years, classes):
    places = [(2020 - y, 10 + c, 5) for y in range(years) for c in range(classes)]
    frame = pd.DataFrame(places, columns=["year", "length", "count"])
    return fx.LBSPR.validate_data(frame)


def separable(years, ages, surveys=0):
    indices = {f"index:{number}": by_age(years, ages) for number in range(surveys)}
    return fx.Separable({"catch": by_age(years, ages), **indices}).quantities


def reported(years):
    frame = fx.ReportedAssessment().data.frame
    last = frame[frame["year"] == frame["year"].max()]
    every = last.drop(columns="year").merge(yearly(years), how="cross")
    return fx.ReportedAssessment.validate_data(every)


def zipped(files):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for number in range(files):
            archive.writestr(f"{number}.png" if number else "catch.csv", "year,catch\n1990,1")
    return read_bytes(content.getvalue(), "data.zip")


def spict(fleets):
    rows = "".join(f"2000,2001,{fleet + 1},5\n" for fleet in range(fleets))
    return read_text("time_start,time_end,fleet,obs\n" + rows, "spict")


def sets(**factors):
    rates = 1.0 + np.arange(len(next(iter(factors.values())))) % 7
    frame = pd.DataFrame({"year": 2000 + np.arange(len(rates)) % 2, "cpue": rates, **factors})
    table = read_text(frame.to_csv(index=False), "sets")
    columns = {"year": "year", "cpue": "cpue", "factor": list(factors)}
    return fx.StandardisedCpue.schema.validate_data(table.choose(columns=columns))


def one_sheet(cells):
    return Book({"Sheet": cells}).check_limits()


def long_table(count):
    names = ["catch", *(f"cpue {i}" for i in range(1, count))]
    rows = (f"{year},{name},{100 + year % 7}" for name in names for year in range(2000, 2006))
    return CATCH_AND_INDEX.validate_data(read_text("\n".join(["year,series,value", *rows]), "long"))


CASES = {
    "columns": (2000, lambda n: read_text(",".join("1" * n) + "\n1,2", "wide")),
    "files in a zip": (300, zipped),
    "fleets of SPiCT": (50, spict),
    "series in a long table": (50, long_table),
    "years of catch": (1000, lambda n: CATCH_AND_INDEX.validate_data(yearly(n, "catch", "cpue"))),
    "years of catch alone": (1000, lambda n: fx.CatchOnly.validate_data(yearly(n, "catch"))),
    "years of a rule": (1000, lambda n: fx.IndexRules.validate_data(yearly(n, "catch", "cpue"))),
    "years of XSA": (500, lambda n: fx.XSA({"catch": by_age(n, 4), "index": by_age(9, 4)})),
    "years of a survey": (500, lambda n: fx.XSA({"catch": by_age(9, 4), "index": by_age(n, 4)})),
    "years reported": (500, reported),
    "ages": (150, lambda n: STOCK_AT_AGE.validate_data(by_age(5, n))),
    "ages from 0": (150, lambda n: STOCK_AT_AGE.validate_data(by_age(5, n, 0))),
    "oldest age": (150, lambda n: STOCK_AT_AGE.validate_data(by_age(5, 4, n - 3))),
    "Lowestoft years": (500, lambda n: lowestoft(n, 4)),
    "Lowestoft ages": (150, lambda n: lowestoft(5, n)),
    "separable years": (150, lambda n: separable(n, 4)),
    "separable ages": (40, lambda n: separable(8, n)),
    "years at length": (200, lambda n: at_length(n, 3)),
    "classes": (1500, lambda n: at_length(1, n)),
    "year classes": (300, lambda n: fx.RCT3.validate_data(yearly(n, "recruits", "survey"))),
    "periods": (10_000, lambda n: fx.Leslie(pd.DataFrame({"catch": [5.0] * n, "effort": 2.0}))),
    "factors": (8, lambda n: sets(**{f"factor {i}": ["a", "b", "c"] * 4 for i in range(n)})),
    "names": (2000, lambda n: sets(vessel=[f"boat {i}" for i in range(n)])),
    "sheets": (64, lambda n: Book({f"S{i}": {} for i in range(n)}).check_limits()),
    "rows": (200_000, lambda n: one_sheet({(n, 1): 1.0})),
    "columns of a workbook": (512, lambda n: one_sheet({(1, n): 1.0})),
    "text": (32_767, lambda n: one_sheet({(1, 1): "a" * n})),
    "formula": (8192, lambda n: one_sheet({(1, 1): Formula("=" + "1" * (n - 1))})),
    "brackets": (64, lambda n: one_sheet({(1, 1): Formula("=" + "(" * n + "1" + ")" * n)})),
    "range": (200_000, lambda n: one_sheet({(1, 2): Formula(f"=SUM(A1:A{n})")})),
    "kept": (24, lambda n: scenario.dumps(m := fx.Fox(), dict.fromkeys(map(str, range(n)), m))),
    "handed in": (1000, lambda n: read_handed_in([(PurePath("a.json"), b"")] * n)),
}


@pytest.mark.parametrize("name", CASES)
def test_the_limit_is_taken_and_one_more_is_refused(name):
    limit, attempt = CASES[name]
    attempt(limit)
    with pytest.raises(fx.InputError) as refusal:
        attempt(limit + 1)
    assert str(limit) in str(refusal.value).replace(",", "")


def test_a_progress_file_and_a_course_file_may_have_just_their_bytes(tmp_path):
    assert read_progress(PROGRESS.ljust(5_000_000)).lessons == {}
    with pytest.raises(fx.InputError, match="over 5 MB"):
        read_progress(PROGRESS.ljust(5_000_001))
    (tmp_path / NAME).write_text("seed = 7".ljust(100_000))
    assert read_course_file(tmp_path).seed == 7
    for text, words in (
        ("seed = 7".ljust(100_001), "limit of 100 kB"),
        ("seed = 1" + "0" * 15, "15 digits"),
        ("seed = " + "9" * 5000, "cannot be read"),
        ("lessons = " + "[" * 9000, "cannot be read"),
    ):
        (tmp_path / NAME).write_text(text)
        with pytest.raises(fx.InputError, match=words):
            read_course_file(tmp_path)


def test_the_workbooks_in_a_zip_are_measured_together_before_any_is_read(monkeypatch):
    pd.DataFrame({"year": [1990], "catch": [1]}).to_excel(workbook := io.BytesIO())
    size = sum(entry.file_size for entry in zipfile.ZipFile(workbook).infolist())
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for name in "abc":
            archive.writestr(f"{name}.xlsx", workbook.getvalue())
    monkeypatch.setattr("explorer.data.files.archive.MAX_UNZIPPED_BYTES", 3 * size)
    assert len(read_bytes(content.getvalue(), "data.zip").files) == 3
    monkeypatch.setattr("explorer.data.files.archive.MAX_UNZIPPED_BYTES", 3 * size - 1)
    with pytest.raises(fx.InputError, match=r"data\.zip is too large"):
        read_bytes(content.getvalue(), "data.zip")
