"""Lessons in the app and under `panel serve`, and a teacher's own folder."""

import json
import re
from pathlib import Path
from urllib.error import HTTPError

import nbformat
import pytest
from playwright.sync_api import expect

import explorer as fx
from explorer.teaching.course import lessons
from tests.browser.pages import Workbench
from tests.browser.servers import running, until
from tests.teaching.notebooks import START, write

NAME = "04-surplus-production"
NOTEBOOK = next(one for one in lessons() if one.name == NAME)
VERSION_1 = Path(__file__).with_name("progress-1.json")

# What each question starts with, and an answer that completes it.
ANSWERS = {
    "One stock has": "The large one",
    "A stock has": "3 760 t",
    "In another year": "-0,29",
    "Get the SSE": {"r": "0,39", "K": "10200"},
    "With all thirty years": "More than ten times as wide",
    "It is 2004": "Cut the catch for several years, and keep surveying",
    "How many times larger": "3,9",
    "Pacific ocean perch off": "Less",
}


def exercise(page, words):
    return page.locator("form.exercise", has_text=words)


def complete(page, words, view=0):
    form, answer = exercise(page, words), ANSWERS[words]
    expect(form).not_to_contain_class("done")
    if isinstance(answer, dict):
        shown = page.locator(".lesson-view", has_text="SSE surface").nth(view)
        for name, text in answer.items():
            box = shown.locator(f".quantity[data-name={name}] .box")
            box.fill(text)
            box.press("Enter")
        expect(shown.locator("[data-quantity=msy] .now")).to_have_text("994.5")
    elif form.get_by_label("Your answer").count():
        form.get_by_label("Your answer").fill(answer)
    else:
        form.get_by_label(answer).check()
    form.locator(".primary").click()
    expect(form).to_contain_class("done")


def test_a_lesson_is_completed_in_the_app_and_its_progress_is_kept(context, server):
    page = context.new_page()
    page.goto(server.url)
    page.get_by_role("link", name="Go to the lessons").click()
    page.get_by_role("heading").get_by_role("link", name=NOTEBOOK.title).click()
    for number, step in enumerate(NOTEBOOK.steps):
        if number:
            page.get_by_role("button", name=f"Next: {step.title}").click()
            expect(page.get_by_role("heading", name=step.title, exact=True)).to_be_visible()
        for words in ANSWERS:
            if any(words in cell.source for cell in step.cells if cell.is_code):
                complete(page, words)

    page.reload()
    expect(page.get_by_role("heading", name="Key points")).to_be_visible()
    page.get_by_role("button", name="Back").press("Enter")
    expect(page.locator("[aria-current=step]")).to_be_focused()
    expect(page.get_by_role("main")).to_be_visible()
    page.get_by_role("button", name="Step 3").click()
    expect(exercise(page, "A stock has")).to_contain_text("Right.")
    expect(exercise(page, "A stock has").get_by_label("Your answer")).to_have_value("3 760 t")
    page.get_by_role("link", name="All lessons").click()
    expect(page.locator(f"[data-name='{NAME}']")).to_contain_text(
        f"{len(ANSWERS)} of {len(ANSWERS)} done"
    )

    with page.expect_download() as download:
        page.get_by_role("button", name="Save my progress").click()
    saved = json.loads(Path(download.value.path()).read_text("utf-8"))
    assert list(saved["lessons"]["surplus-production"]["answers"]) == NOTEBOOK.exercises
    server.assert_no_fault()


def test_a_lesson_is_completed_under_panel_serve_and_its_progress_is_kept(context, tmp_path):
    files = [str(one.file) for one in lessons()]
    with running(["-m", "panel", "serve", "--address", "127.0.0.1", *files], tmp_path) as server:
        page = context.new_page()
        page.goto(f"{server.url}/{NAME}")
        expect(page.get_by_role("heading", name="The one-way trip", exact=True)).to_be_attached()
        expect(page).to_have_title(NOTEBOOK.title)
        page.locator("dfn", has_text="carrying capacity").first.hover()
        expect(page.get_by_role("tooltip")).to_contain_text("when it is not fished")
        for words in ANSWERS:
            complete(page, words)
        page.reload()
        shown = page.locator(".lesson-view", has_text="SSE surface").first
        expect(shown.locator("[data-quantity=msy] .now")).to_have_text("994.5")
        expect(page.locator("form.exercise.done")).to_have_count(len(ANSWERS))
        server.assert_no_fault()


