import json
import random
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest

from explorer.data import (
    CATCH_AT_AGE,
    STOCK_AT_AGE,
    SURVEY_AT_AGE,
    InputError,
    at_age,
    fleet_of,
    read,
    read_bytes,
    read_text,
    suitable,
)
from explorer.data.arguments import from_arguments
from explorer.data.intake import Intake

PEERS = Path(__file__).resolve().parents[4] / "shared" / "peers"
TABLES = ["landings", "catch", "catch_weight", "stock_weight", "natural_mortality", "maturity"]
TABLES += ["f_before_spawning", "m_before_spawning"]
COD = dict(zip(["cn", "cw", "sw", "nm", "mo", "pf", "pm"], TABLES[1:], strict=True))

CATCH = "Catch\n1 2\n2001 2003\n1 3\n1\n10 20 30\n11 21 31\n12 22 32\n"
FLEETS = (
    "Tuning\n102\nTrawl\n2001 2003\n1 1 0 1\n1 2\n2 10 4\n4 10 -9\n0 5 5\n"
    "Survey: Q3\n2003 2004\n1 1 0.5 0.75\n2 3\n1 7 0\n1 NA 9\n"
)
INDEX = "Index\n1\n****\nC:\\STOCK\\A.DAT\n****\n****\nb.dat\n"
TRIALS = 300
MORTALITY = "M\n1 5\n2001 2003\n1 3\n"


def stock(**files):
    return STOCK_AT_AGE.validate_data([read_text(text, f"{n}.dat") for n, text in files.items()])


def peer(name):
    if not (PEERS / name).is_dir():
        pytest.skip("The reference files are not here.")
    return PEERS / name, json.loads((PEERS / name / "expected.json").read_text())["values"]


def check_fleets(fleets, stated):
    assert [fleet.name for fleet in fleets] == [one["name"] for one in stated]
    for fleet, one in zip(fleets, stated, strict=True):
        assert [*fleet.years[[0, -1]], *fleet.ages[[0, -1]]] == one["years"] + one["ages"]
        assert (fleet.start, fleet.end) == (one["start"], one["end"])
        assert np.nansum(fleet.index) == pytest.approx(one["index_sum"], rel=1e-9)
        assert fleet.index[-1] == pytest.approx(one["last_year_index"], rel=1e-9)


@pytest.mark.parametrize(
    ("name", "index"),
    [("herring", "index.txt"), ("haddock", "hadividx.dat"), ("haddock", None), ("cod", None)],
)
def test_real_sets_read_to_the_totals_of_flcore(name, index):
    folder, stated = peer(f"lowestoft_{name}")
    dropped = [read_bytes(file.read_bytes(), file.name) for file in folder.glob("*.dat")]
    data = STOCK_AT_AGE.validate_data(read(folder / index) if index else dropped)
    found = at_age(data)
    for file, table in stated["tables"].items():
        role = COD.get(file.removesuffix(".dat"), TABLES[table["type_code"] - 1])
        values = data[role].arrays["value"] if role[:5] != "catch" and name == "cod" else None
        values = getattr(found, role) if values is None else values  # cod's run a year longer
        assert values.size == table["cells"]
        assert values.sum() == pytest.approx(table["sum"], rel=1e-9)
    landed = (found.catch * found.catch_weight).sum()
    assert landed == pytest.approx(stated["catch_numbers_times_weight_sum"], rel=1e-8)
    check_fleets(found.fleets, stated.get("fleets", []))
    assert index or suitable(*dropped)[0] is STOCK_AT_AGE


def test_a_tuning_file_alone_is_a_survey():
    folder, stated = peer("lowestoft_plaice_tuning")
    fleet = fleet_of(SURVEY_AT_AGE.validate_data(read(folder / "ple4_ISIS.txt")), "BTS-ISIS")
    check_fleets([fleet], stated["fleets"])
    assert np.isnan(fleet.index).sum() == 2


def test_the_plaice_tables_take_their_seasons_from_the_list_of_fleets():
    folder, _ = peer("xsa_ple4")
    given = {"catch": "data", "fleets": "fleets", "natural_mortality": "m"}
    arguments = [f"{role}={folder / name}.csv" for role, name in given.items()]
    found = at_age(from_arguments(STOCK_AT_AGE, arguments, {}))
    assert found.catch.shape == (61, 10)
    assert found.plus_group
    assert [(f.name, f.start, f.end) for f in found.fleets][2::3] == [
        ("sns", 0.66, 0.75),
        ("ibts_q1", 0.1038277, 0.1038277),
    ]


