"""Length classes as people write them, and what is asked when they leave a doubt."""

import numpy as np
import pytest

from explorer.data import InputError, read_text
from explorer.data.kinds.length_classes import Reading, lengths_of, position
from explorer.data.kinds.length_frequency import LENGTH_FREQUENCY


def understood(text):
    return LENGTH_FREQUENCY.validate_data(read_text(text.replace("|", "\n")))


@pytest.mark.parametrize(
    "text",
    [
        "length from (cm),1990,1991,1992|20,1,4,7|25,2,5,8|30,3,6,9",
        "year/length mid (cm),22.5,27.5,32.5|1990,1,2,3|1991,4,5,6|1992,7,8,9",
        "length mid (mm),1990,1991,1992|225,1,4,7|275,2,5,8|325,3,6,9",
        "year,20-24,25–29,30-34|1990,1,2,3|1991,4,5,6|1992,7,8,9",
        "year,<25,25-30,30+|1990,1,2,3|1991,4,5,6|1992,7,8,9",
        "length,1990,1991,1992|<25,1,4,7|25,2,5,8|30+,3,6,9",
        "year,lower,upper,n|"
        + "|".join(f"{1990 + i // 3},{20 + i % 3 * 5},{25 + i % 3 * 5},{i + 1}" for i in range(9)),
    ],
)
def test_every_layout_gives_the_same_classes_with_nothing_asked(text):
    data = understood(text)
    seen = lengths_of(data, Reading())
    assert position(data) is not None
    assert seen.years.tolist() == [1990, 1991, 1992]
    assert seen.edges == pytest.approx([20, 25, 30, 35])
    assert seen.numbers.ravel().tolist() == list(range(1, 10))


@pytest.mark.parametrize(
    ("labels", "reading", "edges"),
    [
        ((20, 22, 24, 28), Reading(), [20, 22, 24, 28, 32]),
        ((20, 22, 24, 28), Reading(empty_gaps=True), [20, 22, 24, 26, 28, 30]),
        ((21, 23, 26, 33), Reading(midpoints=True), [20, 22, 24, 28, 38]),
        ((200, 220, 240, 260), Reading(millimetres=True), [20, 22, 24, 26, 28]),
        (("20-21", "22-23", "26-29", "30-39"), Reading(), [20, 22, 24, 26, 30, 40]),
    ],
)
def test_one_sample_in_uneven_classes(labels, reading, edges):
    down = "length,number|" + "|".join(f"{label},3" for label in labels)
    across = f"length,{','.join(map(str, labels))}|number,3,3,3,3"
    for text in (down, across):
        seen = lengths_of(understood(text), reading)
        assert seen.edges == pytest.approx(edges)
        assert (seen.numbers.sum(), seen.dated) == (12, False)


def test_a_year_with_no_samples_is_empty_and_marked():
    seen = lengths_of(understood("year,20,25,30|1990,1,2,3|1991,0,0,0|1993,1,,3"), Reading())
    assert seen.sampled.tolist() == [True, False, False, True]
    assert seen.rebinned(np.array([20, 22.5, 35]))[0] == pytest.approx([0.5, 5.5])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("length,n|05-Sep,1|Oct-14,2|15-19,3|20-24,3", "A2: '05-Sep' is a date"),
        ("year,2026-05-09,15-19,20-24|1990,1,2,3|1991,1,2,3", "B1: '2026-05-09' is a date"),
        ("length,n|46151,1|15-19,3|20-24,3", "A2.*is a date"),
        ("length,n|10-20,1|15-25,3|30-34,3", "A3.*overlaps"),
        ("length,n|10,1|15+,3|30,3", "A3.*not the last"),
        ("length,n|10,1|10,3|30,3", "B3.*second number"),
        ("length,n|10,0|20,0|30,0", "no fish"),
        ("length (inches),n|10,1|20,5|30,1", "cm or mm"),
    ],
)
def test_bad_classes_are_refused_with_their_place(text, message):
    with pytest.raises(InputError, match=message):
        understood(text)
