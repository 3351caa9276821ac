import numpy as np
import pytest

TEXT = "year,catch,index\n1990,1,{}\n1991,2,1.5\n1992,3,2.5"


@pytest.mark.parametrize("code", ["-9", "−11", "-99.0", "-999", "-1", "NA", "-", "—", ".", "#N/A"])
def test_missing_codes(validate_data, code):
    data = validate_data(TEXT.format(code))
    assert np.isnan(data.frame["index"][0])
    assert data.notes[0].endswith("as missing in 1 cell of 'index'.")


@pytest.mark.parametrize("text", ["-2", "-0.5", "<0.1", "inf", "1e999", "#DIV/0!", "1..5"])
def test_other_cells_are_named_and_quoted(refusal, text):
    assert refusal(TEXT.format(text)).startswith(f"stock, cell C2: '{text}'")


def test_an_index_of_mostly_words_is_not_dropped(refusal):
    text = "year,catch,cpue,survey\n1990,1,1,about 3\n1991,2,2,about 4\n1992,3,2,about 5"
    assert "cell D2: 'about 3'" in refusal(text)


@pytest.mark.parametrize(
    "form", ["{0}-01-01", "31/12/{0}", "1.7.{0}", "{0}/{1}", "{0}.0", "1-Jan-{0}"]
)
def test_years_written_otherwise(validate_data, form):
    rows = [form.format(year, year - 1899) + ",5,1" for year in (1990, 1991, 1992)]
    assert validate_data("\n".join(["year,catch,cpue", *rows])).frame["year"][0] == 1990


def test_a_year_is_whole(refusal):
    assert "cell A3: '1991.5' is not a year" in refusal(TEXT.format(1).replace("1991", "1991.5"))
