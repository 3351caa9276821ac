"""A stock of the user's own is asked for its biology, and shows what is assumed."""

from playwright.sync_api import expect

import explorer as fx
from tests.app.page.fish import fish_csv


def test_biology_is_asked_for_then_typed_fitted_borrowed_and_confirmed(visit, tmp_path):
    table = fx.Schaefer().data.frame.to_csv(index=False)
    (file := tmp_path / "mine.csv").write_text(table)
    workbench = visit("model=age-structured-production")
    page = workbench.page

    def mark(name):
        return page.locator(f'.ungiven[data-for="{name}"] .tag:visible')

    expect(mark("growth")).to_have_count(0)
    workbench.pick(file)
    workbench.use()
    expect(page.locator(".invitation")).to_contain_text("natural mortality")
    expect(page.locator(".placeholder").first).to_contain_text("needs your stock's")
    expect(workbench.box("natural_mortality")).to_have_value("")
    expect(mark("growth")).to_have_text("Needed")

    workbench.type("natural_mortality", "0.05")  # the example's number, and now the user's
    expect(mark("natural_mortality")).to_have_count(0)
    page.locator('.ungiven[data-for="growth"]').get_by_text("Fit it to my fish").click()
    expect(workbench.dialog).to_contain_text("Von Bertalanffy")
    (file := tmp_path / "fish.csv").write_text(fish_csv())
    workbench.pick(file)
    workbench.use()
    workbench.fit()
    workbench.button("Back to Age-structured production").click()
    expect(page.get_by_text("From your stock: Von Bertalanffy, fitted to fish.csv")).to_be_visible()
    expect(mark("maturity")).to_have_text("Needed")
    expect(mark("growth")).to_have_count(0)

    workbench.button("Borrow the example's to play with").click()
    expect(mark("maturity")).to_have_text("Borrowed")
    expect(page.locator(".invitation")).to_have_count(0)
    workbench.button("Confirm Maturity").click()
    expect(mark("maturity")).to_have_count(0)
    workbench.fit()
    expect(workbench.verdict).to_contain_text("The biology is borrowed")
    expect(workbench.verdict).to_contain_text("Borrowed from the example: weight")

    page.reload()
    expect(mark("weight")).to_have_text("Borrowed")
    expect(mark("maturity")).to_have_count(0)
