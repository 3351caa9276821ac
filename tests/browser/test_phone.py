"""A phone, 390 pixels wide, worked by touch."""

import pytest
from playwright.sync_api import expect

from explorer.teaching.course import lessons
from explorer.teaching.exercises import Choice, Task
from explorer.teaching.runner import Runner
from tests.browser.finger import Finger
from tests.browser.pages import Workbench
from tests.helpers import schaefer_stock

WIDTH, HEIGHT = 390, 844

_CUT_OFF = "(cells) => cells.filter((c) => c.scrollWidth > c.clientWidth).map((c) => c.textContent)"


@pytest.fixture
def screen(browser):
    if browser.browser_type.name != "chromium":
        pytest.skip("only Chromium can be a touch screen")
    return {"viewport": {"width": WIDTH, "height": HEIGHT}, "is_mobile": True, "has_touch": True}


def scrolled(page):
    return page.evaluate("scrollY")


def assert_stacked(workbench):
    """Nothing widens the page, and every plot has all of it."""
    page = workbench.page
    width = page.viewport_size["width"]
    assert page.evaluate("[innerWidth, document.documentElement.scrollWidth]") == [width, width]
    assert all(plot["width"] > 0.94 * width for plot in workbench.plots())


def assert_in_view(view, *parts):
    """The first plot of a page or a view is on the screen, above these parts."""
    cards = view.locator(".card")
    expect(cards.first).to_be_in_viewport(ratio=0.99)
    plot = cards.first.bounding_box()
    for part in parts:
        expect(part).to_be_in_viewport(ratio=0.99)
        assert part.bounding_box()["y"] >= plot["y"] + plot["height"]


def answer(form, exercise, finger):
    """Do one exercise, as its worked answer does."""
    page = form.page
    if isinstance(exercise, Task):
        view = page.locator(".lesson-view").first
        for name, value in exercise.solution.items():
            row = view.locator(f".quantity[data-name='{name}']")
            finger.slide_until(row.locator(".slider"), row.locator(".box"), value)
            assert_in_view(view, row.locator(".slider"))
    elif isinstance(exercise, Choice):
        form.locator("label").nth(list(exercise.options).index(exercise.answer)).tap()
    else:
        form.get_by_label("Your answer").tap()
        page.keyboard.insert_text(exercise.right_answer())
    form.locator(".primary").tap()
    expect(form).to_have_attribute("data-outcome", "first-time")


def test_lesson_2_is_finished_by_touch(context, server):
    notebook = next(one for one in lessons() if one.name == "02-maturity-and-selectivity")
    runner, page = Runner(notebook), context.new_page()
    finger, screen, done = Finger(page), Workbench(page), []
    page.goto(f"{server.url}/lessons")
    page.get_by_role("heading").get_by_role("link", name=notebook.title).tap()
    term = page.locator("dfn").first
    term.tap()
    expect(term.get_by_role("tooltip")).to_be_in_viewport(ratio=1)

    for number, step in enumerate(notebook.steps):
        if number:
            page.get_by_role("button", name=f"Next: {step.title}").tap()
            expect(page.get_by_role("heading", name=step.title, exact=True)).to_be_visible()
        runner.outputs(number)
        exercises = [
            one for key, one in runner.names["lesson"].exercises.items() if key not in done
        ]
        forms = page.locator("form.exercise")
        expect(forms).to_have_count(len(exercises))
        for place, exercise in enumerate(exercises):
            answer(forms.nth(place), exercise, finger)
            done.append(exercise.key)
        for plot in page.locator(".plot").all():
            expect(plot.locator("canvas").first).to_be_visible()
        assert_stacked(screen)

    assert done == notebook.exercises
    page.get_by_role("link", name="All lessons", exact=True).tap()
    card = page.locator(".lesson", has_text=notebook.title)
    expect(card).to_contain_text(f"{len(done)} of {len(done)}")
    server.assert_no_fault()


def test_long_remarks_are_wrapped_and_not_cut_off(visit):
    w = visit("model=methods-compared")
    w.open_tab("Methods")
    cells = w.page.locator(".rows td")
    expect(cells.last).to_be_visible()
    assert max(map(len, cells.all_inner_texts())) > 40
    assert cells.evaluate_all(_CUT_OFF) == []
    assert w.page.locator(".scroller").evaluate("s => s.scrollWidth") <= WIDTH


