"""`fx.explore` away from our own server: in JupyterLab, and under `panel serve`."""

import shutil
from contextlib import contextmanager
from pathlib import Path

import pytest
from playwright.sync_api import expect

import explorer as fx
from tests.browser.pages import Workbench
from tests.browser.servers import running

TOUR = Path(__file__).parents[2] / "lessons" / "tour.ipynb"
PANEL_SERVE = ["-m", "panel", "serve", "--address", "127.0.0.1"]
JUPYTER_LAB = [
    *("-m", "jupyterlab", "--no-browser", "--allow-root", "--ip=127.0.0.1"),
    "--IdentityProvider.token=tour",
    "--ServerApp.port_retries=0",
    "--LabApp.news_url=None",
    "--LabApp.extension_manager=readonly",
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
]


def drive(workbench, stock):
    """Move a slider and tap the surface, keeping `stock` in step."""
    workbench.drag("r", 0.8)
    stock.r = workbench.box("r").input_value()
    workbench.expect_stock(stock)
    target = workbench.tap(0.6, 0.7)
    expect(workbench.box("r")).not_to_have_value(f"{stock.r:g}")
    stock.r, stock.K = workbench.marker()
    assert [stock.r, stock.K] == pytest.approx(target, rel=0.03)
    workbench.expect_stock(stock)


def bring_large_files(workbench, folder, megabytes):
    """One over the connection's limit is not sent. One of the size that is promised is read."""
    for size in (megabytes + 1, megabytes):
        path = folder / f"{size}.csv"
        path.write_text("year,catch,cpue\n1990,5,3\n1991,6,2\n1992,4,1\n".ljust(size * 10**6, " "))
        workbench.pick(path)
        expected = "Read 3 rows." if size == megabytes else f"takes about {megabytes} MB at a time"
        expect(workbench.dialog).to_contain_text(expected)


@contextmanager
def run_in_jupyterlab(notebook, context, folder):
    """The page, just after Run All has been chosen."""
    shutil.copy(notebook, folder)
    homes = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR")
    with running(JUPYTER_LAB, folder, **{name: str(folder / name) for name in homes}) as lab:
        page = context.new_page()
        page.set_viewport_size({"width": 1366, "height": 1000})
        page.goto(f"{lab.url}/lab/tree/{notebook.name}?token=tour")
        expect(page.get_by_text("| Idle")).to_be_visible()
        page.get_by_role("menuitem", name="Run", exact=True).click()
        page.locator(".lm-Menu [data-command='runmenu:run-all']").click()
        yield page
        assert page.locator("[data-mime-type='application/vnd.jupyter.stderr']").count() == 0
        page.close()


def test_a_lesson_works_in_jupyterlab(context, tmp_path):
    with run_in_jupyterlab(
        TOUR.with_name("04-surplus-production.ipynb"), context, tmp_path
    ) as page:
        expect(page.get_by_role("button", name="Save my progress")).to_be_attached(timeout=120_000)
        page.locator(".jp-WindowedPanel-outer").evaluate("notebook => notebook.scrollTo(0, 700)")
        form = page.locator("form.exercise", has_text="One stock has")
        form.get_by_label("Neither").check()
        form.get_by_role("button", name="Lock in").click()
        expect(form).to_contain_text("You predicted it.")
        revealed = page.locator(".jp-CodeCell", has=form).locator(".lesson-view")
        revealed.locator("[data-name=r] .box").fill("0.25")
        revealed.locator("[data-name=r] .box").press("Enter")
        expect(revealed.locator("[data-quantity=msy] .now")).to_have_text("1250")
        assert "small-and-quick" in page.evaluate("localStorage['fishery-explorer-progress']")
        figure = page.locator(".jp-CodeCell", has=page.locator(".lesson-figure"))
        figure.evaluate("cell => cell.scrollIntoView()")
        expect(figure.locator("canvas").first).to_be_visible()


def test_the_tour_works_in_jupyterlab(context, tmp_path):
    with run_in_jupyterlab(TOUR, context, tmp_path) as page:
        # The last cell may be out of view, and JupyterLab 4.2 then leaves it off the page.
        expect(page.locator(".jp-InputPrompt", has_text="[5]")).to_be_attached()
        expect(page.get_by_text("| Idle")).to_be_visible()
        page.locator(".jp-WindowedPanel-outer").evaluate("notebook => notebook.scrollTo(0, 500)")
        workbench, stock = Workbench(page).ready(), fx.Schaefer()
        stock.set(r=0.5).fit()  # as the later cells have done
        workbench.button("Fit").evaluate("button => button.scrollIntoView()")
        workbench.expect_stock(stock)
        drive(workbench, stock)

        page.locator(".jp-CodeCell .cm-content", has_text="stock.r = 0.5").click()
        page.keyboard.press("Control+Enter")
        workbench.expect_stock(stock.set(r=0.5))

        workbench.edit(2, 1, "1234")
        stock.data = stock.data.edited({(2, "catch"): "1234"})
        workbench.fit()
        stock.fit()
        workbench.expect_stock(stock)
        workbench.open_tab("Residuals")
        workbench.eventually(lambda: workbench.plots()[2])
        bring_large_files(workbench, tmp_path, 7)


def test_panel_serves_the_tour_and_a_script(context, tmp_path):
    script = tmp_path / "mine.py"
    script.write_text("import explorer as fx\n\nfx.explore(fx.Fox(r=0.25)).servable()\n")
    with running([*PANEL_SERVE, str(TOUR), str(script)], tmp_path) as server:
        page = context.new_page()
        page.goto(f"{server.url}/mine")
        workbench, stock = Workbench(page).ready(), fx.Fox(r=0.25)
        workbench.expect_stock(stock)
        drive(workbench, stock)
        bring_large_files(workbench, tmp_path, 15)

        page = context.new_page()
        # The frame that Panel puts round a notebook asks for a web font, and does without it.
        page.route("https://fonts.googleapis.com/css?family=Lato*", lambda route: route.fulfill())
        page.goto(f"{server.url}/tour")
        expect(page.get_by_role("heading", name="Fit it by eye")).to_be_visible()
        stock = fx.Schaefer().set(r=0.5)
        stock.fit()
        workbench = Workbench(page).ready()
        workbench.expect_stock(stock)
        workbench.button("Fit").evaluate("button => button.scrollIntoView()")
        drive(workbench, stock)
        server.assert_no_fault()
