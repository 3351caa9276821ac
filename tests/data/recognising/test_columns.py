import pytest

DOUBTFUL = "year;catch;cpue\n1990;1.200;2\n1991;900;3\n1992;1.100;4"


def test_other_columns_settle_the_decimal_mark(validate_data):
    data = validate_data(DOUBTFUL.replace(";4", ";4,5"))
    assert data.frame["catch"].tolist() == [1200, 900, 1100]
    assert "'1.200' in 'catch' as having a thousands separator" in data.notes[0]
    assert validate_data(DOUBTFUL.replace(";4", ";4.5")).frame["catch"][0] == 1.2


@pytest.mark.parametrize("text", [DOUBTFUL, DOUBTFUL.replace(";", "\t").replace(".", ",")])
def test_a_mark_that_nothing_settles_must_be_chosen(validate_data, refusal, text):
    assert "cell B2" in refusal(text)
    assert "could be 1.2 or 1200" in refusal(text)
    assert {validate_data(text, decimal=mark).frame["catch"][0] for mark in ".,"} == {1.2, 1200}


def test_a_point_between_tabs_is_decimal_and_said_to_be(validate_data):
    data = validate_data(DOUBTFUL.replace(";", "\t"))
    assert data.frame["catch"][0] == 1.2
    assert "decimal point" in data.notes[0]


def test_one_column_has_one_mark(refusal):
    assert "cell C4: '2,5'" in refusal("year;catch;cpue\n1990;1;1.5\n1991;1;1.7\n1992;1;2,5")


def test_years_with_thousands_separators(is_usual):
    assert is_usual("year\tcatch\tcpue\n1,990\t1,200\t1.5\n1,991\t900\t1.25\n1,992\t0\t2")


def test_long_format(is_usual):
    assert is_usual(
        "year,series,value\n1990,catch,1200\n1990,cpue,1.5\n1991,catch,900\n"
        "1992,catch,0\n1992,cpue,2\n1991,cpue,1.25"
    )


def test_several_stocks_are_not_mixed(refusal):
    text = "year,stock,catch,cpue\n1990,a,1,1\n1991,a,1,1\n1990,b,1,1\n1991,b,1,1"
    assert "'stock' splits the rows into 2 groups: 'a' (2 rows), 'b' (2 rows)" in refusal(text)
