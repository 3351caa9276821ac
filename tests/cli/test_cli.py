import json
import subprocess
import sys

import pytest

import explorer as fx
from explorer.cli import main
from tests.helpers import schaefer_stock


@pytest.fixture
def call(capsys):
    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return stop.value.code, *capsys.readouterr()

    return run


def test_fit_prints_one_json_object(call, tmp_path):
    data = schaefer_stock()
    data.loc[[2, 3], "index"] = -9
    data.to_csv(tmp_path / "my stock.csv", index=False, sep=";", decimal=",")
    code, out, err = call("fit", "schaefer", tmp_path / "my stock.csv", "--json")
    result = json.loads(out)
    assert (code, err) == (0, "")
    assert result["parameters"]["r"] == pytest.approx(fx.Schaefer(data).fit().parameters["r"])
    assert result["tables"]["sheet"][2]["index"] is None
    assert result["checks"][1] == {
        "name": "inside_bounds",
        "passed": True,
        "message": "No estimate rests on a bound.",
    }
    assert result["notes"] == ["Read -9 as missing in 2 cells of 'index'."]


def test_years_and_points_give_the_fit_of_a_file_without_the_rest(call, tmp_path):
    data = schaefer_stock()
    data.loc[1, "catch"] = None  # a gap, before the years chosen
    data.to_csv(tmp_path / "all.csv", index=False)
    data.loc[data["year"] == 1990, "index"] = None
    data.query("1984 <= year <= 2005").to_csv(tmp_path / "some.csv", index=False)
    options = "--years", "1984-2005", "--leave-out", "series=index,year=1990"
    chosen = json.loads(call("fit", "schaefer", tmp_path / "all.csv", *options, "--json")[1])
    cut = json.loads(call("fit", "schaefer", tmp_path / "some.csv", "--json")[1])
    assert (chosen["parameters"], chosen["tables"]) == (cut["parameters"], cut["tables"])
    for model in ("von-bertalanffy", "per-recruit", "management-procedures"):
        assert "no series of years" in call("run", model, "--years", "1990-2000")[2]


def test_set_fix_and_free(call):
    options = ["--set", "r=0,35", "--fix", "r", "--free", "initial_depletion", "--json"]
    found = json.loads(call("fit", "fox", *options)[1])["parameters"]
    assert found["r"] == 0.35
    assert found["initial_depletion"] != 1


def test_catch_and_index_may_come_in_two_files(call, tmp_path):
    data = schaefer_stock()
    data[["year", "catch"]].to_csv(tmp_path / "c.csv", index=False)
    data[["year", "index"]][::-1].to_csv(tmp_path / "i.csv", index=False)
    out = call("fit", "schaefer", f"catch={tmp_path}/c.csv", tmp_path / "i.csv", "--json")[1]
    assert json.loads(out)["quantities"] == pytest.approx(fx.Schaefer(data).fit().quantities)


def test_failed_checks_and_impossible_runs_still_exit_0(call):
    code, out, _ = call("fit", "schaefer", "pacific-ocean-perch")
    assert code == 0
    assert "Do not rely on these estimates." in out
    code, out, _ = call("run", "schaefer", "--set", "K=3000", "--json")
    result = json.loads(out)
    assert (code, result["quantities"]["sse"], result["checks"][0]["passed"]) == (0, None, False)


@pytest.mark.parametrize("command", ["models", "datasets"])
def test_listings(call, command):
    listed = json.loads(call(command, "--json")[1])
    text = call(command)[1]
    assert len(listed) > 5
    assert all(one["title"] and one["name"] in text for one in listed)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("fit shaefer", "Did you mean 'schaefer'"),
        ("fit schaefer nowhere.csv", "no file 'nowhere.csv'"),
        ("fit schaefer perch", "pacific-ocean-perch"),
        ("run schaefer --set r=-1", "above zero"),
        ("run schaefer --set r=fast", "'fast'"),
        ("run schaefer --set self=1", "no parameter 'self'"),
        ("run schaefer --set r", "equals sign"),
        ("run schaefer --set index_timing=end", "'start' or 'mid'"),
        ("fit schaefer --fix r --free r", "both"),
        ("fit schaefer --fix x", "no parameter 'x'"),
        ("fit shrinkage", "nothing to estimate"),
        ("run shrinkage simulated-stock", "takes no data"),
    ],
)
def test_bad_input_exits_2_with_one_message(call, arguments, words):
    code, out, err = call(*arguments.split(), "--json")
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert words in err


@pytest.mark.slow
def test_fitting_loads_neither_panel_nor_bokeh():
    script = "import sys, explorer.cli.commands; explorer.Schaefer().fit(); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "explorer.families.production.models" in loaded
    assert not {"panel", "bokeh", "holoviews"} & set(loaded)


@pytest.mark.parametrize("suffix", [".xlsx", ".csv", ".html", ".json"])
def test_export_leaves_one_json_value_on_standard_output(call, tmp_path, suffix):
    path = tmp_path / f"result{suffix}"
    code, out, err = call("fit", "fox", "--export", path, "--json")
    assert (code, json.loads(out)["model"]) == (0, "fox")
    assert str(path) in err
    assert path.stat().st_size > 500


