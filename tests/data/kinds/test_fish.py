import time

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from explorer.data import AGE_AND_LENGTH, FEMALE, LENGTH_AND_WEIGHT, MALE, read, read_text

FISH = st.tuples(st.integers(0, 400), st.integers(1, 9999), st.sampled_from([FEMALE, MALE, None]))
LANGUAGES = [
    (["Age", "TL (cm)", "Sex"], "F", "M"),
    (["edad", "talla_cm", "sexo"], "H", "M"),
    (["Âge", "Longueur (cm)", "Sexe"], "femelle", "mâle"),
    (["idade", "comprimento [cm]", "sexo"], "Fêmea", "Macho"),
    (["age_years", "fork length in cm", "gender"], "♀", "♂"),
]


@given(
    st.lists(FISH, min_size=2, max_size=20),
    st.sampled_from(LANGUAGES),
    st.sampled_from([(",", "."), (";", ","), ("\t", ".")]),
    st.permutations(range(3)),
)
def test_single_fish_round_trip(rows, fish, language, marks, order):
    (headers, female, male), (separator, decimal) = language, marks
    fish = [[age / 4, length / 10, sex] for age, length, sex in [(4, 100, MALE), *fish]]
    spelled = {FEMALE: female, MALE: male, None: ""}
    lines = [headers, *([f"{age:g}", f"{length:g}", spelled[sex]] for age, length, sex in fish)]
    text = "\n".join(separator.join(line[i] for i in order) for line in lines)
    assert rows(AGE_AND_LENGTH, text.replace(".", decimal)) == fish


@pytest.mark.parametrize(
    ("written", "sexes", "note"),
    [
        ("1 2 9", [FEMALE, MALE, None], "assumed that 1 is female and 2 is male"),
        ("0 1 1", [FEMALE, MALE, MALE], "assumed that 0 is female and 1 is male"),
        ("F M H", [FEMALE, MALE, None], "'H' in 'sex' as of unknown sex"),
        ("hembra MALE juvenile", [FEMALE, MALE, None], "'juvenile'"),
    ],
)
def test_what_is_assumed_of_sex_is_said(rows, said, written, sexes, note):
    text = "length,weight,sex\n" + "\n".join(f"20,5,{sex}" for sex in written.split())
    assert [row[2] for row in rows(LENGTH_AND_WEIGHT, text)] == sexes
    assert note in said(LENGTH_AND_WEIGHT, text)


@pytest.mark.parametrize(
    ("text", "expected", "note"),
    [
        ("age,len\n1,20-24\n2,25-29", [[1, 22], [2, 27]], "midpoints"),
        ("age,length from\n0,0\n1,5\n2,15", [[0, 2.5], [1, 7.5], [2, 17.5]], "added 2.5"),
        ("age,len\n1,5\n1,10\n2,15\n2,20", [[1, 5], [1, 10], [2, 15], [2, 20]], "as given"),
        ("age,len\n1,5\n2,9\n3+,12", [[1, 5], [2, 9]], "true ages are unknown"),
        ("age,len\n0+,5\n1+,9\n2+,12", [[0, 5], [1, 9], [2, 12]], "'0+' in 'age' as 0"),
        ("age,len\n1,5\n2,\n2,0\n3,9", [[1, 5], [3, 9]], "2 rows with no value for 'length'"),
        ("age,len,n\n1,5,2\n2,8,0", [[1, 5, 2]], "'n' as the number of fish"),
        ("Number,age,len\n" + "7,1,5\n8,1,5\n9,1,5\n10,1,5", [[1, 5]] * 4, "Did not use 'Number'"),
        ("age (months),len\n6,5\n18,9", [[6, 5], [18, 9]], "not converted"),
        ("1,20\n2,30\n3,35", [[1, 20], [2, 30], [3, 35]], "no header"),
    ],
)
def test_what_is_assumed_of_ages_and_lengths_is_said(rows, said, text, expected, note):
    assert rows(AGE_AND_LENGTH, text) == expected
    assert note in said(AGE_AND_LENGTH, text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("age,len\n1,5\n2,7\n3,abc", "cell B4: 'abc' is not a number"),
        ("age,len\n1,5\n-2,7\n3,8", "cell A3: '-2' is negative"),
        ("age,len\n1,5\n2,1e308", "cell B3: '1e308' is too large"),
        ("age,len,sex\n1,5,F\n2,7,Q", "cell C3: 'Q' is not a known sex"),
        ("age,TL,FL\n1,5,4\n2,7,6", "'TL', 'FL' could each be the length"),
        ("1,20,4\n2,30,3\n3,35,9", "too many columns"),
    ],
)
def test_refusals(said, text, message):
    assert said(AGE_AND_LENGTH, text).startswith("Refused")
    assert message in said(AGE_AND_LENGTH, text)


def test_edits_take_words_and_do_not_move_the_classes_again():
    data = AGE_AND_LENGTH.validate_data(read_text("age,length from (mm),sex\n1,10,F\n2,20,F"))
    edited = data.edited({(1, "sex"): "macho"})
    assert edited.frame.to_numpy().tolist() == [[1, 15, FEMALE], [2, 25, MALE]]
    assert (edited.units["length"], edited.columns["count"]) == ("mm", ())


@pytest.mark.parametrize(("case", "fish"), [("growth_lata", 358), ("growth_spot", 403)])
def test_published_growth_files(shared, case, fish):
    assert len(AGE_AND_LENGTH.validate_data(read(shared(f"peers/{case}/data.csv"))).frame) == fish


def test_a_hundred_thousand_fish_are_read_quickly():
    random = np.random.default_rng(1)
    ages, lengths = random.integers(0, 20, 100_000), random.uniform(5, 150, 100_000).round(1)
    text = pd.DataFrame({"sex": "F", "age": ages, "length": lengths}).to_csv(index=False)
    start = time.process_time()
    data = AGE_AND_LENGTH.validate_data(read_text(text))
    assert time.process_time() - start < 3  # about 0.7 s; the rest is for slow machines
    np.testing.assert_array_equal(data.arrays["length"], lengths)


@pytest.mark.parametrize(
    "text",
    [
        "age;length;sex\n1.0;20.5;1.0\n2.0;30.5;2.0\n3.0;35.5;1.0",
        "age;length\n0.5;20.5\n2+;30.5\n3.5;35.5",
    ],
)
def test_codes_and_ages_read_alike_with_a_decimal_comma(rows, text):
    expected = rows(AGE_AND_LENGTH, text)
    assert len(expected) == 3
    assert rows(AGE_AND_LENGTH, text.replace(".", ",")) == expected
