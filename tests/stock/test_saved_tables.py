"""Data of several tables in files, links, scripts and on the command line."""

import json
from pathlib import Path

import pytest

import explorer as fx
from explorer.cli import main
from explorer.stock import link
from explorer.stock.script import script
from explorer.stock.stored_data import same_numbers

SAMPLE = Path(__file__).parent / "samples" / "version-2-tables.json"


@pytest.fixture(scope="module")
def model():
    return fx.load(SAMPLE)


def test_a_version_2_file_of_several_tables_still_opens(model):
    assert model.data.provenance == ("Real: Landings. Your own: CPUE records.",)
    assert list(model.data["cpue"].arrays["cpue"]) == [1.5, 1.25, 1.1]
    assert "CPUE records: Read -9 as missing in 1 cell of 'cpue'." in model.notes


def test_a_link_and_a_script_bring_back_every_table(model):
    written, names = script(model, "unused.json"), {}
    exec(written.code, names)
    assert not written.needs_file
    for found in (names["model"], link.decode(link.encode(model)).model):
        assert same_numbers(found.data, model.data)
        assert found.data.provenance == model.data.provenance


def test_the_command_line_adds_a_table_to_a_scenario(tmp_path, capsys):
    (tmp_path / "a.csv").write_text("year,fish\n1990,40\n1991,55\n")
    with pytest.raises(SystemExit):
        main(["run", str(SAMPLE), f"releases={tmp_path / 'a.csv'}", "--json"])
    notes = json.loads(capsys.readouterr().out)["notes"]
    assert notes[0] == "Real: Landings. Your own: CPUE records, Tag releases."