def test_a_version_1_progress_file_loads_with_its_hints_and_mistakes(context, server, tmp_path):
    page = context.new_page()
    page.goto(f"{server.url}/lessons")
    (tmp_path / "other.json").write_text("[1, 2]")
    page.locator("[type=file]").set_input_files(tmp_path / "other.json")
    expect(page.get_by_text("This is not a progress file.")).to_be_visible()
    page.locator("[type=file]").set_input_files(VERSION_1)
    expect(page.locator(f"[data-name='{NAME}']")).to_contain_text(f"2 of {len(ANSWERS)} done")

    page.get_by_role("heading").get_by_role("link", name=NOTEBOOK.title).click()
    form = exercise(page, "A stock has")
    expect(form).to_contain_text("Find the production first.")
    expect(form).to_contain_text("the stock also grew")
    expect(form).not_to_contain_text("Hint 2")
    form.get_by_role("button", name="Another hint").click()
    form.get_by_role("button", name="Show the worked answer").click()
    expect(form).to_contain_text("Production is 960 t")
    expect(form).not_to_contain_class("done")


def test_a_view_is_revealed_by_predicting_and_opens_in_the_workbench(context, server):
    page = context.new_page()
    page.goto(f"{server.url}/lesson?name={NAME}&step=2")
    page.locator("dfn", has_text="carrying capacity").hover()
    expect(page.get_by_role("tooltip")).to_contain_text("when it is not fished")
    expect(page.locator(".lesson-view")).to_have_count(1)
    complete(page, "One stock has")
    revealed = page.locator(".lesson-view").nth(1)
    revealed.locator("[data-name=r] .box").fill("0.25")
    revealed.locator("[data-name=r] .box").press("Enter")
    expect(revealed.locator("[data-quantity=msy] .now")).to_have_text("1250")
    with context.expect_page() as opened:
        revealed.get_by_role("button", name="Open this in the workbench").click()
    Workbench(opened.value).ready().expect_stock(fx.Schaefer(r=0.25, K=20_000))


def test_the_tour_shows_its_code_and_every_tab_of_its_workbench(context, server):
    page = context.new_page()
    page.goto(f"{server.url}/lesson?name=tour&step=2")
    expect(page.locator("pre.code")).to_have_text("fx.explore(stock)")
    Workbench(page).ready()
    tabs = page.get_by_role("navigation", name="Views")
    assert tabs.evaluate("row => row.scrollWidth <= row.clientWidth")


def test_a_teachers_folder_is_served_and_a_broken_lesson_says_why(context, tmp_path):
    own, new = tmp_path / "my lessons", nbformat.v4
    own.mkdir()
    fx.dataset("pacific-ocean-perch").to_frame().to_csv(own / "ours.csv", index=False)
    cells = [
        new.new_markdown_cell("# Our bay\n\nHere $\\frac{rK}{4} \\times \\beta$ is the aim."),
        new.new_code_cell('import explorer as fx\nstock = fx.Schaefer(fx.read("ours.csv"))'),
        new.new_code_cell("fine = 1\nstock.speed"),
        new.new_code_cell('fx.lesson("bay").show(stock, quantities=["msy"])'),
    ]
    nbformat.write(new.new_notebook(cells=cells), own / "bay.ipynb")
    (own / "torn.ipynb").write_text("{")
    arguments = ["-m", "explorer", "serve", "--no-browser", "--lessons", own.name]
    with running(arguments, tmp_path) as server:
        page = context.new_page()
        page.goto(f"{server.url}/lessons")
        expect(page.get_by_text("torn.ipynb is not a notebook")).to_be_visible()
        expect(page.locator(f"[data-name='{NAME}']")).to_be_visible()
        assert server.get("/files/ours.csv").startswith("year,catch")
        with pytest.raises(HTTPError, match="404"):
            server.get("/files/bay.ipynb")

        page.get_by_role("link", name="Our bay").click()
        expect(page.locator("mfrac")).to_be_visible()
        expect(page.get_by_role("alert")).to_contain_text("Cell 3 of bay.ipynb failed, at line 2")
        expect(page.get_by_role("alert")).to_contain_text("AttributeError")
        Workbench(page).expect_numbers_of(fx.Schaefer(fx.read(own / "ours.csv")), "msy")
        server.assert_no_fault()


