"""A Solver workbook opens and fits with no further step."""

import json

import numpy as np
import pytest
from scipy.optimize import least_squares

import explorer as fx
from explorer.cli import main
from explorer.sheet.formulas import Formula
from tests.helpers import failed
from tests.sheet.solver_books import CatchAtAge, opened, saved, workbook

pytestmark = pytest.mark.slow

BOWL = {"A1": "Across", "B1": 1, "A2": "Down", "B2": 1, "B3": "=(B1-3)^2+2*(B2+2)^2+5"}
SOLVER = {"opt": "Fit!$B$3", "adj": "Fit!$B$1:$B$2"}


@pytest.mark.parametrize("weight", [None, 4.0], ids=["squares", "opaque"])
def test_catch_at_age_reaches_scipys_optimum(weight):
    stock = CatchAtAge()
    best = least_squares(
        stock.residuals, stock.start, args=(weight or 1.0,), ftol=1e-14, xtol=1e-14
    )
    model, told = opened(stock.workbook(weight)), []
    cells = model.document.book.sheets["Fit"].values()
    assert sum(isinstance(one, Formula) for one in cells) > 1400
    assert len(model.estimated) == 90
    assert model.likelihood().calibrated == (weight is None)
    fit = model.best_fit(told.append)
    assert fit.quantities["objective"] == pytest.approx(2 * best.cost, rel=1e-7)
    assert list(fit.parameters.values()) == pytest.approx(best.x, abs=2e-3)
    assert not failed(fit) & {"converged", "inside_bounds"}
    assert len(told) > 5
    assert told == sorted(told)
    assert 0 <= told[0] < told[-1] <= 1
    labels = {one.name: one.label for one in model.document.sliders}
    assert (labels["B1"], labels["C12"]) == ("Age at 50%", "ln F 1984")
    assert labels["H3"] == "ln first numbers 3"


@pytest.mark.parametrize("weight", [None, 4.0], ids=["squares", "opaque"])
def test_a_long_fit_can_be_cancelled(weight):
    model, told = opened(CatchAtAge().workbook(weight)), []

    def cancel(done):
        told.append(done)
        if len(told) == 2:
            raise InterruptedError

    with pytest.raises(InterruptedError):
        model.best_fit(cancel)
    assert np.isfinite(model.set(B1=2.5).quantities["objective"])


@pytest.mark.parametrize(
    ("constraints", "settings", "expected"),
    [
        ([], {}, (3, -2)),
        ([], {"neg": 1}, (3, 0)),
        ([("Fit!$B$2", 3, "-1")], {"neg": 1}, (3, -1)),
        ([("Fit!$B$1:$B$2", 1, "2")], {}, (2, -2)),
        ([("Fit!$B$1:$B$2", 3, "Fit!$D$1:$D$2")], {}, (4, -1.5)),
        ([("Fit!$B$1", 3, "Fit!$D$1*2")], {}, (8, -2)),
        ([("Fit!$B$1", 3, "20000000")], {}, (2e7, None)),
        ([("Fit!$B$1", 2, "7")], {}, (7, -2)),
        ([("Fit!$B$1", 1, "0")], {"num": 0}, (3, -2)),
    ],
)
def test_bounds_are_honoured(constraints, settings, expected):
    model = opened(workbook(BOWL | {"D1": 4, "D2": "=-3/2"}, constraints, **SOLVER, **settings))
    fit = model.fit()
    assert fit.parameters["B1"] == pytest.approx(expected[0], abs=1e-4)
    assert expected[1] is None or fit.parameters["B2"] == pytest.approx(expected[1], abs=1e-4)
    assert "converged" not in failed(fit)
    assert not any("constraint" in note for note in model.notes)


def test_maximising():
    fit = opened(workbook(BOWL | {"B3": "=9-(B1-3)^2-(B2+2)^2"}, **SOLVER, typ=1)).fit()
    assert fit.parameters == pytest.approx({"B1": 3, "B2": -2}, abs=1e-4)
    assert fit.quantities["objective"] == pytest.approx(9)
    assert "converged" not in failed(fit)


def test_reaching_a_value():
    book = workbook({"B1": 1, "B3": "=EXP(B1)"}, opt="Fit!$B$3", adj="Fit!$B$1", typ=3, val=12.5)
    fit = opened(book).fit()
    assert fit.parameters["B1"] == pytest.approx(np.log(12.5), abs=1e-6)
    assert "converged" not in failed(fit)


@pytest.mark.parametrize("offset", [0, 1e6])
def test_a_curved_valley_with_an_awkward_scale(offset):
    cells = {"B1": -1200, "B2": 0.001, "B3": f"={offset}+100*(1000*B2-(B1/1000)^2)^2+(1-B1/1000)^2"}
    fit = opened(workbook(cells, **SOLVER)).fit()
    assert fit.parameters == pytest.approx({"B1": 1000, "B2": 0.001}, rel=5e-3)
    assert "converged" not in failed(fit)


def test_a_start_that_is_absurdly_bad():
    cells = {"B1": 20, "B2": 1, "B3": "=(EXP(B1)-2)^2+(B2-B1)^2+1"}
    fit = opened(workbook(cells, **SOLVER)).fit()
    assert fit.parameters == pytest.approx({"B1": np.log(2), "B2": np.log(2)}, abs=1e-4)


@pytest.mark.parametrize("floor", [0, 5])
def test_many_cells_that_are_already_solved_count_as_settled(floor):
    cells = {f"A{row}": row + 1e-9 for row in range(1, 13)} | {f"B{r}": r for r in range(1, 13)}
    cells["C1"] = f"={floor}+2*SUMXMY2(A1:A12,B1:B12)"
    assert "converged" not in failed(
        opened(workbook(cells, opt="Fit!$C$1", adj="Fit!$A$1:$A$12")).fit()
    )


def test_the_command_line_fits_a_file(tmp_path, capsys):
    path = tmp_path / "bowl.xlsx"
    path.write_bytes(saved(workbook(BOWL, names={"across": "Fit!$B$1"}, **SOLVER)))
    with pytest.raises(SystemExit) as stop:
        main(["fit", "workbook", str(path), "--json"])
    result = json.loads(capsys.readouterr().out)
    assert stop.value.code == 0
    assert result["parameters"] == pytest.approx({"across": 3, "B2": -2}, abs=1e-4)
    assert result["quantities"]["objective"] == pytest.approx(5)
    assert fx.Workbook(path).parameters == {"across": 1, "B2": 1}


@pytest.mark.parametrize(
    ("solver", "reason"),
    [
        ({}, "No Solver set-up"),
        ({"opt": "Fit!#REF!", "adj": "#REF!"}, "no longer exist"),
        ({"opt": "Fit!$B$3", "adj": "Fit!$B$1,Fit!#REF!"}, "no longer exist"),
        ({"adj": "Fit!$B$1"}, "incomplete"),
    ],
)
def test_without_a_set_up_the_cells_are_asked_for(solver, reason, tmp_path, capsys):
    path = tmp_path / "bowl.xlsx"
    path.write_bytes(saved(workbook(BOWL, **solver)))
    assert any(reason in note for note in fx.Workbook(fx.read(path)).notes)
    with pytest.raises(SystemExit) as stop:
        main(["fit", "workbook", str(path)])
    error = capsys.readouterr().err
    assert stop.value.code == 2
    assert reason in error
    assert "Say which cells change" in error
