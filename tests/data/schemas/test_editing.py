import numpy as np
import pytest

from explorer.data import CATCH_AND_INDEX, InputError, dataset


@pytest.fixture(scope="module")
def data():
    return CATCH_AND_INDEX.validate_data(dataset("simulated-stock"))


def test_an_edit_makes_a_marked_copy(data):
    edited = data.edited({(0, "catch"): "1,5"}).edited({(1, "survey"): ""})
    assert edited.frame["catch"][0] == 1.5
    assert np.isnan(edited.frame["survey"][1])
    assert data.frame["catch"][0] == 400
    assert (edited.about.name, edited.about.title) == ("", data.about.title + " (edited)")
    assert (edited.about.truth, edited.units) == (data.about.truth, data.units)


def test_rows_past_the_end_continue_the_years(data):
    frame = data.edited({(30, "catch"): "5", (31, "catch"): "6", (31, "survey"): "7"}).frame
    np.testing.assert_array_equal(frame.tail(2), [[2021, 5, np.nan], [2022, 6, 7]])


def test_a_pasted_block_settles_its_own_decimal_mark(data):
    assert data.edited({(0, "catch"): "1,200", (0, "survey"): "0.5"}).frame["catch"][0] == 1200


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ({(2, "catch"): "lots"}, "'catch' in 1993: 'lots' is not a number"),
        ({(2, "catch"): "-5"}, "'catch' in 1993: '-5' is negative"),
        ({(2, "catch"): "1,200"}, "'catch' in 1993: '1,200' could be"),
        ({(2, "catch"): ""}, "no catch for 1993"),
        ({(2, "year"): "1992"}, "'1992' comes twice"),
        ({(2, "year"): ""}, "cannot be empty"),
        ({(32, "catch"): "1"}, "no catch for 2021"),
        ({(2, "biomass"): "1"}, "cannot be edited"),
        ({(10**9, "catch"): "1"}, "no row"),
    ],
)
def test_bad_edits(data, cells, message):
    with pytest.raises(InputError, match=message):
        data.edited(cells)
