"""Bringing data to the page."""

import pandas as pd
from playwright.sync_api import expect

import explorer as fx


def test_a_sheet_and_its_columns_can_be_picked(visit, tmp_path):
    frame, path = fx.Schaefer().data.frame.head(25), tmp_path / "stocks.xlsx"
    with pd.ExcelWriter(path) as workbook:
        frame.head(10).to_excel(workbook, sheet_name="North", index=False)
        south = frame.set_axis(["year", "first", "second"], axis=1)
        south.to_excel(workbook, sheet_name="South", index=False)
    workbench = visit()
    workbench.pick(path)
    workbench.menu("sheet").select_option("South")
    for header, role in (("first", "catch"), ("second", "index")):
        menu = workbench.dialog.get_by_label(f"What {header} holds")
        menu.select_option(role)
        expect(menu).to_have_value(role)
    expect(workbench.dialog).to_contain_text("Read 25 rows")
    workbench.use()
    workbench.expect_stock(fx.Schaefer(frame))


def test_a_bad_file_is_explained_and_the_work_stays(visit):
    workbench = visit()
    workbench.type("r", "0.45")
    workbench.drop("bad.csv", "year,catch,index\n2000,10,1\n2001,ten,2\n2002,12,3\n2003,9,2\n")
    expect(workbench.dialog.get_by_role("alert")).to_contain_text("'ten'")
    expect(workbench.button("Use these data")).to_be_disabled()
    workbench.drop("empty.csv", "")
    expect(workbench.dialog.get_by_role("alert")).to_contain_text("empty.csv")
    workbench.page.keyboard.press("Escape")
    expect(workbench.dialog).to_be_hidden()
    workbench.expect_stock(fx.Schaefer().set(r=0.45))


def test_pasted_headers_that_look_like_html_stay_text(visit):
    header = "cpue <img src=x>"
    frame = fx.Schaefer().data.frame
    workbench = visit("load=1")
    workbench.dialog.get_by_label("Or paste cells").click()
    workbench.paste(frame.assign(**{header: frame["survey"][::-1].to_numpy()}).to_csv(index=False))
    expect(workbench.dialog.locator("th").last).to_contain_text(header)
    workbench.use()
    expect(workbench.page.get_by_role("checkbox", name=header)).to_be_checked()
    expect(workbench.page.locator(".legend").first).to_contain_text(header)
    expect(workbench.page.locator("img")).to_have_count(0)
