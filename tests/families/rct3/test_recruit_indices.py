import contextlib
import random

import numpy as np
import pytest

from explorer.data import InputError, read_bytes, read_text, suitable
from explorer.families.rct3.data import RECRUIT_INDICES

RCT = """Bay cod, age 1
2 5 2
1990 200 31.5 -11
1991 150 20 0
1992 310 44 12
1993 95 11 3
1994 -11 28 9
spring
SSB
"""
NUMBERS = [
    [1990, 200, 31.5, np.nan],
    [1991, 150, 20, 0],
    [1992, 310, 44, 12],
    [1993, 95, 11, 3],
    [1994, np.nan, 28, 9],
]
ROWS = "".join(RCT.splitlines(keepends=True)[2:7])


def understood(text, name="cod.txt"):
    return RECRUIT_INDICES.validate_data(read_bytes(text.encode(), name))


@pytest.mark.parametrize(
    "text",
    [
        RCT,
        RCT.replace(" ", ","),
        RCT.replace("Bay cod", "1990 1994 bay cod"),
        RCT.replace(" ", "\t").replace(".", ","),
        "\ufeff" + RCT.replace("\n", "\r\n\r\n") + "\x1a",
        RCT.replace("2 5 2", "2, 5, 2   (surveys, years, VPA column)"),
        RCT.replace("spring", "spring    the March survey"),
        f"Bay cod\n2 5 2\n'YC' 'VPA' 'spring' 'SSB'\n{ROWS}",
    ],
)
def test_an_rct3_file_is_read_however_it_is_spaced(text):
    data = understood(text)
    np.testing.assert_array_equal(data.frame, NUMBERS)
    assert data.columns["index"] == ("spring", "SSB")


@pytest.mark.parametrize(
    "header", ["Year class,VPA,IBTS Q1,survey", "yc,Recruits,recruit survey,r_1", "year,R,a,b"]
)
@pytest.mark.parametrize("missing", ["-11", ""])
def test_every_other_column_of_a_table_is_an_index(header, missing):
    text = f"{header}\n{ROWS.replace(' ', ',').replace('-11', missing)}"
    np.testing.assert_array_equal(understood(text).frame, NUMBERS)
    assert suitable(read_text(text))[0] is RECRUIT_INDICES


def test_it_claims_its_own_files_and_not_stock_and_recruits():
    assert suitable(read_text(RCT))[0] is RECRUIT_INDICES
    assert RECRUIT_INDICES not in suitable(read_text("year,ssb,recruits\n1990,5,6\n1991,7,8"))
    assert read_text("a b c\n1 20 2\n2 30 2\n3 35 2").to_frame().shape == (3, 3)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("44 12", "44", "line 5: found 3 values"),
        ("44", "4x", "line 5: '4x' is not a number"),
        ("44", "-4", "line 5: '-4' is negative"),
        ("1993", "1991", "line 6: the year class 1991 is also on line 4"),
        ("2 5 2", "2 6 2", "line 8: 'spring' is not a year class"),
        ("2 5 2", "2 4 2", "line 7: line 2 says there are only 4"),
        ("2 5 2", "two", "line 2: after its title"),
        ("SSB\n", "", "line 8: found 1 name"),
        ("1994 -11 28 9\nspring\nSSB\n", "", "line 6: the file ends here"),
    ],
)
def test_a_fault_is_named_with_its_line(old, new, message):
    with pytest.raises(InputError, match=message):
        understood(RCT.replace(old, new), "cod.rct")


def test_a_damaged_file_is_read_or_refused_in_words():
    chance, read = random.Random(1), 0
    scraps = [
        "",
        " ",
        "\n",
        ",",
        ";",
        "-",
        "0",
        "9999",
        "1e999",
        "x",
        "'",
        "\0",
        "²",
        "٣",
        "#",
        ".",
    ]
    for _ in range(400):
        text = RCT
        for _ in range(chance.randint(1, 3)):
            at = chance.randrange(len(text) + 1)
            text = text[:at] + chance.choice(scraps) + text[at + chance.choice([0, 1, 4, 30]) :]
        with contextlib.suppress(InputError):
            read += len(understood(text, chance.choice(["a.rct", "a.txt"])).frame) > 0
    assert 0 < read < 400
