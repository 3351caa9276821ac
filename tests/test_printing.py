"""Printing to a pipe that has few characters, as on Windows."""

import io
import os
import subprocess
import sys
from contextlib import contextmanager, redirect_stderr, redirect_stdout

import pandas as pd
import pytest

import explorer as fx
from explorer.cli import main
from explorer.core.catalogue import CATALOGUE
from explorer.core.estimable import EstimableModel
from explorer.data.printing import printable
from tests.helpers import schaefer_stock

ENCODINGS = "cp1252", "cp437", "cp850", "ascii"
NAMES = ["調査", "Съёмка"]


@contextmanager
def pipe(encoding):
    """Gives a function that reads what has been written."""
    stream = io.TextIOWrapper(io.BytesIO(), encoding, newline="\n", write_through=True)
    with redirect_stdout(stream), redirect_stderr(stream):
        # Typer takes ASCII for a mistake, and writes UTF-8.
        yield lambda: stream.buffer.getvalue().decode(encoding.replace("ascii", "utf-8"))


def shown(encoding, *things):
    with pipe(encoding) as written:
        print(*things, things)
        return written()


def print_everywhere(*makers):
    """Each thing is made once the output is a pipe, and printed with the tables that it offers."""
    for encoding in ENCODINGS:
        with pipe(encoding) as written:
            for make in makers:
                print(thing := make(), [thing])
                for name in dir(type(thing)) + list(getattr(thing, "__dict__", ())):
                    if name[0] != "_" and isinstance(part := getattr(thing, name, 0), pd.DataFrame):
                        print(part)
            assert written().strip()


@pytest.mark.parametrize(
    ("encoding", "text", "expected"),
    [
        ("cp1252", "L∞ of año, σ ≤ 2 × 10⁻³", "Linf of año, sigma <= 2 × 10^-3"),
        ("cp1252", "10¹⁴, χ²", "10^14, chi²"),
        ("cp437", "L∞ and t₀ – λ", "L∞ and t0 - lambda"),
        ("ascii", "año × ½ Σ, χ², 10¹¹, “a”", 'ano x 1/2 Sigma, chi^2, 10^11, "a"'),
        ("ascii", "魚 й", "\\u9b5a \\u0439"),
        ("utf-8", "L∞ 魚 10⁻³", "L∞ 魚 10⁻³"),
    ],
)
def test_only_what_the_output_lacks_is_spelled_out(encoding, text, expected):
    with pipe(encoding):
        assert printable(text) == expected


@pytest.mark.parametrize("key", CATALOGUE)
def test_every_model_prints_with_its_data_tables_and_checks(key):
    model = CATALOGUE[key]()
    checks = model.run_checks()
    print_everywhere(lambda: model, lambda: model.data, lambda: model.tables, lambda: checks)
    for encoding in ENCODINGS:
        with pipe(encoding) as written:
            with pytest.raises(SystemExit, match="0"):
                main(["models", key])
            assert model.title.split()[0][:3] in written()
            assert "\\u" not in written()


@pytest.mark.parametrize(
    "key",
    [
        key
        for key, kind in CATALOGUE.items()
        if kind.solves_itself or issubclass(kind, EstimableModel)
    ],
)
def test_every_fit_prints_with_all_its_signs_spelled(key):
    fit = CATALOGUE[key]().fit()
    for encoding in ENCODINGS:
        text = shown(encoding, fit, fit.checks)
        assert all(check.name in text for check in fit.checks)
        assert "\\u" not in text.replace("\\u202f", "")  # which `repr` makes of a narrow space


def test_a_fit_is_whole_in_utf8_and_still_readable_in_a_code_page():
    fit = fx.VonBertalanffy().fit()
    whole = shown("utf-8", fit)
    assert "L∞" in whole
    assert shown("cp1252", fit).count("Linf") == whole.count("L∞")


def test_studies_print():
    growth, stock = fx.VonBertalanffy(), fx.Schaefer()
    doubt = {"initial_depletion": fx.Prior.uniform(0.6, 1)}
    results = [
        growth.standard_errors(),
        growth.bootstrap(20),
        growth.profile("l_inf"),
        growth.posterior(draws=200),
        stock.monte_carlo(doubt, 50),
        stock.fast("msy", doubt),
        fx.Procedures(stock).run(),
        fx.ShrinkageScan(fx.XSA()).run(),
        fx.Porbeagle().viability(uncertainty="none"),
        stock.retrospective(peels=2),
        stock.project(years=3),
    ]
    print_everywhere(
        *(lambda result=result: result for result in results),
        lambda: fx.side_by_side(*results[:3]),
        lambda: stock.sensitivity("msy"),
        lambda: fx.compare(growth, fx.Gompertz(growth.data)),
    )


@pytest.fixture
def foreign(tmp_path):
    frame = schaefer_stock().rename(columns={"index": NAMES[0]})
    frame[NAMES[1]] = frame[NAMES[0]] ** 1.1
    frame.to_csv(path := tmp_path / "資源.csv", index=False)
    return path


def test_a_users_own_names_print_as_escapes(foreign):
    table = fx.read(foreign, columns={"index": NAMES})
    stock = fx.Schaefer(table)
    fit = stock.fit()
    with pytest.raises(fx.InputError) as caught:
        stock.set(indices="漁獲")
    print_everywhere(
        *(lambda thing=thing: thing for thing in (table, stock, stock.data, fit)),
        stock.standard_errors,
        lambda: caught.value,
        lambda: table.to_frame().head(),
        lambda: stock.tables,
    )
    assert "\\u8abf\\u67fb" in shown("cp1252", table)
    assert "漁獲" in str(caught.value)
    with pipe("ascii"):
        frame = table.to_frame()
    assert list(frame)[2:] == NAMES
    assert frame.attrs == table.to_frame().attrs


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_every_command_prints(encoding, foreign):
    own = ["schaefer", str(foreign), "--column", f"index={NAMES[0]}"]
    commands = [
        *([name, "--help"] for name in ("serve", "lessons", "models", "datasets", "run", "fit")),
        ["--help"],
        ["lessons"],
        ["models"],
        ["datasets"],
        ["run", "shrinkage"],
        ["run", *own],
        ["fit", *own, "--export", str(foreign.with_suffix(".json"))],
        ["fit", "von-bertalanffy", "--bootstrap", "20"],
    ]
    for command, status in [*((one, 0) for one in commands), (["fit", "魚"], 2)]:
        with pipe(encoding) as written, pytest.raises(SystemExit) as stop:
            main(command)
        assert stop.value.code == status, written()
        assert "??" not in written()


@pytest.mark.slow
def test_a_script_prints_to_a_real_pipe_whose_settings_are_left_alone():
    program = "import sys, explorer as fx; print(fx.VonBertalanffy().fit(), sys.stdout.errors)"
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    text = subprocess.check_output([sys.executable, "-c", program], env=environment)
    assert b"Linf" in text
    assert text.split()[-1] == b"strict"
