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
    for following, key in (("weight", "length-weight"), ("maturity", "logistic-maturity")):
        w.ready().fit()
        page.screenshot(path=f"/tmp/s/biology/{following}.png")
        w.button(f"Next: the {following} curve").click()
        expect(w.menu("model")).to_have_value(key)
    w.ready().fit()
    w.button("Back to Age-structured production").click()
    expect(page.get_by_text("From your stock:")).to_have_count(3)
    w.type("natural_mortality", "0.2")
    page.screenshot(path="/tmp/s/biology/waiting.png")
    w.button("Borrow the example's to play with").click()
    w.fit()

    w.drop("fish.csv", fish_csv(l_inf=1000))
    w.button("Only add to the stock").click()
    expect(overview).to_contain_text("4 analyses are out of date")
    expect(overview.get_by_role("region", name="The stock's biology")).to_contain_text(" mm")
    page.screenshot(path="/tmp/s/biology/overview.png")
    w.button("Back to Age-structured production").click()
    expect(w.button("Bring up to date")).to_be_visible()
    page.screenshot(path="/tmp/s/biology/stale.png")
    page.reload()
    w.ready().button("Overview").click()
    w.button("Bring all up to date").click()
    expect(overview).to_contain_text("Everything is up to date", timeout=60_000)
    page.screenshot(path="/tmp/s/biology/done.png")
