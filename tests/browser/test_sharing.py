"""Taking work away: reloads, restarts, links and exports."""

import csv
import io
import subprocess
import sys

import numpy as np
import openpyxl
import pandas as pd
import pytest
from PIL import Image
from playwright.sync_api import expect

import explorer as fx
from explorer.sheet.layout.registry import lay_out
from explorer.stock import stock_file
from explorer.stock.scenario import dumps, loads
from tests.browser.pages import Workbench
from tests.browser.servers import running, until
from tests.helpers import schaefer_stock

FORMULA, HTML = "=cmd|' /C calc'!A0", "<img src=x onerror=alert(1)>"


def export(workbench, item):
    workbench.button("Export").click()
    workbench.page.get_by_role("menuitem", name=item).click()


def downloaded(workbench, click, folder):
    with workbench.page.expect_download() as download:
        click()
    path = folder / download.value.suggested_filename
    download.value.save_as(path)
    return path


def own_stock(workbench):
    frame = schaefer_stock().round(4)
    workbench.drop("mine.csv", frame.to_csv(index=False))
    workbench.use()
    workbench.type("r", "0.37")
    stock = fx.Schaefer(frame).set(r=0.37)
    workbench.expect_numbers(stock)
    return stock


def test_a_reload_keeps_data_values_and_the_fit_in_its_own_tab(visit, server):
    workbench, other = visit("model=schaefer"), visit("model=schaefer")
    stock = own_stock(workbench)
    workbench.button("Keep").click()
    workbench.type("K", "1100")
    workbench.expect_numbers(stock.set(K=1100))
    workbench.page.reload()  # at once: the last move must not wait for a timer
    workbench.ready().expect_numbers(stock)
    expect(workbench.page.locator(".legend").first).to_contain_text("Scenario 1")
    expect(workbench.button("Undo")).to_be_disabled()

    workbench.fit()
    stock.fit()
    workbench.page.reload()
    expect(workbench.verdict).to_be_visible()
    expect(workbench.verdict).not_to_contain_text("You have moved")

    other.page.reload()
    other.ready().expect_numbers(fx.Schaefer())
    workbench.page.goto(f"{server.url}/explore?model=fox")
    workbench.ready().expect_numbers(fx.Fox())
    workbench.page.go_back()
    workbench.ready().expect_numbers(stock)


def test_a_workbench_and_a_lesson_come_back_after_the_server_does(browser, tmp_path):
    arguments = ["-m", "explorer", "serve", "--no-browser"]
    with browser.new_context() as context:  # not the watched one: failed requests are expected
        with running(arguments, tmp_path) as server:
            page = context.new_page()
            page.goto(f"{server.url}/explore")
            workbench = Workbench(page).ready()
            stock = own_stock(workbench)
            lesson = Workbench(context.new_page())
            lesson.page.goto(f"{server.url}/lesson?name=01-growth")
            lesson.button("Next: A curve with two sliders").click()
            lesson.type("k", "0.47")
            lesson.page.get_by_label("They end up the same length").check()
            lesson.button("Check").click()
            expect(right := lesson.page.get_by_text("Right.")).to_be_visible()
        lost = [one.get_by_text("The connection to the server is lost") for one in context.pages]
        for banner in lost:
            expect(banner).to_be_visible()
        again = subprocess.Popen([sys.executable, *arguments, "--port", str(server.port)])
        try:
            until(lambda: not any(banner.is_visible() for banner in lost), "the pages to reload")
            expect(lesson.box("k")).to_have_value("0.47")
            expect(right).to_be_visible()
            workbench.ready().expect_numbers(stock)
            workbench.type("r", "0.41")
            workbench.expect_numbers(stock.set(r=0.41))
        finally:
            again.kill()
            again.wait()


def test_a_link_carries_formulas_to_a_new_tab_which_keeps_them(visit, context):
    workbench, origin = visit(), fx.Fox(schaefer_stock().round(3))
    edited = fx.Workbook.of(lay_out(origin).document, origin)().set(r=0.29)
    workbench.drop("work.json", dumps(edited))
    workbench.expect_numbers(edited)
    workbench.button("Share").click()
    address = workbench.page.get_by_role("textbox", name="Link").input_value()
    # As on plain http, where there is no clipboard API.
    workbench.page.evaluate(
        "window.board = navigator.clipboard; delete Navigator.prototype.clipboard"
    )
    workbench.button("Copy link").click()
    expect(workbench.page.get_by_text("Copied")).to_be_visible()
    assert workbench.page.evaluate("board.readText()") == address

    opened = Workbench(context.new_page())
    opened.page.goto(address)
    opened.ready().expect_numbers(edited)
    opened.page.wait_for_function("!location.hash")
    opened.page.reload()
    opened.ready().expect_numbers(edited)
    opened.page.goto(address[:-20])
    expect(opened.message).to_contain_text("cut short")


