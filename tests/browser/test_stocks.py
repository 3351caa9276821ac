"""Each way in which work could be lost, tried as a person would."""

from pathlib import Path

from playwright.sync_api import expect

from explorer.stock import stock_file
from tests.browser.pages import Workbench
from tests.browser.test_sharing import HTML, downloaded, own_stock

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
    second.page.wait_for_function("!localStorage.length")  # where a move waits until it is written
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
    first.page.wait_for_function("!localStorage.length")
    second.type("r", "0.44")
    expect(second.page.get_by_text("both versions are kept")).to_be_visible()
    assert first.page.url != second.page.url
    second.page.reload()
    expect(second.box("r")).to_have_value("0.44")
    first.type("K", "1234")
    first.page.close()  # with no wait for the server's answer
    back = again(context, first)
    expect(back.box("K")).to_have_value("1234")
    expect(back.box("r")).to_have_value("0.33")


def test_the_home_page_keeps_stocks_in_order_and_can_forget_them(visit, context, server, tmp_path):
    workbench = Workbench(page := context.new_page())
    page.goto(server.url)
    expect(page.get_by_text("None yet")).to_be_visible()
    stock = own_stock(workbench)
    page.get_by_role("link", name="Fishery Explorer").click()
    workbench.button("Rename").click()
    page.get_by_label("Name", exact=True).fill(HTML)
    page.keyboard.press("Enter")
    rows = page.get_by_role("listitem")
    expect(rows).to_contain_text([HTML])
    expect(rows).to_contain_text(["Schaefer"])
    workbench.button("Copy").click()
    expect(rows).to_contain_text(["(copy)", HTML])
    rows.last.get_by_text("Delete").click()
    page.get_by_text("Deleted stocks (1)").click()
    workbench.button("Bring back").click()
    expect(workbench.button("Download")).to_have_count(2)
    path = downloaded(workbench, workbench.button("Download").first.click, tmp_path)
    found = stock_file.loads(path.read_bytes())
    assert (found.name, found.current.model.r) == (f"{HTML} (copy)", 0.37)

    rows.last.get_by_text("Open").click()
    saved(workbench)
    workbench.type("r", "0.41")
    workbench.expect_numbers(stock.clone().set(r=0.41))
    workbench.pick(path)
    workbench.expect_numbers(stock)
    page.go_back()
    workbench.expect_numbers(stock.set(r=0.41))

    home = Workbench(context.new_page())
    home.page.goto(server.url)
    expect(home.button("Download")).to_have_count(3)
    home.page.evaluate("localStorage['fishery-explorer-progress'] = '{}'")
    home.button("Forget everything").click()
    home.button("Yes, forget everything").click()
    expect(home.page.get_by_text("Everything has been forgotten")).to_be_visible()
    expect(page.get_by_text("None yet")).to_be_visible()
    assert page.evaluate("Object.keys(localStorage)") == ["fishery-explorer-forgotten"]
