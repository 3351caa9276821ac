"""A built-in model's sheet, edited or peeled, against the built-in model that it then is."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import explorer as fx
from explorer.sheet.area import Reshape
from explorer.sheet.layout.registry import lay_out
from explorer.sheet.msy import SEARCH

FOX = {"E2:E32": "=growth_rate*D2*LN(carrying_capacity/D2)"}
POINTS = "msy", "b_msy", "f_msy"


def sheet_of(model):
    return fx.Workbook(lay_out(model).document)


def points(model):
    return [model.quantities[name] for name in POINTS]


@pytest.fixture(scope="module")
def schaefer():
    return sheet_of(fx.Schaefer())


def test_a_schaefer_sheet_edited_into_fox_has_foxs_msy(schaefer, tmp_path):
    assert SEARCH not in schaefer.document.book.sheets
    edited = schaefer.with_cells(FOX)
    fit = edited.fit()
    assert points(fit) == pytest.approx(points(fx.Fox().fit()), rel=1e-4)
    assert edited["msy"] == fit.quantities["msy"]
    assert "formulas" not in [check.name for check in fit.checks]
    fx.export(edited, tmp_path / "fox.xlsx")
    assert points(fx.load(tmp_path / "fox.xlsx")) == pytest.approx(points(fit))


def test_msy_follows_each_later_edit_through_the_users_own_cells(schaefer):
    cells = {"N2:N32": "=(D2/carrying_capacity)^2", "E2:E32": "=growth_rate*D2*(1-N2)"}
    cubic = schaefer.with_cells(FOX).with_cells(cells).set(r=0.3, K=20_000)
    peak = 20_000 / 3**0.5
    assert points(cubic) == pytest.approx([0.2 * peak, peak, 0.2], rel=1e-5)


def test_a_production_with_no_peak_has_no_msy(schaefer):
    assert np.isnan(points(schaefer.with_cells({"E2:E32": "=growth_rate*D2"}))).all()


def test_the_users_own_formula_for_msy_stands(schaefer):
    assert schaefer.with_cells({**FOX, "msy": "=2*3"}).quantities["msy"] == 6


def test_a_file_of_the_first_version_has_its_msy_found_too():
    old = fx.Workbook(Path(__file__).with_name("exported-version-1.xlsx"))
    fox = old.with_cells(FOX)
    assert fox.quantities["msy"] == pytest.approx(fox.r * fox.K / np.e)


def test_another_closed_form_is_empty_and_named_until_it_is_rewritten():
    ricker = sheet_of(fx.Ricker())
    form, curve = ricker.document.closed_forms
    cell = form.equation[0]
    moved = fx.Workbook(ricker.document.after(Reshape(cell.sheet, "columns", 1, 1)))
    assert moved.quantities["peak_ssb"] == ricker.quantities["peak_ssb"]
    first = ricker.formula(cell.address().partition(":")[0])
    edited = ricker.with_cells({cell.address(): first.replace("EXP(-", "EXP(-2*")})
    assert np.isnan(edited.quantities["peak_ssb"])
    (failed,) = (check for check in edited.fit().checks if check.name == "formulas")
    assert not failed.passed
    assert form.cells.place in failed.message
    assert curve.cells.place in failed.message
    mended = edited.with_cells({form.cells.place: ricker.formula(form.cells.place) + "/2"})
    assert mended.quantities["peak_ssb"] == pytest.approx(0.5 / mended.b)


@pytest.mark.slow
def test_a_sheets_peels_do_not_know_of_a_later_boom():
    random, biomass, catch = np.random.default_rng(0), [1e4], []
    for rate in np.interp(range(20), [0, 5, 10, 12], [0.15, 0.4, 0.4, 0.1]):
        catch.append(rate * biomass[-1])
        biomass.append(biomass[-1] * (1.4 - 0.4 * biomass[-1] / 1e4 - rate))
    index = np.array(biomass[:-1]) * random.lognormal(0, 0.1, 20)
    data = pd.DataFrame({"year": range(1990, 2010), "catch": catch, "cpue": index})
    data.loc[17:, "catch"] = 4000
    data.loc[17:, "cpue"] *= 2
    model = fx.Schaefer(data)
    model.fit()
    ours, sheets = model.retrospective(3), sheet_of(model).retrospective(3)
    assert next(iter(sheets.rho.values())) == pytest.approx(ours.rho["biomass"], abs=1e-3)
    for name in ("msy", "depletion"):
        expected = ours.estimates[name].tolist()
        assert sheets.estimates[name].tolist() == pytest.approx(expected, rel=1e-3, abs=1e-6)
