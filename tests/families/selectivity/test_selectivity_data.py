import pytest

from explorer.data import InputError, dataset, read, read_text
from explorer.families.selectivity.data import CATCH_AND_SURVEY


def test_a_length_or_an_age_but_not_both(rows, said):
    text = "length,age,catch,survey\n30,2,0,4\n20,1,5,0"
    assert "both a length and an age" in said(CATCH_AND_SURVEY, text)
    assert rows(CATCH_AND_SURVEY, text, columns={"age": "age"}) == [[1, 5, 0], [2, 0, 4]]


def test_two_tables_sum_to_the_redfish_example(shared):
    files = [shared(f"data/at-length/unit1-redfish-{name}.csv") for name in ("survey", "catch")]
    data = CATCH_AND_SURVEY.validate_data([read(file) for file in files])
    assert data.frame.equals(
        CATCH_AND_SURVEY.validate_data(dataset("unit1-redfish-selection")).frame
    )


def test_two_tables_need_a_year_in_common():
    tables = [read_text(f"length,{y},{y + 1},{y + 2}\n20,1,2,3\n21,4,5,6") for y in (1990, 2000)]
    with pytest.raises(InputError, match="no year in common"):
        CATCH_AND_SURVEY.validate_data(tables)
