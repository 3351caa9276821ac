"""A folder, or a zip of one, loads whole."""

import io
import shutil
import zipfile
from pathlib import Path

import pytest

import explorer as fx
from explorer.data import MAX_BYTES, STOCK_AT_AGE, InputError, read_bytes, suitable
from explorer.data.arguments import from_arguments
from explorer.data.intake import Intake

SAM = Path(__file__).parents[1] / "cases" / "lowestoft-folder-refused"
CLUTTER = {
    "README": "Catches of whiting",
    "catch_notes.txt": "Ask about 2009",
    "run.R": "library(stockassessment)",
    "plots/catch.png": "PNG",
    "__MACOSX/._cn.dat": "\0\5\26",
    "biomass.dat": "Larvae\n101\nSSB\n2003 2004\n1 1 0 1\n-1 -1\n1 5\n1 6\n",
    "empty.csv": "",
    "prices.csv": "Port,Price\nHull,3\nOban,4\n",
}


def fill(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    return folder


@pytest.mark.parametrize("zipped", [False, True])
def test_a_sam_folder_loads_and_lists_what_is_not_used(tmp_path, zipped):
    path = fill(shutil.copytree(SAM, tmp_path / "input"), CLUTTER)
    path = shutil.make_archive(path, "zip", tmp_path, "input") if zipped else path
    table = fx.read(path)
    assert suitable(table)[0] is STOCK_AT_AGE
    typed = from_arguments(STOCK_AT_AGE, [str(path)], {})
    for data in (table, typed, Intake.of(STOCK_AT_AGE, [table]).outcome):
        model = fx.VPA(data, method="exact", terminal_f=0.5, selection=[0.2, 0.6, 1, 1, 1])
        assert model.quantities["ssb"] == pytest.approx(29418, abs=0.5)
    for name in (
        "README",
        "catch_notes.txt",
        "run.R",
        "catch.png",
        "empty.csv",
        "prices",
        "lf.dat",
    ):
        assert name in " ".join(note for note in typed.notes if note.startswith("Did not use"))


def test_a_table_given_by_role_takes_the_place_of_the_folder_s():
    data = from_arguments(STOCK_AT_AGE, [str(SAM), "natural_mortality=0.3"], {})
    assert list(data["natural_mortality"]["value"]) == [0.3]


def test_a_folder_is_joined_for_a_model_of_one_table(tmp_path):
    def series(header, first):
        return "\n".join([f"Year,{header}", *(f"{2000 + i},{first - i}" for i in range(10))])

    files = {"catch.csv": series("Catch", 90), "cpue.csv": series("CPUE", 20)}
    table = fx.read(fill(tmp_path, {**CLUTTER, **files, "results.csv": series("Biomass", 900)}))
    for data in (fx.Schaefer(table).data, Intake.of(fx.Schaefer.schema, [table]).outcome):
        assert [data[name][0] for name in data.columns["index"]] == [20]
        assert "results.csv" in " ".join(data.notes)


def test_jabba_s_folder_offers_its_errors_as_weights():
    data = fx.Schaefer(fx.read(SAM.with_name("errors-file-as-index"))).data
    assert data.columns["index"] == ("NorthLL", "SouthLL")
    assert "can weight an index" in " ".join(data.notes)


@pytest.mark.parametrize("sizes", [[MAX_BYTES + 1], [MAX_BYTES // 2 + 1] * 2])
def test_a_zip_keeps_the_limit_of_size_when_unpacked(sizes):
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for number, size in enumerate(sizes):
            archive.writestr(f"{number}.csv", b"1" * size)
    with pytest.raises(InputError, match="too large: the limit is 20 MB"):
        read_bytes(stream.getvalue(), "input.zip")
