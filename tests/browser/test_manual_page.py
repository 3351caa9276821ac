"""The manual, reached from the workbench and read on a phone."""

from playwright.sync_api import expect

from tests.browser.test_access import violations


def test_help_opens_beside_the_work_and_reads_on_a_phone(context, visit):
    workbench = visit("model=fox")
    with context.expect_page() as opened:
        workbench.page.get_by_role("link", name="Help on this model").click()
    page = opened.value
    expect(page.locator(":target")).to_have_text("Surplus production")
    assert violations(page) == []

    page.set_viewport_size({"width": 390, "height": 844})
    for title in ("A first assessment of your own file", "Models' parameters", "Validation"):
        page.get_by_role("link", name="Contents").click()
        page.get_by_role("link", name=title, exact=True).click()
        expect(page.get_by_role("heading", level=1)).to_have_text(title)
        page.wait_for_load_state()
        assert page.evaluate("document.documentElement.scrollWidth") == 390
        assert page.evaluate("[...document.images].every((image) => image.naturalWidth)")
