"""A whole stock in Python and on the command line, and its report, tables and script."""

import io
import json
import pickle
import re
import zipfile

import openpyxl
import pandas as pd
import pytest

import explorer as fx
from explorer.app.page.exports import of_stock
from explorer.cli import main
from explorer.sheet import limits
from explorer.stock import stock_file
from explorer.stock.script import stock_script
from explorer.stock.stock import RemovedScenario
from explorer.studies.findings import Table
from tests.helpers import schaefer_stock

NAME = "=Cod <img src=x> '\"\n"


@pytest.fixture(scope="module")
def saved():
    data = schaefer_stock()
    data.attrs.update(title="Made up", kind="simulated")
    stock = fx.Stock(NAME)
    stock.add(fx.XSA())
    stock.add(fx.Fox(data))
    stock.add(fx.Schaefer(data))
    stock.fit()
    stock["fox"].study("bootstrap", replicates=40, seed=7)
    stock["schaefer"].study("projection", years=5, runs=50, seed=3, uncertainty="none")
    stock.kept["Low"] = fx.Schaefer(data, r=0.1)
    stock.removed.append(RemovedScenario("Gone", fx.Fox()))
    return stock_file.dumps(stock)


@pytest.fixture
def stock(saved, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "cod.json").write_text(saved, "utf-8")
    return fx.load("cod.json")


@pytest.fixture
def call(capsys):
    def run(command):
        with pytest.raises(SystemExit) as stop:
            main(command.split())
        out, err = capsys.readouterr()
        return err if stop.value.code else json.loads(out) if "--json" in command else out

    return run


def test_a_stock_comes_back_whole_and_is_saved_over_itself(stock):
    assert list(stock) == ["schaefer", "fox", "xsa"]
    assert stock.results.loc["fox", "msy"] == pytest.approx(stock["fox"].fit.quantities["msy"])
    assert "Made up (simulated)" in repr(stock)
    stock["fox"].model.set(initial_depletion=0.8)
    assert stock.results.loc["fox", "verdict"] == "Out of date."
    fit = stock["fox"].model.fit()
    fx.export(stock, "cod.json")
    again = fx.load("cod.json")
    assert again["fox"].fit.verdict == fit.verdict
    assert (again.name, list(again.kept), again.removed[0].name) == (NAME, ["Low"], "Gone")
    with pytest.raises(fx.InputError, match="holds a whole stock"):
        fx.export(again["fox"].model, "cod.json")
    with pytest.raises(fx.InputError, match="Choose from 'schaefer'"):
        again["pella"]


def test_a_model_brings_its_fit_and_says_what_it_displaces():
    stock, model = fx.Stock(), fx.Schaefer(schaefer_stock())
    fit = model.fit()
    assert stock.add(model).fit is fit
    assert pickle.loads(pickle.dumps(model)).r == model.r
    stock.add(fx.Schaefer())
    assert list(stock) == ["schaefer", "schaefer-2"]
    with pytest.warns(UserWarning, match="put aside"):
        stock.add(fx.Schaefer(schaefer_stock(years=12)))


def test_a_curve_reaches_the_models_that_need_it_and_a_refit_reaches_them_again(tmp_path):
    fish, stock = pd.DataFrame(fx.VonBertalanffy().data.frame.to_dict("list")), fx.Stock("Cod")
    stock.add(fx.XSA())
    growth = stock.add(fx.VonBertalanffy(fish)).model
    assert stock.fit().add(fx.PerRecruit()).model.growth.l_inf == growth.l_inf
    growth.set(t0=-1).fix("t0").fit()
    report = of_stock(".html", stock).decode()
    for words in ("<h2>Biology", "growth curve has been fitted again", "not this stock"):
        assert words in report
    assert stock.update()["per-recruit"].model.growth.t0 == -1
    assert "Out of date" not in repr(stock)
    assert [one.key for one in stock.findings() if one.of_example] == ["xsa"]
    fx.export(stock, path := tmp_path / "cod.json")
    exec(stock_script(stock, str(path)).code, names := {})
    pd.testing.assert_frame_equal(names["stock"].results, stock.results, rtol=1e-4)


