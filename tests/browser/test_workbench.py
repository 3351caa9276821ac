"""The workbench, driven as a person drives it and checked against the Python API."""

from functools import partial

import psutil
import pytest
from playwright.sync_api import expect

import explorer as fx
from explorer.core.catalogue import CATALOGUE
from explorer.core.plots.registry import plots_for
from tests.app.page.families import families
from tests.browser.pages import Workbench


def test_upload_drag_tap_edit_and_fit(visit, tmp_path):
    path = tmp_path / "my stock.csv"
    frame = fx.Schaefer().data.frame
    (frame * [1, 2, 1]).to_csv(path, sep=";", decimal=",", index=False)
    bench, stock = visit(), fx.Schaefer(fx.read(path))

    bench.pick(path)
    expect(bench.dialog).to_contain_text(f"Read {len(frame)} rows")
    bench.use()
    bench.expect_stock(stock)

    plots = [plot["id"] for plot in bench.plots()]
    bench.drag("r", 0.75)
    stock.r = bench.box("r").input_value()
    assert stock.r == pytest.approx(0.01 * 150**0.75, rel=0.05)  # to within a pixel or two
    bench.expect_stock(stock)
    assert [plot["id"] for plot in bench.plots()] == plots

    target = bench.tap(0.6, 0.7)
    expect(bench.box("r")).not_to_have_value(f"{stock.r:g}")
    stock.set(r=bench.box("r").input_value(), K=bench.box("K").input_value())
    assert [stock.r, stock.K] == pytest.approx(target, rel=0.02)
    bench.expect_stock(stock)

    bench.edit(1, 1, "2500")
    stock.data = stock.data.edited({(1, "catch"): "2500"})
    bench.expect_stock(stock)

    bench.fit()
    fit = stock.fit()
    bench.expect_stock(stock)
    expect(bench.verdict).to_contain_text(fit.verdict)


def test_albacore_is_fitted_to_the_published_values(visit, shared):
    bench = visit("load=1")
    expect(bench.dialog).to_be_visible()
    bench.pick(shared("field/albacore_biomass.dat"))
    bench.use()
    bench.fit()
    expect(bench.box("r")).to_have_value("0.3197")
    expect(bench.box("K")).to_have_value("243.4")
    expect(bench.quantity("sse")).to_have_text("0.2801")


def test_perch_is_fitted_and_flagged_with_either_set_of_indices(visit):
    bench = visit("dataset=pacific-ocean-perch")
    perch = fx.Schaefer(fx.dataset("pacific-ocean-perch"))
    bench.fit()
    fit = perch.fit()
    bench.expect_numbers(perch)
    assert not fit.passed
    bench.button("See why, and what to try next").click()
    expect(bench.page.locator(".check")).to_have_count(len(fit.checks))
    expect(bench.page.get_by_role("heading", name=fit.verdict)).to_be_visible()

    bench.page.get_by_role("checkbox", name="survey").uncheck()
    expect(bench.page.get_by_role("heading", name="SSE surface")).to_be_visible()
    bench.page.get_by_role("checkbox", name="cpue").click()  # the last index cannot be unticked
    expect(bench.page.get_by_role("checkbox", name="cpue")).to_be_checked()
    bench.fit()
    perch.set(indices="cpue").fit()
    bench.expect_numbers(perch)


def test_two_tabs_do_not_affect_each_other(visit):
    one, other = visit(), visit()
    one.type("r", "0.6")
    one.edit(0, 1, "999")
    expect(one.cell(0, 1)).to_have_text("999")
    other.type("K", "20000")
    other.expect_stock(fx.Schaefer().set(K=20000))
    stock = fx.Schaefer().set(r=0.6)
    stock.data = stock.data.edited({(0, "catch"): "999"})
    one.expect_stock(stock)


def assert_filled(bench, model, fewest=4):
    """Every plot on the page has been drawn with data, and the open tab holds something."""
    body, plots = bench.page.locator(".tab-body"), bench.plots()
    above = 1 if plots_for(model).overview else 2
    assert len(plots) == above + body.locator(".card:has(canvas)").count()
    for plot in plots:
        assert plot["frame"][3] > 80
        assert abs(plot["overhang"]) < 2
        heights = {y for layer in plot["layers"] for y in layer["y"] if y is not None}
        assert len(heights) >= fewest or plot["layers"][0]["cells"]
    assert len(plots) > above or len("".join(body.locator(".root").all_inner_texts()).strip()) > 50


def test_every_common_tab_shows_something(visit):
    bench, model = visit(), fx.Schaefer()
    for title in bench.tabs.all_inner_texts():
        bench.open_tab(title)
        bench.eventually(lambda: assert_filled(bench, model))


HEIGHTS = {  # the tabs with a plot of under four different values
    ("hidden-mortality", "H at age"): 1,  # flat until it is fitted
    ("white-marlin", "Deviations"): 1,  # likewise
    ("porbeagle", "Objective"): 3,  # one for each component
}


