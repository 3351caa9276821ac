import contextlib
import csv
import io

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from explorer.data import CATCH_AND_INDEX, InputError, read, read_bytes, read_text

TEXT = "Cod\nyear,catch (t),cpue,ship\n1990,1200,1.5,A\n1991,900,NA,B\n1992,0,2,A\n"


def test_a_file_as_a_frame(tmp_path):
    (file := tmp_path / "cod.xlsx").write_text(TEXT)
    table = read(file)
    assert (table.name, table.sheets, table.about.kind) == ("cod.xlsx", (), "own")
    assert table.to_frame().iloc[0].tolist() == [1990, 1200, 1.5, "A"]
    assert "catch (t)" in repr(table)


def test_files_that_cannot_be_opened(tmp_path):
    with pytest.raises(InputError, match="no file"):
        read(tmp_path / "absent.csv")
    with pytest.raises(InputError, match="folder"):
        read(tmp_path)


def test_choices_are_kept_until_changed():
    table = read_text(TEXT).choose(decimal=",").choose(columns={"index": "cpue"})
    assert (table.decimal, table.columns) == (",", {"index": ("cpue",)})
    assert table.choose(columns={}, decimal="") == read_text(TEXT)


@pytest.mark.parametrize(
    ("piece", "count"),
    [(b"1", 20_000_001), (b"1,2,3\n", 700_000), (b"1 2 3\n", 700_000), (b"1,", 3000)],
)
def test_limits(refusal, piece, count):
    assert "too large" in refusal(piece * count)


@settings(max_examples=150)
@given(
    cents=st.lists(st.tuples(st.integers(1, 10**9), st.integers(1, 10**6)), min_size=3, max_size=9),
    separator=st.sampled_from(",;\t| "),
    marks=st.sampled_from([("", "."), ("", ","), (",", "."), (".", ","), ("\u00a0", ",")]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252", "mac_roman"]),
    ending=st.sampled_from(["\n", "\r\n", "\r"]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    title=st.sampled_from([[], [["Pêche, 2024"], []]]),
    across=st.booleans(),
)
def test_any_way_of_saving(
    validate_data, cents, separator, marks, encoding, ending, quoting, title, across
):
    style = str.maketrans(dict(zip(",.", marks, strict=True)))
    numbers = [[1990 + i, catch / 100, index / 100] for i, (catch, index) in enumerate(cents)]
    rows = [["Année", "Captures", "Indice"]]
    rows += [[year, *(f"{x:,.2f}".translate(style) for x in rest)] for year, *rest in numbers]
    file = io.StringIO()
    writer = csv.writer(file, delimiter=separator, lineterminator=ending, quoting=quoting)
    writer.writerows([*title, *(zip(*rows, strict=True) if across else rows)])
    np.testing.assert_array_equal(validate_data(file.getvalue().encode(encoding)).frame, numbers)


def gives_only_input_errors(content):
    with contextlib.suppress(InputError):
        table = read_bytes(content, "stock")
        repr(table)
        preview = CATCH_AND_INDEX.preview(table)
        assert (preview.data is None) != (preview.error is None)


PIECES = [*',,,;\t  \n\n\n"#-.()', "year", "catch", "cpue", "t", "1990", "1991", "1992", "1", "0"]


@settings(max_examples=300)
@given(st.binary() | st.lists(st.sampled_from(PIECES), min_size=5).map("".join).map(str.encode))
def test_any_bytes(content):
    gives_only_input_errors(content)


@settings(max_examples=300)
@given(st.lists(st.tuples(st.integers(0, len(TEXT)), st.integers(0, 6), st.sampled_from(PIECES))))
def test_any_damage(changes):
    text = TEXT
    for start, length, piece in changes:
        text = text[:start] + piece + text[start + length :]
    gives_only_input_errors(text.encode())


def test_years_are_chosen_along_with_what_is_stated_of_a_table():
    table = read_text("year,1,2\n1990,5,4\n1991,6,3")
    stated = {"plus_group": False, "season": (0.5, 0.75), "unit": "thousands"}
    both = table.choose(years=(1990, 1991), **stated)
    assert both.years == (1990, 1991)
    assert both.facts == table.choose(**stated).facts != {}