def test_the_command_line_lists_fits_and_saves_a_stock(stock, call):
    assert call("run cod.json").strip() == repr(stock)
    assert "--analysis" in call("run cod.json --set r=0.2")
    fox = call("run cod.json --analysis fox --json")
    assert fox["headline_intervals"]["msy"] == list(stock["fox"].fit.intervals["msy"])
    call("run cod.json --analysis fox --set initial_depletion=0.8 --export cod.json")
    before = call("run cod.json --json")["analyses"]
    assert [key for key, one in before.items() if one["out_of_date"]] == ["fox"]
    after = call("fit cod.json --json --export cod.json")["analyses"]["fox"]
    assert after["quantities"]["msy"] == pytest.approx(
        stock["fox"].model.set(initial_depletion=0.8).fit().quantities["msy"], rel=1e-4
    )
    assert (after["out_of_date"], after["studies"][0]["out_of_date"]) == (None, True)
    assert list(fx.load("cod.json").kept) == ["Low"]


def test_the_report_has_every_verdict_study_and_the_advice(stock):
    report = of_stock(".html", stock).decode()
    assert not re.search(r'<script|<img|url\(|@import|(src|href)="(?!data:)|[ "ML,]nan\b', report)
    for words in ("side by side", "Seed: 7", "<h2>Advice", "simulated data", "XSA", "Low"):
        assert words in report
    assert stock["schaefer"].studies[0].findings.summary[:30] in report
    assert "Out of date" not in report
    stock["fox"].model.set(initial_depletion=0.8)
    assert of_stock(".html", stock).decode().count("Out of date") == 4


def test_the_workbook_and_the_zip_have_the_same_tables(stock):
    fx.export(stock, "cod.xlsx")
    book, archive = (
        openpyxl.load_workbook("cod.xlsx"),
        zipfile.ZipFile(io.BytesIO(of_stock(".zip", stock))),
    )
    sheets, files = (
        pd.read_excel("cod.xlsx", "Contents", engine="openpyxl"),
        pd.read_csv(archive.open("contents.csv")),
    )
    assert list(sheets["Holds"]) == list(files["Holds"])
    assert set(sheets["Sheet"]) < set(book.sheetnames)
    assert {"sheet.csv", "xsa_numbers.csv", *files["File"]} <= set(archive.namelist())
    assert files["Holds"].str.contains("Bootstrap").any()
    for table in (
        pd.read_excel("cod.xlsx", "Estimates", engine="openpyxl"),
        pd.read_csv(archive.open("estimates.csv")),
    ):
        row = table.set_index(["Analysis", "Name"]).loc[fx.Fox.title, "msy"]
        assert [row["95% low"], row["95% high"]] == pytest.approx(
            [*stock["fox"].fit.intervals["msy"]]
        )
    live = fx.load("cod.xlsx")
    assert live.quantities["objective"] == pytest.approx(stock["schaefer"].fit.quantities["sse"])


def test_a_live_workbook_stays_small_enough_to_open(stock, monkeypatch):
    monkeypatch.setattr(limits, "MOST_SHEETS", 8)
    fx.export(stock, "cod.xlsx")
    assert "Only in the .zip export" in set(
        pd.read_excel("cod.xlsx", "Contents", engine="openpyxl")["Sheet"]
    )
    assert len(fx.load("cod.xlsx").document.book.sheets) == 8


def test_the_script_gives_the_same_numbers(stock):
    stock.add(fx.Workbook()).model.fit()
    stock["fox"].model.r = 0.5
    fx.export(stock, "cod.json")
    lines, names = stock_script(stock, "cod.json"), {}
    exec(lines.code, names)
    again = names["stock"]
    assert (again.name, lines.needs_file, again["fox"].model.r) == (NAME, True, 0.5)
    pd.testing.assert_frame_equal(again.results, stock.results, rtol=1e-4)
    for key in ("fox", "schaefer"):
        runs = (each[key].studies[0].items for each in (stock, again))
        first, second = ([one.flat() for one in run if isinstance(one, Table)] for run in runs)
        assert first
        for one, other in zip(first, second, strict=True):
            pd.testing.assert_frame_equal(
                one, other, rtol=1e-3, check_dtype=False, check_names=False, check_column_type=False
            )