def test_catches_are_divided_by_effort_and_codes_are_missing():
    trawl, survey = at_age(stock(a=CATCH, b=FLEETS)).fleets
    np.testing.assert_array_equal(trawl.index, [[5, 2], [2.5, np.nan]])
    np.testing.assert_array_equal(survey.index, [[7, 0], [np.nan, 9]])
    assert (list(trawl.effort), survey.name, survey.timing) == ([2, 4], "Survey: Q3", 0.625)


@pytest.mark.parametrize(
    ("body", "last_year"),
    [
        ("1\n1 1 1\n2 2 2\n.3 .2\n.1\n", [0.3, 0.2, 0.1]),
        ("2\n0,3\t0,2\t1D-1 young fish die\n", [0.3, 0.2, 0.1]),
        ("2\n0.3, 0.2, 0.1,\n", [0.3, 0.2, 0.1]),
        ("3\n0.25\n", [0.25] * 3),
        ("5\n0.1\n0.2\n0.4\n", [0.4] * 3),
    ],
)
def test_every_format_code(body, last_year):
    assert list(at_age(stock(a=CATCH, b=MORTALITY + body)).natural_mortality[-1]) == last_year


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("11 21 31", "11 21", "line 7: the row for 2002 needs 3 numbers, and has 2"),
        ("21", "2l", "line 7: '2l' is not a number"),
        ("31", "3,1-", "line 7: '3,1-' is not a number"),
        ("21", "-21", "line 7: -21 is negative"),
        ("21", "2,100", "line 7: '2,100' can be read two ways"),
        ("12 22 32", "", "line 7: the file ends here, before the row for 2003"),
        ("2001 2003", "2003 2001", "line 3: '2003 2001' is not a first and a last year"),
        ("3\n1\n", "3\n7\n", "line 5: the format code '7'"),
    ],
)
def test_errors_name_the_file_and_line(old, new, message):
    with pytest.raises(InputError, match=f"a.dat, {message}"):
        stock(a=CATCH.replace(old, new))


def test_a_column_of_years_is_not_read_as_catches_or_effort():
    with pytest.raises(InputError, match=r"a\.dat, line 6: each row starts with its year"):
        stock(a="Catch\n1 2\n2001 2002\n1 2\n1\n2001 10 20\n2002 11 21\n")
    with pytest.raises(InputError, match=r"b\.dat, line 14: each row starts with its year"):
        stock(a=CATCH, b=FLEETS.replace("1 7 0\n1 NA", "2003 1 7 0\n2004 1 NA"))


def test_a_row_of_another_length_is_named():
    assert "Line 7 differs in length" in " ".join(stock(a=CATCH.replace("21", "21 21")).notes)


def test_a_catch_file_serves_a_catch_curve():
    assert CATCH_AT_AGE.validate_data(read_text(CATCH)).arrays["catch"].sum() == 189


def test_an_uploaded_index_file_reaches_no_file_on_disk(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.dat").write_text(CATCH)
    (tmp_path / "b.dat").write_text(MORTALITY + "3\n0.7\n")
    (tmp_path / "index.dat").write_text(INDEX)
    assert at_age(STOCK_AT_AGE.validate_data(read("index.dat"))).natural_mortality[0, 0] == 0.7
    for name in ("b.dat", str(tmp_path / "b.dat"), f"../{tmp_path.name}/b.dat"):
        upload = read_bytes(INDEX.replace("b.dat", name).encode(), str(tmp_path / "index.dat"))
        with pytest.raises(InputError, match="only lists other files"):
            Intake.of(STOCK_AT_AGE, [upload])
        data = Intake.of(STOCK_AT_AGE, [upload, read_text(CATCH, "a.dat")]).outcome
        assert list(data.tables) == ["catch"]
        assert "'b.dat', which did not come with it" in " ".join(data.notes)
    (tmp_path / "b.dat").unlink()
    with pytest.raises(InputError, match=r"index\.dat, line 7: there is no file 'b\.dat'"):
        STOCK_AT_AGE.validate_data(read("index.dat"))


@pytest.mark.slow
def test_damaged_files_are_read_or_refused_in_words():
    chance, read_well = random.Random(1), 0
    scraps = ["", "\n", " ", ",", "-1", "0", "1e99", "1e-320", "1e999", "x", "NA", "9999", "0.5"]
    for _ in range(TRIALS):
        files = {"a": CATCH, "b": MORTALITY + "2\n1 2 3\n", "c": FLEETS, "index": INDEX}
        name = chance.choice("aabccc") if chance.random() < 0.9 else "index"
        for _ in range(chance.randint(1, 3)):
            text, at = files[name], chance.randrange(len(files[name]))
            files[name] = text[:at] + chance.choice(scraps) + text[at + chance.randint(0, 4) :]
        with suppress(InputError):
            assert np.isfinite(at_age(stock(**files)).catch).all()
            read_well += 1
    assert 0 < read_well < TRIALS