def test_a_class_gets_the_teachers_course_and_only_the_teacher_gets_the_notes(context, tmp_path):
    curve = "import holoviews as hv\nhv.Curve([1, 2]).opts(width=900) + hv.Scatter([2, 1])"
    bars = "import matplotlib.pyplot as plt\nplt.bar([1], [2])\nplt.title('Catches')\nplt.show()"
    write(tmp_path / "first.ipynb", "# First", START, "## Two", curve, bars, "## Three")
    write(tmp_path / "second.ipynb", "# Second", "## Middle", "## End")
    (tmp_path / "course.toml").write_text(f'lessons = ["first", "second", "{NAME}"]')
    options = ["--lessons", ".", "--public-url", "https://fish.example.org"]
    with running(["-m", "explorer", "serve", "--no-browser", *options], tmp_path) as server:
        page = context.new_page()
        page.goto(f"{server.url}/lesson?name=second&step=2")
        page.get_by_role("link", name="All lessons").click()
        expect(page.locator(".lesson h3")).to_have_text(["First", "Second", NOTEBOOK.title])
        assert "notes?" not in page.content()
        assert page.request.get(f"{server.url}/notes?name={NAME}").status == 403

        page.get_by_role("link", name="First").click()
        for title in ("Two", "Three"):
            page.get_by_role("button", name=f"Next: {title}").click()
        expect(page.get_by_role("heading", name="Three")).to_be_visible()
        page.set_viewport_size({"width": 390, "height": 800})
        page.go_back()
        for figure in (page.get_by_alt_text("Catches"), page.locator(".bk-Figure").first):
            expect(figure).to_be_visible()
            until(lambda figure=figure: 330 < figure.bounding_box()["width"] <= 390, "its width")
        page.go_forward()
        page.get_by_role("link", name="Next lesson").click()
        expect(page.get_by_role("heading", name="Middle")).to_be_visible()

        secret = re.search(r"/teacher#(\w+)", server.log.read_text("utf-8"))[1]
        page.request.post(f"{server.url}/teacher/sign-in", data=secret)
        page.goto(f"{server.url}/lessons")
        page.locator("[href^=notes]").click()
        expect(page.get_by_role("heading", name="Worked answers")).to_be_visible()

        (tmp_path / "course.toml").write_text('lessons = ["frist"]')
        page.goto(f"{server.url}/lessons")
        expect(page.get_by_role("alert")).to_contain_text("Did you mean 'first'?")
        server.assert_no_fault()


def test_a_catch_typed_in_a_lesson_stays_in_its_box_and_reaches_the_advice_sheet(context, server):
    page = context.new_page()
    page.goto(f"{server.url}/lesson?name=14b-next-years-catch&step=8")
    box = page.locator("input[data-name=catch]")
    box.fill("31000")
    box.press("Enter")
    expect(page.get_by_text("Catch = 31")).to_be_visible()
    expect(box).to_have_value("31000")
    with page.expect_download() as sheet:
        page.get_by_role("button", name="Advice sheet", exact=True).click()
    assert "Catch = 31" in sheet.value.path().read_text(encoding="utf-8")
    server.assert_no_fault()
