import pytest
from hypothesis import given
from hypothesis import strategies as st

from explorer.data import InputError, parse_number


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ("0,25", 0.25),
        ("0,250", 0.25),
        (" .5 ", 0.5),
        ("5.", 5),
        ("1.234", 1.234),
        ("1 200", 1200),
        ("1\u202f200,5", 1200.5),
        ("1'200", 1200),
        ("1,200.5", 1200.5),
        ("1.200,5", 1200.5),
        ("1,200,000", 1.2e6),
        ("12,00,000", 1.2e6),
        ("1e3", 1000),
        ("1,5E−2", 0.015),
        ("−2", -2),
    ],
)
def test_numbers_as_people_type_them(text, number):
    assert parse_number(text) == number


@pytest.mark.parametrize("text", ["", "abc", "nan", "inf", "1e999", "1_0", "1 2", "1,2,3", "10²"])
def test_what_is_not_a_number_is_quoted(text):
    with pytest.raises(InputError, match=f"'{text}' is not a number"):
        parse_number(text)


def test_a_doubtful_comma_is_refused():
    with pytest.raises(InputError, match=r"1\.2 or 1200"):
        parse_number("1,200")


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_any_float_survives(number):
    assert parse_number(repr(number)) == number
