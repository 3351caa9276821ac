"""A folder's worth of files is brought once, and the overview leads from them to results."""

from playwright.sync_api import expect

from tests.stock.user import by_age, fish, series


def test_mixed_files_open_the_overview_and_its_results_lead_back_to_each_model(visit, tmp_path):
    files = {"fish.csv": fish().replace("Ling", "Cod"), "catches.csv": series("catch")}
    files |= {"index.csv": series("survey"), **by_age()}
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    w = visit("model=schaefer")
    w.pick([tmp_path / name for name in files])
    overview = w.page.get_by_role("region", name="Overview of the stock")
    models = overview.get_by_role("region", name="What your data can feed")
    results = overview.get_by_role("table", name="Results so far")
    expect(models).to_contain_text("Ready: catches.csv and index.csv")
    overview.get_by_label("Stock name").fill("Faroe cod")
    for title in ("Von Bertalanffy", "Schaefer", "Extended survivors analysis (XSA)"):
        models.get_by_role("button", name=title, exact=True).click()
        expect(overview).to_be_hidden()
        if "XSA" not in title:
            w.ready().fit()
        w.page.get_by_role("navigation", name="Steps").get_by_role("link", name="Data").click()
        expect(overview).to_be_visible()
        expect(w.slider("r")).to_be_hidden()
    expect(results).to_contain_text("Spawning stock")
    expect(overview.get_by_label("Stock name")).to_have_value("Faroe cod")
    results.get_by_role("button", name="Remove Schaefer").click()
    expect(results).not_to_contain_text("Schaefer")
    overview.get_by_role("button", name="Bring back Schaefer").click()
    expect(results).to_contain_text("Schaefer")
    results.get_by_role("button", name="Von Bertalanffy", exact=True).click()
    expect(w.ready().verdict).to_contain_text("check")