def test_large_work_is_offered_as_a_file(visit, server, tmp_path):
    workbench, lengths = visit(), np.random.default_rng(1).uniform(10, 90, 3000)
    growth = fx.VonBertalanffy(pd.DataFrame({"age": lengths // 9, "length": lengths}))
    devtools = workbench.page.context.new_cdp_session(workbench.page)
    devtools.send("Storage.overrideQuotaForOrigin", {"origin": server.url, "quotaSize": 1})
    workbench.drop("work.json", dumps(growth))
    expect(workbench.page.get_by_text("Your work is not being saved")).to_be_visible()
    expect(workbench.page.get_by_text("Not saved", exact=True)).to_be_visible()
    path = downloaded(workbench, workbench.button("Download the stock file").click, tmp_path)
    assert stock_file.loads(path.read_bytes()).current.model.quantities == growth.quantities
    with workbench.page.expect_event("dialog") as warning:
        workbench.page.close(run_before_unload=True)
    assert warning.value.type == "beforeunload"
    warning.value.dismiss()
    workbench.button("Share").click()
    dialog = workbench.page.get_by_role("dialog", name="Share")
    expect(dialog).to_contain_text("too large for a link")
    path = downloaded(workbench, dialog.get_by_text("Save the scenario file").click, tmp_path)
    assert fx.load(path).quantities == growth.quantities
    workbench.button("Close").click()
    workbench.menu("model").select_option("mbal")
    workbench.button("Look at the example").click()
    expect(workbench.menu("model")).to_have_value("mbal")
    downloaded(workbench, lambda: export(workbench, ".xlsx"), tmp_path)
    expect(workbench.message).to_contain_text("values only")


def test_each_export_downloads_and_hostile_names_stay_text(visit, context, tmp_path, monkeypatch):
    frame = schaefer_stock().rename(columns={"index": FORMULA})
    frame.assign(**{HTML: frame[FORMULA][::-1].to_numpy()}).to_csv(tmp_path / "a.csv", index=False)
    stock = fx.Schaefer(fx.read(tmp_path / "a.csv", columns={"index": [FORMULA, HTML]}))
    workbench = visit()
    workbench.drop("work.json", dumps(stock, {HTML: stock, FORMULA: stock}))
    workbench.expect_numbers(stock)
    workbench.fit()
    stock.fit()
    assert workbench.page.locator("img").count() == 0
    files = {
        item: downloaded(workbench, lambda item=item: export(workbench, item), tmp_path)
        for item in (".xlsx", ".csv", ".html", ".json")
    }

    saved = loads(files[".json"].read_bytes())
    assert saved.model.r == pytest.approx(stock.r)
    assert list(saved.kept) == [HTML, FORMULA]
    assert f"'{FORMULA}" in next(csv.reader(io.StringIO(files[".csv"].read_text("utf-8-sig"))))
    book = openpyxl.load_workbook(files[".xlsx"])
    cells = [cell for sheet in book for row in sheet.rows for cell in row]
    assert {cell.data_type for cell in cells if "cmd|" in str(cell.value)} == {"s"}
    assert sum(cell.data_type == "f" for cell in cells) > 60

    report = context.new_page()
    requests = []
    report.on("request", lambda request: requests.append(request.url))
    report.goto(files[".html"].as_uri())
    expect(report.get_by_role("heading", name="Checks")).to_be_visible()
    expect(report.get_by_role("heading", name=HTML)).to_be_visible()
    assert report.locator("img").count() == 0
    assert requests == [files[".html"].as_uri()]
    report.close()

    export(workbench, "Python")
    monkeypatch.chdir(tmp_path)
    exec(workbench.page.get_by_role("textbox", name="Code").input_value(), names := {})
    assert names["model"].parameters == saved.model.parameters
    workbench.button("Close").click()

    workbench.surface()
    export(workbench, ".png")
    save = workbench.page.get_by_role("button", name="surface”")
    pixels = np.asarray(Image.open(downloaded(workbench, save.click, tmp_path)).convert("L"))
    assert pixels[8:30].min() < 100  # the title
    assert len(np.unique(pixels[80:200, 100:300])) > 20


def test_the_toolbar_fits_one_line(visit):
    workbench = visit("model=age-structured-production")
    assert workbench.place(workbench.page.locator("header"))["height"] < 50
    place = workbench.place(workbench.button("Export"))
    assert place["x"] + place["width"] <= 1366
