"""A teacher's own models, on the served page and in a lesson."""

from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from explorer.core.own import load_models
from tests.browser.pages import Workbench
from tests.browser.servers import running
from tests.helpers import schaefer_stock

FILE = Path(__file__).parents[1] / "own_models.py"
HOURS = np.arange(1.0, 25)
NOISE = np.random.default_rng(2).normal(0, 90, 24)
TRIPS = pd.DataFrame({"Hours": HOURS, "Catch (kg)": (4000 * HOURS / (7 + HOURS) + NOISE).round()})
LESSON = """
import numpy as np, pandas as pd, param
import explorer as fx

class Line(fx.Curve):
    x, y = "effort", "catch"
    slope = param.Number(1)
    base = param.Number(0)

    def curve(self, x, p):
        return p.base + p.slope * x

lesson = fx.lesson("line")
line = Line(pd.DataFrame({"effort": range(8), "catch": [1, 4, 8, 9, 13, 17, 18, 22]}))
best = lesson.fitted(line)
lesson.show(line, "main", "surface")
"""
TASK = """
lesson.task("slope", "Find the slope.", line, solution={"slope": best.slope},
            done=lambda model: abs(model.slope - best.slope) < 0.2)
"""


@pytest.fixture(scope="module")
def server(browser, tmp_path_factory):
    folder, new = tmp_path_factory.mktemp("teacher"), nbformat.v4
    cells = [new.new_markdown_cell("# A line"), new.new_code_cell(LESSON), new.new_code_cell(TASK)]
    nbformat.write(new.new_notebook(cells=cells), folder / "line.ipynb")
    arguments = ["-m", "explorer", "serve", "--no-browser", "--models", str(FILE)]
    with running([*arguments, "--lessons", str(folder)], folder) as server:
        yield server


@pytest.fixture
def own():
    return {kind.key: kind for kind in load_models(FILE)}


def test_a_curve_asks_for_data_and_is_fitted_and_kept(visit, server, own):
    assert "explore?model=saturation" in server.get("/")
    workbench = visit("model=saturation")
    expect(workbench.dialog).to_contain_text("Saturation needs your data")
    workbench.drop("trips.csv", TRIPS.to_csv(index=False))
    workbench.use()
    model = own["saturation"](TRIPS)
    workbench.expect_numbers(model)
    workbench.surface()
    workbench.fit()
    model.fit()
    workbench.expect_numbers(model)
    workbench.page.reload()
    workbench.ready().expect_numbers(model)
    expect(workbench.dialog).to_be_hidden()
    workbench.menu("model").select_option("plane")
    expect(workbench.dialog).to_contain_text("Plane needs your data")
    workbench.page.keyboard.press("Escape")
    workbench.menu("model").select_option("decay")
    workbench.expect_numbers(own["decay"]())


def test_a_stock_is_fitted_to_a_file_and_gives_advice(visit, own):
    frame = schaefer_stock() * [1, 30, 1]
    workbench = visit("model=steady-recruits")
    workbench.drop("cod.csv", frame.to_csv(index=False))
    workbench.use()
    workbench.expect_numbers_of(own["steady-recruits"](frame), "msy")
    workbench.surface()
    expect(workbench.page.get_by_text("MSY is only a limit").first).to_be_visible()
    workbench.menu("model").select_option("escapement")
    workbench.fit()
    stock = own["escapement"](frame)
    stock.fit()
    workbench.expect_numbers(stock)
    workbench.open_tab("Advice")
    workbench.button("Run").click()
    expect(workbench.page.get_by_text("Decision table").first).to_be_visible()


def test_a_lessons_own_model_is_marked_and_kept(context, server):
    page = context.new_page()
    page.goto(f"{server.url}/lesson?name=line")
    view = Workbench(page).ready()
    view.type("slope", "3")
    page.get_by_role("button", name="Check").click()
    expect(page.locator(".said.right")).to_be_visible()
    page.reload()
    expect(view.ready().box("slope")).to_have_value("3")
    server.assert_no_fault()
