import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from explorer.data import AGE_AND_LENGTH, CATCH_AT_AGE, read_text

COUNTS = st.lists(st.lists(st.integers(0, 999), min_size=4, max_size=4), min_size=3, max_size=8)


@given(COUNTS, st.sampled_from(["{}", "age{}", "Age {}", "X{}", "A{}"]), st.booleans())
def test_catch_at_age_round_trip(rows, counts, heading, turned):
    ages = [heading.format(age) for age in ("0", "1", "2", "3+")]
    years = range(1990, 1990 + len(counts))
    table = pd.DataFrame(counts, pd.Index(years, name="year"), pd.Index(ages, name="age"))
    assert rows(CATCH_AT_AGE, (table.T if turned else table).to_csv()) == [
        [year, age, catch, age == 3]
        for year, row in zip(years, counts, strict=True)
        for age, catch in enumerate(row)
    ]


@given(COUNTS, st.booleans(), st.booleans())
def test_length_by_age_round_trip(rows, counts, turned, named):
    counts = [[1, 2, 3, 5], *counts]
    lengths = range(20, 20 + 5 * len(counts), 5)
    table = pd.DataFrame(counts, lengths, [1, 2, 3, 4])
    if named:
        table = table.rename_axis(index="Length (cm)", columns="Age")
    assert sorted(rows(AGE_AND_LENGTH, (table.T if turned else table).to_csv())) == sorted(
        [age, length, count]
        for length, row in zip(lengths, counts, strict=True)
        for age, count in enumerate(row, start=1)
        if count
    )


def test_classes_totals_blanks_and_a_plus_group():
    text = "Length (cm),1,2,3+,Total\n<20,1,,,1\n20-24,3,,0,3\n25-29,1,4,1,6\nTotal,5,4,1,10"
    data = AGE_AND_LENGTH.validate_data(read_text(text))
    assert data.frame.to_numpy().tolist() == [[1, 22, 3], [1, 27, 1], [2, 27, 4]]
    assert data.units["length"] == "cm"
    assert "'3+': its true ages are unknown" in " ".join(data.notes)


def test_a_table_may_be_by_sex(rows):
    text = "sex,length,1,2\nF,20,1,2\nM,20,0,1"
    assert rows(AGE_AND_LENGTH, text) == [[1, 20, 1, 1], [2, 20, 1, 2], [2, 20, 2, 1]]


def test_a_frame_may_be_wide():
    frame = pd.DataFrame([[5, 3], [6, 2]], index=[1990, 1991], columns=[1, 2])
    assert CATCH_AT_AGE.validate_data(frame).arrays["catch"].tolist() == [5, 3, 6, 2]


@pytest.mark.parametrize(
    ("schema", "text", "message"),
    [
        (CATCH_AT_AGE, "year,A1,A2\n1990,1,x\n1991,2,3", "cell C2: 'x'"),
        (CATCH_AT_AGE, "age,1990,1991,1992\n1,5,6,7\n2,3,2,x\n3,1,1,1", "cell D3: 'x'"),
        (CATCH_AT_AGE, "year,1,2,3-5\n1990,1,2,3\n1991,1,2,3", "cell D1: '3-5'"),
        (CATCH_AT_AGE, "length,1990,1991,1992\n1,5,6,7\n2,3,2,1", "found no age"),
        (AGE_AND_LENGTH, "year,1,2,3\n1990,5,6,7\n1991,3,2,1", "found no age"),
        (AGE_AND_LENGTH, "Age,1,2,3\n20,1,0,0\n25,0,1,1", "Head it 'length/age'"),
    ],
)
def test_refusals(said, schema, text, message):
    assert said(schema, text).startswith("Refused")
    assert message in said(schema, text)