@pytest.mark.parametrize("share", range(4))
def test_every_family_shows_its_numbers_and_each_of_its_own_tabs(visit, share):
    bench, model = visit(), fx.Schaefer()
    for key in families()[share::4]:  # by the menu, which is quicker than a new page
        print(key)
        model = CATALOGUE[key].following(model)
        bench.menu("model").select_option(key)
        expect(bench.page.locator(f"option[value='{key}'][selected]")).to_have_count(1)
        bench.expect_numbers(model)
        bench.eventually(partial(assert_filled, bench, model))
        for title in plots_for(model).tabs:
            print(key, title)
            bench.open_tab(title)
            bench.eventually(partial(assert_filled, bench, model, HEIGHTS.get((key, title), 4)))


def test_boxes_keys_and_history(visit):
    bench, stock = visit(), fx.Schaefer()
    bench.drag("r", 0.9)
    bench.expect_numbers(stock.set(r=bench.box("r").input_value()))
    bench.button("Undo").click()
    bench.expect_stock(fx.Schaefer())
    expect(bench.button("Undo")).to_be_disabled()  # the whole drag was one step
    bench.page.keyboard.press("Control+y")
    bench.expect_stock(stock)

    bench.type("r", "0,25")
    bench.expect_stock(stock.set(r=0.25))
    bench.type("r", "lots")
    expect(bench.message).to_contain_text("'lots' is not a number")
    expect(bench.box("r")).to_have_value("0.25")

    bench.slider("K").press("Home")
    expect(bench.page.get_by_text("could not have supplied the catch")).to_be_visible()
    bench.slider("K").press("End")
    bench.expect_stock(stock.set(K=bench.box("K").input_value()))

    bench.page.get_by_role("checkbox", name="Fit Growth rate").uncheck()
    bench.fit()
    stock.fix("r").fit()
    bench.expect_stock(stock)

    bench.type("r", "1e99")
    expect(bench.page.get_by_text("overshoots K")).to_be_visible()
    bench.button("Reset").click()
    bench.expect_stock(fx.Schaefer())
    bench.slider("r").press("End")
    expect(bench.box("r")).to_have_value("1.5")


def test_a_click_survives_the_redraw_that_leaving_a_box_causes(visit):
    bench = visit()
    bench.box("r").fill("0.35")
    bench.button("Fit").hover()
    bench.page.mouse.down()
    bench.expect_numbers(fx.Schaefer().set(r=0.35))
    bench.page.mouse.up()
    expect(bench.verdict).to_contain_text(fx.Schaefer().fit().verdict)


def test_the_surface_menus_change_its_axes(visit):
    bench = visit()
    bench.menu("y").select_option("initial_depletion")
    bench.menu("others").select_option("refitted")
    bench.menu("zoom").select_option("whole")

    def whole():
        assert bench.surface()["ranges"][1] == pytest.approx([0.1, 1.5], rel=0.03)

    bench.eventually(whole)
    _, depletion = bench.tap(0.8, 0.5)
    expect(bench.box("initial_depletion")).not_to_have_value("1")
    assert float(bench.box("initial_depletion").input_value()) == pytest.approx(depletion, rel=0.03)


def test_the_grid_takes_paste_copy_delete_and_a_new_year(visit):
    bench, stock = visit(), fx.Schaefer()
    keyboard, last = bench.page.keyboard, len(stock.data.frame)
    bench.cell(0, 1).click()
    bench.paste("500\t99,5\r\n600\t98,5\r\n")
    expect(bench.cell(1, 2)).to_have_text("98.5")
    bench.cell(1, 2).click(modifiers=["Shift"])
    keyboard.press("ControlOrMeta+c")
    copied = bench.page.evaluate("navigator.clipboard.readText()")
    assert copied.splitlines() == ["500\t99.5", "600\t98.5"]

    bench.cell(2, 2).click()
    keyboard.press("Delete")
    expect(bench.cell(2, 2)).to_have_text("")
    bench.edit(0, 1, "plenty")
    expect(bench.message).to_contain_text("plenty")

    bench.cell(0, 0).click()
    keyboard.press("Control+ArrowDown")
    bench.edit(last, 1, "700")
    expect(bench.cell(last + 1, 0)).to_have_text(str(stock.column("year")[-1] + 1))
    catches = {(0, "catch"): "500", (1, "catch"): "600", (last, "catch"): "700"}
    surveys = {(0, "survey"): "99.5", (1, "survey"): "98.5", (2, "survey"): ""}
    stock.data = stock.data.edited(catches | surveys)
    bench.expect_stock(stock)


def test_the_home_page_leads_to_the_workbench(context, server):
    page = context.new_page()
    page.goto(server.url)
    for key in CATALOGUE:
        expect(page.locator(f".shelf a[href='explore?model={key}']")).to_be_visible()
    page.get_by_role("link", name="Pacific ocean perch").click()
    expect(Workbench(page).ready().menu("dataset")).to_have_value("example:pacific-ocean-perch")


def test_a_bad_link_is_explained(visit):
    bench = visit("model=shaefer&dataset=")
    expect(bench.message).to_contain_text("Did you mean 'schaefer'?")
    bench.expect_stock(fx.Schaefer())


def test_the_server_listens_on_this_computer_only(server):
    sockets = psutil.Process(server.process.pid).net_connections()
    listening = {tuple(one.laddr) for one in sockets if one.status == psutil.CONN_LISTEN}
    assert listening == {("127.0.0.1", server.port)}
