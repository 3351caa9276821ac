"""Curves fitted to one file of fish reach an assessment, which follows when the file changes."""

from playwright.sync_api import expect

from tests.app.page.fish import catch_csv, fish_csv


def test_curves_are_fitted_on_request_and_all_is_brought_up_to_date(visit, tmp_path):
    (file := tmp_path / "catch.csv").write_text(catch_csv())
    w = visit("model=age-structured-production")
    page, overview = w.page, w.page.get_by_role("region", name="Overview of the stock")
    w.pick(file)
    w.use()
    w.button("Fit them to my fish").click()
    (file := tmp_path / "fish.csv").write_text(fish_csv())
    expect(w.dialog).to_be_visible()
    w.pick(file)
    w.use()
    w.ready().fit()
    w.button("Next: the weight curve").click()
    expect(w.menu("model")).to_have_value("length-weight")
    w.ready().fit()
    w.button("Back to Age-structured production").click()
    expect(page.get_by_text("From your stock:")).to_have_count(2)

    w.drop("fish.csv", fish_csv(l_inf=1000))
    w.button("Only add to the stock").click()
    expect(overview).to_contain_text("3 analyses are out of date")
    biology = overview.get_by_role("region", name="The stock's biology")
    expect(biology).to_contain_text("L∞ = 1008 mm")
    w.button("Bring all up to date").click()
    expect(overview).to_contain_text("Everything is up to date", timeout=60_000)
    expect(biology).to_contain_text("L∞ = 1120 mm")
