"""Stock Panel widgets and our plots, under `panel serve` and in JupyterLab."""

from pathlib import Path

import nbformat
import numpy as np
import pytest
from playwright.sync_api import expect

import explorer as fx
from tests.browser.servers import running, until
from tests.browser.test_notebook import PANEL_SERVE, run_in_jupyterlab

DASHBOARD = Path(__file__).parents[2] / "examples" / "dashboard.ipynb"

_MODELS = "(window.Bokeh?.documents ?? []).flatMap((one) => [...one.all_models])"
_SLIDERS = f"{_MODELS}.filter((one) => one.type.endsWith('Slider')).map((one) => one.value)"
_PLOTTED = f"""([label, column]) => {_MODELS}
    .filter((one) => one.type == 'LegendItem' && one.label.value == label)
    .flatMap((one) => [...one.renderers[0].data_source.data[column]])"""


def plotted(page, label, column):
    """A column of the layer that has this label in a legend."""
    return page.evaluate(_PLOTTED, [label, column])


def expect_stock(page, stock):
    wanted = {
        ("Model", "index"): stock.sheet["predicted"].tolist(),
        ("You", "r"): [stock.r],
        ("You", "K"): [stock.K],
    }
    for layer, values in wanted.items():
        close = pytest.approx(values, rel=1e-4)
        until(lambda: plotted(page, *layer) == close, f"{layer} to follow")  # noqa: B023
    expect(page.get_by_text(f"MSY is {stock.quantities['msy']:,.0f} t")).to_be_visible()


def drive(page):
    stock = fx.Schaefer()
    expect_stock(page, stock)
    track = page.locator(".noUi-base").first
    track.click(position={"x": 0.6 * track.bounding_box()["width"], "y": 3})
    moved = until(lambda: (r := min(page.evaluate(_SLIDERS))) != stock.r and r, "the slider")
    expect_stock(page, stock.set(r=moved))
    page.get_by_role("button", name="Fit").click()
    stock.fit()
    expect_stock(page, stock)
    assert sorted(page.evaluate(_SLIDERS)) == pytest.approx([stock.r, stock.K], rel=1e-4)


def test_panel_serves_the_dashboard_and_each_visitor_has_a_stock(context, tmp_path):
    # The frame that Panel puts round a notebook asks for a web font, and does without it.
    context.route("https://fonts.googleapis.com/css?family=Lato*", lambda route: route.fulfill())
    with running([*PANEL_SERVE, str(DASHBOARD)], tmp_path) as server:
        first, second = context.new_page(), context.new_page()
        first.goto(f"{server.url}/dashboard")
        expect(first.get_by_role("heading", name="A dashboard of your own")).to_be_visible()
        drive(first)
        second.goto(f"{server.url}/dashboard")
        expect_stock(second, fx.Schaefer())
        server.assert_no_fault()


@pytest.fixture
def unstyled(context):
    """In a notebook, Panel's own components ask for a few stylesheets, and do without them."""
    empty = {"content_type": "text/css"}
    context.route("https://cdn.holoviz.org/panel/**/*.css*", lambda route: route.fulfill(**empty))
    return context


def test_the_dashboard_works_in_jupyterlab(unstyled, tmp_path):
    with run_in_jupyterlab(DASHBOARD, unstyled, tmp_path) as page:
        drive(page)


def test_a_plot_shows_in_jupyterlab_with_no_extension_loaded(unstyled, tmp_path):
    notebook = nbformat.read(DASHBOARD, 4)
    notebook.cells = [nbformat.v4.new_code_cell("import explorer as fx\n\nfx.Fox().plot()")]
    (tmp_path / "source").mkdir()
    nbformat.write(notebook, path := tmp_path / "source" / "bare.ipynb")
    with run_in_jupyterlab(path, unstyled, tmp_path) as page:
        shown = until(lambda: plotted(page, "Model", "index"), "the plot")
        np.testing.assert_allclose(shown, fx.Fox().sheet["predicted"])
        expect(page.locator(".jp-OutputArea canvas").first).to_be_visible()
