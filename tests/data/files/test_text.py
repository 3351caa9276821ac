import numpy as np
import pytest


@pytest.mark.parametrize(
    "text",
    [
        "year,catch,cpue\r1990,1200,1.5\r1991,900,1.25\r1992,0,2\r\x1a",
        "year, catch, cpue\r\r\n1990, 1200, 1.5\r\r\n1991, 900, 1.25\r\r\n1992, 0, 2",
        'year,catch,cpue\n1990,"1,200",1.5\n1991,900,1.25\n1992,0,2',
        'year,catch,cpue\n1990,1200,"1,5"\n1991,900,"1,25"\n1992,0,2',
        'year,"catch\n(t)",cpue\n1990,1200,1.5\n1991,900,1.25\n1992,0,2',
        "sep=:\nyear:catch:cpue\n1990:1200:1.5\n1991:900:1.25\n1992:0:2",
        "year;catch;cpue;\n1990;1.200;1,5;\n1991;900;1,25;\n1992;0;2;",
        "year\tcatch\tcpue\n1990\t1 200\t1,5\n1991\t900\t1,25\n1992\t0\t2",
        "year\tcatch   cpue\n1990\t1200\t1.5\n1991\t900\t1.25\n1992\t0\t2",
        "year\tcatch\u00a0\u00a0cpue\n1990\t1200\t1.5\n1991\t900\t1.25\n1992\t0\t2",
        "year\tcatch\tcpue\n1990\t1200  1.5\n1991 900\t1.25\n1992\t0\t2",
        "year catch cpue\n1990 1200 1,5\n1991 900 1,25\n1992 0 2",
        "Year Catch (t) CPUE (kg per h)\n1990 1200 1.5\n1991 900 1.25\n1992 0 2",
        "Year  Total catch  Catch rate\n1990  1 200  1.5\n1991    900  1.25\n1992      0  2",
        "Year  Total catch  Catch rate\n1990 1200 1.5\n1991 900 1.25\n1992 0 2",
        "| year | catch | cpue |\n|---|---|---|\n|1990|1200|1.5|\n|1991|900|1.25|\n|1992|0|2|",
    ],
)
def test_ways_of_separating(is_usual, text):
    assert is_usual(text)


@pytest.mark.parametrize(
    "text",
    [
        "year  catch  cpue\n1990   1200   1.5\n1991    900\n1992     10   2.0\n1993          3.0",
        "year catch cpue\n1990 1200 1.5\n1991 900 \n1992 10 2.0\n1993  3.0",
    ],
)
def test_spacing_shows_which_cell_is_empty(validate_data, text):
    frame = validate_data(text).frame
    np.testing.assert_array_equal(frame["catch"], [1200, 900, 10, np.nan])
    np.testing.assert_array_equal(frame["cpue"], [1.5, np.nan, 2, 3])


def test_a_short_row_that_spacing_cannot_place_is_noted(validate_data):
    data = validate_data("year catch cpue\n1990 1200 1.5\n1991 900\n1992 10 2")
    assert "row 3" in data.notes[0]


def test_an_unclosed_quote_swallows_no_rows(refusal):
    text = 'year,catch,cpue,remark\n1989,1,1,\n1990,1,1,\n1991,1,1,"poor\n1992,1,1,\n1993,1,1,'
    assert "row 4: a quotation mark" in refusal(text)


def test_a_web_page_is_refused(refusal):
    assert "HTML" in refusal("<html><table><tr><td>1990</td></tr></table></html>")


def test_two_numbers_between_tabs_do_not_fill_the_empty_cell_beside_them(refusal):
    text = "year\tcatch\tcpue\n1990\t1200\t1.5\n1991\t900 9\t\n1992\t0\t2"
    assert "cell B3: '900 9' is not a number" in refusal(text)


def test_a_space_in_one_number_alone_is_noted(validate_data):
    text = "year,catch,cpue\n1990,{},1.5\n1991,900 900,1.25\n1992,0,2"
    assert validate_data(text.format("1200")).notes == ("Read '900 900' in 'catch' as one number.",)
    assert not validate_data(text.format("1 200")).notes
