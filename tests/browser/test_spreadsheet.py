"""The sheet, used as an Excel user would use it."""

import pandas as pd
import pytest
from playwright.sync_api import expect

import explorer as fx
from explorer.inference.words import number
from explorer.sheet.excel_out import write_xlsx
from explorer.sheet.layout.registry import lay_out


def shown(bench, name):
    return float(bench.box(name).input_value())


def test_a_cell_shows_its_formula_and_marks_what_it_uses(visit):
    bench = visit()
    bench.at("D4").click()
    expect(bench.formula).to_have_value("=D3+E3-B3")
    expect(bench.page.locator(".rows td[class*=used]")).to_have_count(3)
    assert all("used" in bench.at(address).get_attribute("class") for address in ("D3", "E3", "B3"))

    bench.page.get_by_label("Worksheet").select_option("Summary")
    expect(bench.at("A2")).to_have_text("Growth rate")
    bench.put("B2", "0,45")
    bench.expect_numbers(fx.Schaefer().set(r=0.45))
    expect(bench.menu("model")).to_have_value("schaefer")


def test_schaefer_becomes_fox_by_editing_a_formula_and_filling_down(visit):
    bench, fox = visit(), fx.Fox()
    bench.put("E2", "=growth_rate*D2*LN(carrying_capacity/D2)")
    bench.at("E2").click()
    bench.page.keyboard.press("Control+Shift+ArrowDown")
    bench.page.keyboard.press("Control+d")
    expect(bench.page.get_by_text("edited from Schaefer")).to_be_visible()
    expect(bench.quantity("sse")).to_have_text(number(fox.set(r=0.3, K=16_000).quantities["sse"]))

    bench.fit()
    expect(bench.verdict).to_contain_text(fox.fit().verdict)
    expect(bench.quantity("sse")).to_have_text(number(fox.quantities["sse"]))
    assert [shown(bench, "r"), shown(bench, "K")] == pytest.approx([fox.r, fox.K], rel=5e-4)

    def follows():
        assert bench.plots()[0]["layers"][1]["y"] == pytest.approx(fox.column("predicted"), 1e-5)
        assert bench.marker() == pytest.approx((fox.r, fox.K), rel=1e-5)

    bench.eventually(follows)
    bench.button("Go back to the built-in model").click()
    bench.expect_numbers(fx.Schaefer())
    bench.button("Undo").click()
    expect(bench.quantity("sse")).to_have_text(number(fox.quantities["sse"]))


def test_a_growth_model_is_built_from_a_blank_sheet(visit):
    bench = visit()
    keys = bench.page.keyboard
    fish = pd.DataFrame({"Age": range(1, 11), "Length": [18, 33, 43, 52, 57, 62, 64, 67, 67, 70.5]})
    bench.command("Edit", "blank")
    expect(bench.at("A1")).to_have_text("")
    bench.button("More room").click()
    bench.at("A1").click()
    bench.paste(fish.to_csv(sep="\t", decimal=",", index=False, lineterminator="\r\n"))
    expect(bench.at("B11")).to_have_text("70.5")

    bench.at("E1").click()
    for label, start in (("Linf", "80"), ("k", "0,2"), ("tzero", "0")):
        keys.type(label)
        keys.press("Tab")
        keys.type(start)
        keys.press("Enter")  # back under the cell where the tabbing began
    bench.select("F1", "F3")
    bench.command("Set up", "slider")
    expect(bench.box("k")).to_have_value("0.2")

    bench.at("C2").click()
    keys.type("=Linf*(1-EXP(-k*(")
    bench.at("A2").click()
    keys.type("-tzero)))")
    keys.press("Enter")
    bench.at("C2").click()
    corner = bench.place(bench.at("C2"))
    bench.page.mouse.dblclick(corner["x"] + corner["width"] - 4, corner["y"] + corner["height"] - 4)
    expect(bench.at("C11")).to_have_text("69.17")
    for column, part in (("B", "observed"), ("C", "predicted")):
        bench.select(f"{column}2", f"{column}11")
        bench.command("Set up", part)
    bench.button("More room").click()
    bench.surface()

    bench.fit()
    growth = fx.VonBertalanffy(fish)
    expect(bench.quantity("sse")).to_have_text(number(growth.fit().quantities["sse"]))
    found = [shown(bench, name) for name in ("Linf", "k", "tzero")]
    assert found == pytest.approx([growth.l_inf, growth.k, growth.t0], rel=2e-3)

    bench.page.reload()
    bench.ready().expect_numbers_of(growth, "sse")
    bench.at("C3").click()
    expect(bench.formula).to_have_value("=Linf*(1-EXP(-k*(A3-tzero)))")


def test_mistakes_show_in_their_cells_and_lose_nothing(visit):
    bench = visit("model=workbook")
    remark = bench.page.locator(".remark")
    sse = bench.quantity("sse").inner_text()
    for text, error, hint in (
        ("=0,5*2", "#ERROR!", "decimal point"),
        ("=slop*2", "#NAME?", "not known"),
        ("=I2+1", "#CIRC!", "depends on itself"),
    ):
        bench.put("I2", text)
        expect(bench.at("I2")).to_have_text(error)
        bench.at("I2").click()
        expect(remark).to_contain_text(hint)
    bench.put("I3", "=SUMPRODUCT(B1:Z1000000,B1:Z1000000)")
    expect(bench.message).to_contain_text("over the limit")
    bench.put("I4", "<img src=x onerror=alert(1)>")
    expect(bench.at("I4")).to_have_text("<img src=x onerror=alert(1)>")
    expect(bench.quantity("sse")).to_have_text(sse)


def test_rows_and_columns_can_be_inserted_and_formulas_copied(visit):
    bench = visit("model=workbook")
    keys, sse = bench.page.keyboard, bench.quantity("sse").inner_text()
    bench.at("B5").click()
    bench.command("Edit", "insert-rows")
    bench.command("Edit", "insert-columns")
    expect(bench.at("C1")).to_contain_text("Observed")
    bench.at("H4").click()
    expect(bench.formula).to_have_value("=SUMSQ(E2:E12)")
    expect(bench.quantity("sse")).to_have_text(sse)

    bench.at("E2").click()
    keys.press("ControlOrMeta+c")
    bench.at("E5").click()
    keys.press("ControlOrMeta+v")
    expect(bench.formula).to_have_value("=C5-D5")
    for _ in range(3):
        keys.press("Control+z")
    expect(bench.at("B1")).to_contain_text("Observed")


def test_a_solver_workbook_opens_and_is_fitted_with_no_further_step(visit, tmp_path):
    bench, stock = visit("model=shrinkage"), fx.Fox()
    (tmp_path / "fox.xlsx").write_bytes(write_xlsx(lay_out(stock).document))
    bench.pick(tmp_path / "fox.xlsx")
    expect(bench.verdict).to_contain_text(stock.fit().verdict)
    bench.expect_numbers_of(stock, "sse")
    bench.surface()