@pytest.mark.parametrize("name", ["result.pdf", "absent/result.csv"])
def test_a_bad_export_is_refused_before_the_work(call, tmp_path, name):
    code, out, err = call("fit", "fox", "absent.csv", "--export", tmp_path / name)
    assert (code, out) == (2, "")
    assert "result." in err


def test_a_refused_run_leaves_no_export_behind(call, tmp_path):
    assert call("run", "fox", "--set", "r=-1", "--export", tmp_path / "a.csv")[0] == 2
    assert list(tmp_path.iterdir()) == []


def test_a_scenario_stands_for_a_model(call, tmp_path):
    saved, table = tmp_path / "saved.json", tmp_path / "other.csv"
    schaefer_stock(years=20).to_csv(table, index=False)
    call("fit", "fox", "pacific-ocean-perch", "--set", "r=0.07", "--fix", "r", "--export", saved)
    result = json.loads(call("run", saved, "--set", "K=300000", "--json")[1])
    assert (result["model"], len(result["tables"]["sheet"])) == ("fox", 36)
    assert (result["parameters"]["r"], result["parameters"]["K"]) == (0.07, 300000)
    result = json.loads(call("fit", saved, table, "--json")[1])
    assert result["parameters"]["r"] == 0.07
    assert result["parameters"]["K"] == pytest.approx(
        fx.Fox(fx.read(table), r=0.07).fix("r").fit().parameters["K"], rel=1e-5
    )


def test_a_workbook_is_fitted_with_progress_on_a_terminal(call, tmp_path, monkeypatch):
    fx.export(fx.Schaefer(), tmp_path / "book.xlsx")
    monkeypatch.setattr("explorer.cli.terminal._PATIENCE", 0)
    assert call("fit", "workbook", tmp_path / "book.xlsx")[2] == ""
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    _, out, err = call("fit", "workbook", tmp_path / "book.xlsx", "--json")
    assert "Fitting:" in err
    best = fx.Schaefer().fit().quantities["sse"]
    assert json.loads(out)["quantities"]["objective"] == pytest.approx(best)


def test_bootstrap_adds_an_interval_for_every_free_parameter_and_quantity(call):
    code, out, _ = call("fit", "schaefer", "--bootstrap", 200, "--seed", 7, "--json")
    result, expected = json.loads(out), fx.Schaefer().bootstrap(200, seed=7).intervals
    assert (code, set(result["intervals"])) == (0, {"r", "K", *result["quantities"]})
    assert result["intervals"]["msy"] == pytest.approx(list(expected["msy"]))
    assert result["checks"][-1]["message"] == "0 of 200 bootstrap refits failed."
    plain = json.loads(call("fit", "schaefer", "--json")[1])
    assert "intervals" not in plain
    headline = fx.Schaefer().fit().intervals["msy"]
    assert plain["headline_intervals"]["msy"] == pytest.approx(list(headline))
    assert "Residual bootstrap" in call("fit", "schaefer", "--bootstrap", 20)[1]


@pytest.mark.parametrize("count", [0, -5, 10**9])
def test_an_impossible_bootstrap_is_refused(call, count):
    code, out, err = call("fit", "schaefer", "--bootstrap", count, "--json")
    assert (code, out) == (2, "")
    assert "Replicates" in err


def test_help_loads_no_numerical_library():
    script = "import sys, explorer.cli.commands; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"numpy", "pandas", "param"} & set(loaded)


@pytest.mark.slow
def test_the_catalogue_loads_no_slow_library():
    listing = "import explorer.{}; print(*sys.modules)"
    script = f"import sys; {listing.format('core.catalogue')}; {listing.format('public')}"
    core, every = subprocess.check_output([sys.executable, "-c", script], text=True).splitlines()
    assert "openpyxl" not in core.split()
    assert not {"scipy.special", "scipy.optimize"} & set(every.split())


def test_python_and_type_checkers_are_offered_the_same_names():
    from explorer import public

    assert sorted(name for name in vars(public) if name[0] != "_") == fx.__all__
    assert all(getattr(fx, name) is getattr(public, name) for name in fx.__all__)
    assert "XSA" in dir(fx)
    assert not hasattr(fx, "Schafer")


def test_large_numbers_in_a_table_are_printed_in_full(call):
    out = call("run", "schaefer", "--set", "K=28078512")[1]
    assert "28078512" in out.split("\n\n")[-1]
    assert "e+0" not in out.split("\n\n")[-1]


def test_fit_gives_a_vpa_s_run_with_its_intervals(call):
    ran, fitted = (json.loads(call(verb, "vpa", "--json")[1]) for verb in ("run", "fit"))
    assert fitted["quantities"] == ran["quantities"]
    low, high = fitted["headline_intervals"]["ssb"]
    assert low < ran["quantities"]["ssb"] < high
