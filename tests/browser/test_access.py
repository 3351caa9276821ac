"""Names, contrast and landmarks by axe-core's rules, and the page worked by keyboard alone."""

from axe_playwright_python.base import AXE_SCRIPT
from playwright.sync_api import expect

_VIOLATIONS = """async (scope) => {
  const { violations } = await axe.run(scope ?? document, { resultTypes: ["violations"] })
  return violations.flatMap(({ id, nodes }) => nodes.map((node) => `${id}: ${node.html}`))
}"""


def violations(page, part=None):
    """What axe-core finds wrong on a page, or only within the locator `part`."""
    if not page.evaluate("'axe' in window"):
        page.evaluate(AXE_SCRIPT)
    return page.evaluate(_VIOLATIONS, part and part.element_handle())


def test_the_pages_meet_axe_cores_rules_and_take_keys(context, server, visit):
    home = context.new_page()
    home.goto(server.url)
    assert violations(home) == []

    workbench = visit()
    page, keys = workbench.page, workbench.page.keyboard
    before = workbench.box("r").input_value()
    workbench.slider("r").press("ArrowRight")
    expect(workbench.box("r")).not_to_have_value(before)
    workbench.button("Keep").press("Tab")  # the plot between them is no stop
    expect(workbench.menu("x")).to_be_focused()

    workbench.button("Export").press("Enter")
    keys.press("ArrowDown")
    expect(page.get_by_role("menuitem").nth(1)).to_be_focused()
    assert violations(page) == []
    keys.press("Escape")
    expect(workbench.button("Export")).to_be_focused()

    workbench.button("More").press("Enter")
    for title, words in (("What if", "Goal seek"), ("Uncertainty", "Press Run")):
        workbench.button(title).press("Enter")
        expect(page.locator(".tab-body").get_by_text(words)).to_be_visible()
        expect(workbench.button(title)).to_be_focused()
        assert violations(page, page.locator(".tab-body")) == []

    workbench.button("Load data").press("Enter")
    expect(workbench.button("Choose a file")).to_be_focused()
    assert violations(page, workbench.dialog) == []
    keys.press("Escape")
    expect(workbench.button("Load data")).to_be_focused()


def test_the_course_and_a_lesson_meet_axe_cores_rules_and_take_keys(context, server):
    page = context.new_page()
    page.goto(f"{server.url}/lessons")
    assert violations(page) == []

    page.goto(f"{server.url}/lesson?name=12-recruits-and-survivors&step=3")
    answer = page.get_by_label("Your answer")
    answer.fill("7")
    answer.press("Enter")
    expect(page.get_by_text("That leaves out natural deaths.")).to_be_visible()
    expect(answer).to_be_focused()
    assert violations(page) == []
