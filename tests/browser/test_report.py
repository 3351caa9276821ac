"""The Report step gives the whole stock's report, file and script."""

import pytest
from playwright.sync_api import expect

import explorer as fx
from tests.browser.test_sharing import downloaded
from tests.stock.user import fish, series


def test_the_report_step_gives_every_analysis_to_take_away(visit, tmp_path, monkeypatch):
    files = {"fish.csv": fish().replace("Ling", "Cod"), "catches.csv": series("catch")}
    for name, text in (files := files | {"index.csv": series("survey")}).items():
        (tmp_path / name).write_text(text)
    w = visit("model=schaefer")
    w.pick([tmp_path / name for name in files])
    models = w.page.get_by_role("region", name="What your data can feed")
    for title in ("Von Bertalanffy", "Schaefer"):
        models.get_by_role("button", name=title, exact=True).click()
        expect(models).to_be_hidden()
        w.ready().fit()
        w.page.get_by_role("link", name="Report").click()
    w.page.get_by_label("Stock name").fill("Faroe cod")
    w.page.keyboard.press("Enter")
    expect(w.page.get_by_role("navigation", name="Steps")).to_contain_text("Faroe cod")
    w.page.get_by_role("link", name="Report").click()
    expect(w.button("Download the report")).to_be_in_viewport(ratio=1)
    report = downloaded(w, w.button("Download the report").click, tmp_path)
    assert report.name == "faroe-cod.html"
    for words in (
        "<h1>Faroe cod",
        "1. Von Bertalanffy",
        "2. Schaefer",
        "Growth curve",
        "index.csv",
    ):
        assert words in report.read_text("utf-8")

    saved = fx.load(downloaded(w, w.button("Whole stock file").click, tmp_path))
    w.button("Python script").click()
    monkeypatch.chdir(tmp_path)
    exec(w.page.get_by_role("textbox", name="Code").input_value(), names := {})
    assert list(names["stock"]) == list(saved) == ["von-bertalanffy", "schaefer"]
    msy = saved["schaefer"].fit.quantities["msy"]
    assert names["stock"]["schaefer"].fit.quantities["msy"] == pytest.approx(msy)
