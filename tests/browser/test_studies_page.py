"""From a fit to its uncertainty, as a person does it."""

import pandas as pd
import pytest
from playwright.sync_api import expect

import explorer as fx
from explorer.inference.words import number


def test_a_bootstrap_is_a_click_from_the_fit_and_is_drawn_kept_and_saved(visit):
    workbench, expected = visit(), fx.Schaefer().bootstrap(200, seed=1)
    page, said = workbench.page, workbench.page.locator(".said")
    workbench.fit()
    workbench.button("How sure is this?").click()
    page.get_by_label("Replicates", exact=True).fill("200")
    workbench.button("Run").click()
    expect(said).to_contain_text(f"to {number(expected.intervals['msy'].high)}. 200 draws")

    def drawn():
        main, surface, _, biomass = workbench.plots()
        top = expected.bands["predicted"].table["high"].max()
        assert max(main["layers"][0]["y"]) == pytest.approx(top, rel=1e-4)
        assert surface["layers"][1]["x"] == pytest.approx(expected.draws["r"].tolist(), rel=1e-4)
        assert biomass["frame"][3] > 100

    workbench.eventually(lambda: workbench._assert_drawn(4))
    workbench.eventually(drawn)
    workbench.open_tab("Checks")
    workbench.open_tab("Uncertainty")
    workbench.button("Table").click()
    with page.expect_download() as download:
        workbench.button("Save as CSV").click()
    saved = pd.read_csv(download.value.path())
    assert saved["95% from"][0] == pytest.approx(expected.intervals["r"].low, rel=1e-4)


def test_a_long_run_shows_progress_leaves_the_sliders_working_and_is_cancelled(visit):
    workbench = visit("model=age-structured-production")
    page, bar = workbench.page, workbench.page.locator(".said progress")
    workbench.open_tab("Uncertainty")
    page.get_by_label("Method", exact=True).select_option("Posterior")
    page.get_by_label("Sampler").select_option("mcmc")
    page.get_by_label("Draws", exact=True).fill("50000")
    workbench.button("Run").click()
    expect(bar).to_be_visible()
    workbench.type("recruitment", "120000")
    workbench.expect_numbers(fx.AgeStructuredProduction(recruitment=120_000))
    page.locator(".settings").get_by_role("button", name="Cancel").click()
    expect(bar).to_be_hidden()
    expect(page.locator(".said")).to_contain_text("Press Run")