def test_the_workbench_stacks_and_keeps_its_plot_in_view(visit, tmp_path):
    w = visit()
    page, finger = w.page, Finger(w.page)
    schaefer_stock().to_csv(tmp_path / "bay.csv", index=False)
    w.pick(tmp_path / "bay.csv")
    expect(w.button("Use these data")).to_be_in_viewport(ratio=1)
    w.use()
    assert_stacked(w)

    page.locator(".controls .fold").tap()
    slider, box = page.locator(".slider").last, page.locator(".box").last
    expect(page.locator(".slider").nth(3)).to_be_visible()
    before = box.input_value()
    finger.slide(slider, 0.8)
    expect(box).not_to_have_value(before)
    assert scrolled(page) > 200
    assert_in_view(page, slider, w.button("Fit"))

    # A swipe that starts on a slider scrolls the page, and leaves the value.
    before, top = box.input_value(), scrolled(page)
    x, y = finger.place(slider, 0.1)
    finger.drag((x, y), (x, y - 100))
    assert scrolled(page) > top + 50
    assert box.input_value() == before

    for one in page.locator(".controls input[type=text]").all():
        assert one.get_attribute("inputmode") is None  # iOS's keypads have no minus sign
        expect(one).to_have_css("font-size", "16px")  # iOS zooms in on less
        assert one.bounding_box()["height"] >= 44

    row, tip = page.locator(".quantity[data-name=r]"), page.get_by_role("tooltip")
    row.locator(".name").tap()
    expect(tip).to_have_text(row.get_attribute("title"))
    expect(tip).to_be_in_viewport(ratio=1)
    finger.hold(finger.place(w.button("Reset")), until=tip.get_by_text("starting value"))
    assert box.input_value() == before

    for title in ("Stock status", "What if"):
        w.open_tab(title)
        w.eventually(lambda: w._assert_drawn(3))
        assert_stacked(w)
    page.set_viewport_size({"width": 820, "height": 1180})
    w.eventually(lambda: assert_stacked(w))


def test_the_surface_takes_a_tap_and_a_drag_and_lets_the_page_scroll(visit):
    w = visit()
    page, finger = w.page, Finger(w.page)
    start = w.box("r").input_value(), w.box("K").input_value()
    finger.place(page.locator(".draggable"))
    surface = w.surface()
    left, top, width, height = surface["frame"]

    def at(across, up):
        return left + across * width, top + (1 - up) * height

    def assert_at(*shares):
        for name, share, (low, high) in zip("rK", shares, surface["ranges"], strict=True):
            expected = low * (high / low) ** share
            assert float(w.box(name).input_value()) == pytest.approx(expected, rel=0.02)

    page.touchscreen.tap(*at(0.3, 0.8))
    w.eventually(lambda: assert_at(0.3, 0.8))
    finger.drag(at(0.3, 0.8), at(0.3, 0.4))  # the marker, straight down
    w.eventually(lambda: assert_at(0.3, 0.4))
    finger.drag(at(0.9, 0.9), at(0.5, 0.7))  # from anywhere, sideways
    w.eventually(lambda: assert_at(0.5, 0.7))
    assert w.surface()["frame"] == surface["frame"]

    before = scrolled(page)
    finger.drag(at(0.9, 0.1), at(0.9, 0.6))
    assert scrolled(page) > before + 50
    for shares in ((0.3, 0.4), (0.3, 0.8)):  # a drag is one change, and a scroll is none
        w.button("Undo").tap()
        w.eventually(lambda shares=shares: assert_at(*shares))
    w.button("Undo").tap()
    expect(w.box("r")).to_have_value(start[0])
    expect(w.box("K")).to_have_value(start[1])


def test_the_grid_selects_edits_fills_scrolls_and_has_a_menu(visit):
    w = visit()
    page, finger = w.page, Finger(w.page)
    editor, address = page.locator(".editor"), page.get_by_label("Selected cells")
    page.locator(".tabs").evaluate("tabs => tabs.scrollIntoView()")

    w.at("B3").tap()
    expect(address).to_have_text("B3")
    expect(editor).to_have_attribute("inputmode", "none")
    w.at("B3").tap()
    expect(editor).to_have_attribute("inputmode", "text")
    expect(editor).to_be_focused()
    expect(editor).to_have_value(w.at("B3").inner_text())
    editor.fill("500")
    w.at("B2").tap()
    expect(w.at("B3")).to_have_text("500")
    expect(w.at("B2")).to_have_text("400")

    finger.drag(finger.place(w.at("B2")), finger.place(w.at("B3")))
    expect(address).to_have_text("B2:B3")
    finger.drag(finger.place(w.at("B3"), 0.9, 0.8), finger.place(w.at("B5")))
    expect(w.at("B5")).to_have_text("700")

    menu = page.get_by_role("menu", name="Commands")
    finger.hold(finger.place(w.at("C4")), until=menu)
    expect(menu).to_be_in_viewport(ratio=1)
    menu.get_by_role("menuitem", name="Clear contents").tap()
    expect(w.at("C4")).to_have_text("")
    finger.hold(finger.place(w.at("B4")), until=menu)
    menu.get_by_role("menuitem", name="Number format").tap()
    menu.get_by_role("menuitem", name="Fixed decimals").tap()
    expect(w.at("B4")).to_have_text("600.00")

    scroller = page.locator(".scroller")
    finger.drag(finger.place(w.at("C9")), finger.place(w.at("C5")))
    assert scroller.evaluate("s => s.scrollTop") > 80
    expect(address).to_have_text("B4")
    assert_stacked(w)
