"""The menus, the steps and the tabs, as a person finds their way by them."""

from playwright.sync_api import expect


def test_the_tabs_under_more_open_from_the_keyboard(visit):
    workbench = visit()
    keys = workbench.page.keyboard
    expect(workbench.button("Retrospective")).to_be_hidden()
    workbench.button("More").press("Enter")
    expect(workbench.button("Production")).to_be_focused()
    expect(workbench.button("About the data")).to_be_in_viewport(ratio=1)
    keys.press("Escape")
    expect(workbench.button("More")).to_be_focused()
    for key in ("Enter", "ArrowDown", "Enter"):
        keys.press(key)
    expect(workbench.button("Retrospective")).to_have_attribute("aria-current", "true")
    expect(workbench.button("Retrospective")).to_be_focused()
    expect(workbench.button("Production")).to_be_hidden()
    workbench.open_tab("Equations")
    workbench.open_tab("Sheet")
