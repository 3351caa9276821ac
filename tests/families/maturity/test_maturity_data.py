import pytest
from hypothesis import given
from hypothesis import strategies as st

from explorer.data import InputError, read, read_text
from explorer.families.maturity.data import MATURITY

ANSWERS = ["0 1", "no yes", "FALSE TRUE", "I M", "inmaduro maduro", "non oui", "não sim"]


@given(st.lists(st.tuples(st.integers(1, 300), st.booleans())), st.sampled_from(ANSWERS))
def test_single_fish_round_trip(rows, fish, answers):
    fish = [(40, True), *fish]
    lines = (f"{length},{answers.split()[mature]}" for length, mature in fish)
    assert rows(MATURITY, "talla,madurez\n" + "\n".join(lines)) == list(map(list, fish))


@pytest.mark.parametrize(
    "text",
    [
        "age,mature,total\n1,0,5\n2,3,4\n3,0,0",
        "age,n mature,n\n1,0,5\n2,3,4",
        "edad,maduros,inmaduros\n1,0,5\n2,3,1",
        "age,% mature,n\n1,0,5\n2,75,4",
        "age,maturity,total\n1,0,5\n2,0.75,4",
    ],
)
def test_counts(rows, text):
    assert rows(MATURITY, text) == [[1, 0, 5], [2, 3, 4]]


@pytest.mark.parametrize(
    ("text", "mature"),
    [
        ("age,mature,n\n1,no,5\n1,yes,4", None),
        ("age,mature,freq\n1,0,5\n1,1,4", None),
        ("age,maturity,n\n1,1,5\n1,2,4", [2]),
    ],
)
def test_a_row_may_stand_for_several_like_fish(rows, text, mature):
    assert rows(MATURITY, text, mature=mature) == [[1, 0, 5], [1, 4, 4]]


def test_stages_are_listed_until_they_are_mapped():
    table = read_text("length,stage\n20,II\n30,IV\n25,I\n35,iv")
    preview = MATURITY.preview(table)
    assert (preview.stages, preview.mature, preview.data) == (("I", "II", "IV"), (), None)
    assert "'I', 'II', 'IV'" in preview.error
    preview = MATURITY.preview(table.choose(mature="iii, iv"))
    assert (preview.stages, preview.mature) == (("I", "II", "IV"), ("IV",))
    assert preview.data.arrays["mature"].tolist() == [0, 1, 0, 1]
    assert preview.data.edited({(0, "mature"): "yes"}).arrays["mature"][0] == 1
    with pytest.raises(InputError, match="row 1: '3' is not 0 or 1"):
        preview.data.edited({(0, "mature"): "3"})


def test_a_first_row_without_numbers_is_not_the_header(rows, said):
    text = "length,mature\nNA,no\n20,no\n30,yes"
    assert rows(MATURITY, text) == [[20, 0], [30, 1]]
    assert "Left out row 2" in said(MATURITY, text)


def test_a_row_needs_a_length_or_an_age(rows):
    text = "length,age,mature\n20,,0\n,3,1\n,,1\n30,4,1"
    assert rows(MATURITY, text) == [[20, None, 0], [None, 3, 1], [30, 4, 1]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("age,maturity\n1,1\n2,2", "has the stages '1', '2'"),
        ("age,stage\n1,0\n2,1", "has the stages '0', '1'"),
        ("age,maturity,n\n1,1,5\n2,2,7", "has the stages '1', '2'"),
        ("age,maturity\n1,immature\n2,spent", "cell B3: 'spent'"),
        ("age,mature\n1,0.1\n2,0.5", "cell B2: '0.1' looks like a proportion"),
        ("age,mature,total\n1,6,5\n2,1,4", "cell B2: '6' is more than"),
        ("weight,mature\n1,0\n2,1", "found no length or age"),
    ],
)
def test_refusals(said, text, message):
    assert said(MATURITY, text).startswith("Refused")
    assert message in said(MATURITY, text)


def test_published_abalone(shared):
    assert len(MATURITY.validate_data(read(shared("peers/maturity_tasab/data.csv"))).frame) == 715
