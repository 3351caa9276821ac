"""An export replaces no data, and a write that fails leaves the old file whole."""

import errno
import os
import stat
from pathlib import Path

import pandas as pd
import pytest

import explorer as fx
from explorer.cli import main
from explorer.stock import files, scenario
from tests.data.kinds.test_lowestoft import CATCH, INDEX, MORTALITY
from tests.helpers import schaefer_stock

REFUSED = "data were read from that file"
posix = pytest.mark.skipif(os.name != "posix", reason="Links and modes are those of POSIX.")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    data = schaefer_stock()
    data.to_csv("stock.csv", index=False)
    data[["year", "catch"]].to_csv("catch.csv", index=False)
    data[["year", "index"]].to_csv("index.csv", index=False)
    with pd.ExcelWriter("stock.xlsx") as book:
        data.to_excel(book, sheet_name="Data", index=False)
        pd.DataFrame({"note": ["Mine"]}).to_excel(book, sheet_name="Notes")
    Path("ages").mkdir()
    Path("ages/cn.csv").write_text(CATCH)
    Path("ages/nm.csv").write_text(MORTALITY + "3\n0.7\n")
    Path("ages/list.csv").write_text(INDEX.replace("A.DAT", "CN.CSV").replace("b.dat", "nm.csv"))
    return tmp_path


def contents():
    return {file: file.read_bytes() for file in Path().rglob("*") if file.is_file()}


@pytest.mark.parametrize(
    ("command", "target"),
    [
        ("schaefer stock.xlsx", "stock.xlsx"),
        ("schaefer stock.xlsx#Data", "ages/../stock.xlsx"),
        ("schaefer catch=catch.csv index=index.csv --years 1995-2010", "index.csv"),
        ("vpa catch=ages/cn.csv@no-plus", "ages/cn.csv"),
        ("vpa ages", "ages/nm.csv"),
        ("vpa ages/list.csv", "ages/nm.csv"),
        ("vpa ages/list.csv", "ages/list.csv"),
    ],
)
def test_the_command_line_refuses_before_it_fits(command, target, capsys, monkeypatch):
    monkeypatch.setattr("explorer.cli.results.show_fit", lambda *_: pytest.fail("It went on."))
    before = contents()
    with pytest.raises(SystemExit, match="2"):
        main(["fit", *command.split(), "--export", target])
    assert REFUSED in capsys.readouterr().err
    assert contents() == before


def edited():
    return fx.Schaefer(fx.Schaefer(fx.read("stock.csv")).data.edited({(0, "catch"): "5"}))


def with_a_part():
    fx.VonBertalanffy().data.frame.to_csv("stock.csv", index=False)
    return fx.AgeStructuredProduction(growth=fx.VonBertalanffy(fx.read("stock.csv")))


@pytest.mark.parametrize(
    "make", [edited, with_a_part, lambda: fx.Fox.following(edited().leave_out(row=3))]
)
def test_data_are_safe_wherever_they_have_gone(make, monkeypatch):
    model = make()
    monkeypatch.chdir("ages")
    with pytest.raises(fx.InputError, match=REFUSED):
        fx.export(model, "../stock.csv")
    fx.export(model, "stock.csv")


def test_a_workbook_is_not_replaced_by_its_model(folder):
    fx.export(fx.Schaefer(), "book.xlsx")
    book = fx.load("book.xlsx").with_cells({"Z1": 1})
    with pytest.raises(fx.InputError, match=REFUSED):
        fx.export(book, "book.xlsx")
    assert folder.name not in scenario.dumps(book)


def test_a_scenario_holds_no_path_and_is_saved_over_itself(folder):
    fx.export(fx.VPA(fx.read("ages")), "work.json")
    assert folder.name not in Path("work.json").read_text()
    fx.export(fx.Schaefer(fx.read("stock.csv")), "work.json")
    fx.export(fx.load("work.json").set(r=0.123), "work.json")
    assert fx.load("work.json").r == 0.123


@posix
@pytest.mark.parametrize("link", [os.symlink, os.link])
def test_a_link_is_the_same_file(link):
    link("stock.csv", "other.csv")
    for source, target in (("stock.csv", "other.csv"), ("other.csv", "stock.csv")):
        with pytest.raises(fx.InputError, match=REFUSED):
            fx.export(fx.Schaefer(fx.read(source)), target)


def test_a_failed_write_leaves_the_old_file_and_no_other(monkeypatch):
    def full(_descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    before = contents()
    monkeypatch.setattr(os, "fsync", full)
    for name in ("stock.csv", "new.json"):
        with pytest.raises(fx.InputError, match="no space left"):
            fx.export(fx.Schaefer(), name)
    assert contents() == before


@posix
def test_a_write_follows_a_link_and_keeps_the_mode():
    Path("stock.csv").chmod(0o640)
    Path("link.csv").symlink_to("stock.csv")
    files.write("link.csv", b"new")
    assert Path("link.csv").is_symlink()
    assert Path("stock.csv").read_bytes() == b"new"
    assert stat.S_IMODE(Path("stock.csv").stat().st_mode) == 0o640
