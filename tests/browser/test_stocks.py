"""Each way in which work could be lost, tried as a person would."""

from pathlib import Path

from playwright.sync_api import expect

from tests.browser.pages import Workbench
from tests.browser.test_sharing import own_stock

SAMPLES = Path(__file__).parents[1] / "stock" / "samples"


def saved(workbench):
    expect(workbench.page.get_by_text("Saved", exact=True)).to_be_visible()


def again(context, workbench):
    page = context.new_page()
    page.goto(workbench.page.url)
    return Workbench(page).ready()


def choose(workbench, model):
    workbench.menu("model").select_option(model)
    expect(workbench.page.locator("header")).to_have_attribute("data-model", model)


def test_two_tabs_on_a_stock_are_merged_or_else_both_kept(visit, context):
    first = visit("model=schaefer")
    assert "stock=" not in first.page.url
    stock = own_stock(first)
    choose(first, "fox")
    saved(first)
    second = again(context, first)
    saved(second)
    second.type("r", "0.22")
    choose(first, "schaefer")
    first.type("K", "1100")
    first.expect_numbers(stock.set(K=1100))
    first.button("Show them all").click()
    expect(first.button("Show them all")).to_be_hidden()
    saved(first)
    first.expect_numbers(stock)
    choose(first, "fox")
    expect(first.box("r")).to_have_value("0.22")

    first.type("r", "0.33")
    first.page.wait_for_timeout(500)
    second.type("r", "0.44")
    expect(second.page.get_by_text("both versions are kept")).to_be_visible()
    assert first.page.url != second.page.url
    for workbench, value in ((first, "0.33"), (second, "0.44")):
        workbench.page.reload()
        expect(workbench.box("r")).to_have_value(value)
