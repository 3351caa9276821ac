import pytest

from explorer.data import CATCH_AT_AGE, InputError, read, read_text

CHANGING = [[1990, 1, 5, 0], [1990, 2, 4, 1], [1991, 1, 6, 0], [1991, 2, 3, 1]]
LATER = [[1992, 1, 7, 0], [1992, 2, 2, 0], [1992, 3, 0, 1]]


@pytest.mark.parametrize(
    ("file", "shape", "total"),
    [
        ("field/cod_catch.csv", (56, 10), 12_718_555),
        ("field/cod_weights.csv", (56, 10), None),
        ("field/cod_maturity.csv", (56, 10), None),
        ("field/bluefin.dat", (44, 15), 2_473_144),
        ("field/nscod_catage.dat", (33, 6), 5186.814),
        ("field/nscod_survey.dat", (34, 5), 325.661),
        ("field/nscod_natmort.dat", (33, 6), None),
    ],
)
def test_course_files(shared, file, shape, total):
    frame = CATCH_AT_AGE.validate_data(read(shared(file))).frame
    assert frame.pivot(index="year", columns="age", values="catch").dropna().shape == shape
    assert total is None or frame["catch"].sum() == pytest.approx(total)
    assert frame["plus"].sum() == (56 if file.endswith(".csv") else 0)


def test_one_year_needs_no_year(shared):
    data = CATCH_AT_AGE.validate_data(read(shared("peers/catch_curve_brook_trout/data.csv")))
    assert (data.columns["year"], data.arrays["age"].tolist()) == ((), list(range(7)))


@pytest.mark.parametrize(
    "text",
    [
        "year,1,2,3+\n1990,5,4,\n1991,6,3,\n1992,7,2,0",
        "year,X1,X2,X3.\n1990,5,4,NA\n1991,6,3,NA\n1992,7,2,0",
        "age,1990,1991,1992\n1,5,6,7\n2,4,3,2\n+gp,,,0",
        "year,1,2,2+,3+\n1990,5,,4,\n1991,6,,3,\n1992,7,2,,0",
        "year,1,2+,3\n1990,5,4,\n1991,6,3,\nyear,1,2,3+\n1992,7,2,0",
        "año,edad,captura\n1992,3+,0\n1992,2,2\n1992,1,7\n1990,1,5\n1990,2+,4\n1991,1,6\n1991,2+,3",
    ],
)
def test_a_plus_group_may_change_its_age(rows, text):
    assert rows(CATCH_AT_AGE, text) == CHANGING + LATER


def test_a_matrix_as_r_writes_it(rows):
    assert rows(CATCH_AT_AGE, '"1" "2" "3"\n"1990" 5 4 3\n"1991" 6 5 4')[3] == [1991, 1, 6, 0]


def test_year_classes_become_years(rows):
    assert rows(CATCH_AT_AGE, "cohort,1,2\n1990,5,4\n1991,6,3")[0] == [1991, 1, 5, 0]


def test_the_frame_reads_back_and_edits_are_checked():
    data = CATCH_AT_AGE.validate_data(read_text("year,1,2+\n1990,5,4\n1991,6,3"))
    assert CATCH_AT_AGE.validate_data(data.frame).frame.equals(data.frame)
    assert data.edited({(0, "catch"): "9"}).arrays["plus"].tolist() == [0, 1, 0, 1]
    with pytest.raises(InputError, match=r"row 3: '1\.5' is not a whole age"):
        data.edited({(2, "age"): "1.5"})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("year,1,2\n1990,1,2\n1990,7,2", "cell B3: '7' is a second catch"),
        ("age,catch\n1,5\n2+,4\n3,1", "cell B4: '1' is a catch at an age above"),
    ],
)
def test_refusals(said, text, message):
    assert message in said(CATCH_AT_AGE, text)
