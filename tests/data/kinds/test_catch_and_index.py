import numpy as np
import pytest

from explorer.data import CATCH_AND_INDEX, read

HEADER = "year,catch,cpue\n"


@pytest.mark.parametrize(
    ("file", "years", "first_row"),
    [
        ("field/albacore_biomass.dat", 23, [1967, 15.9, 61.89]),
        ("field/cod_biomass.csv", 36, [1983, 321.366, 234.564]),
        ("peers/production_abdat/data.csv", 24, [1985, 1020, 1]),
        ("peers/production_dataspm/data.csv", 31, [1986, 112.9, 1.2006]),
        ("peers/production_yellowfin/data.csv", 22, [1934, 60913, 10.36111584]),
    ],
)
def test_files_from_the_field_need_no_option(shared, file, years, first_row):
    data = CATCH_AND_INDEX.validate_data(read(shared(file)))
    assert (len(data.frame), data.frame.iloc[0].tolist(), data.notes) == (years, first_row, ())


def test_rows_are_sorted(is_usual):
    assert is_usual(HEADER + "1992,0,2\n1990,1200,1.5\n1991,900,1.25")


def test_indices_outside_the_catches_and_zeros_are_left_out(validate_data):
    data = validate_data(HEADER + "1989,,9\n1990,1,0\n1991,2,2\n1992,3,3\n1993,,4\n1994,,5")
    np.testing.assert_array_equal(
        data.frame, [[1990, 1, np.nan], [1991, 2, 2], [1992, 3, 3], [1993, np.nan, 4]]
    )
    assert "'cpue' in 1990: a zero" in data.notes[0]
    assert "'cpue' in 1989, 1994: outside" in data.notes[1]


def test_a_last_year_with_nothing_is_left_out(is_usual):
    assert is_usual(HEADER + "1990,1200,1.5\n1991,900,1.25\n1992,0,2\n1993,,")


def test_an_index_with_no_usable_value_is_left_out(validate_data):
    data = validate_data("year,catch,cpue,survey\n1990,1,1,0\n1991,2,2,-9\n1992,3,2,")
    assert list(data.frame) == list(data.units) == ["year", "catch", "cpue"]


def test_effort_gives_cpue(validate_data):
    data = validate_data("year,catch (t),effort (days)\n1990,10,5\n1991,9,3\n1992,0,0")
    np.testing.assert_array_equal(data.frame["cpue"], [2, 3, np.nan])
    assert data.units["cpue"] == "t/days"
    assert "catch divided by effort" in data.notes[0]


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("1990,1,1\n1991,,1\n1992,1,1", "no catch for 1991: stock, cell B3 is empty"),
        ("1990,1,1\n1991,-9,1\n1992,1,1", "no catch for 1991: stock, cell B3 holds '-9'"),
        ("1990,1,1\n1992,1,1\n1993,1,1", "no catch for 1991: stock has no row"),
        ("1990,1,1\n1991,1,1\n1991,1,1", "'1991' comes twice"),
        ("1990,0,1\n1991,0,1\n1992,0,1", "every catch is zero"),
        ("1990,1,0\n1991,1,0\n1992,1,0", "no index above zero"),
        ("1990,1,1\n1991,1,1", "at least 3"),
        ("\n".join(f"{year},1,1" for year in range(1001)), "at most 1,000"),
    ],
    ids=lambda text: text[:20],
)
def test_unusable_series(refusal, body, message):
    assert message in refusal(HEADER + body)
