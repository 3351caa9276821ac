"""Three learners and a teacher go through a lesson and a restart."""

import csv
from pathlib import Path

import nbformat
import pytest
from playwright.sync_api import expect

from tests.browser.pages import WAIT_MS
from tests.browser.servers import running
from tests.browser.test_access import violations

ROOM = "http://fish.example.org"  # only printed: it makes the server one that others can reach
HTML, FORMULA = "<img src=x onerror=alert(1)>Ana", "=1+SUM(A1:A9)"
CELLS = [
    "# Our bay",
    'import explorer as fx; lesson = fx.lesson("bay"); stock = fx.Schaefer(r=0.3, K=12000)',
    'lesson.predict("double", "Double r. MSY then…", {"Halves": "", "Doubles": ""}, "Doubles")',
    'lesson.number("msy", "What is rK/4?", 900, unit="t", hints=["Multiply."], worked="3600 / 4")',
    "## By eye",
    'lesson.show(stock, controls=["r", "K"])',
    """lesson.task("eye", "Fit it.", stock, done=lambda m: m.quantities["sse"] < 0.5,
        solution={"r": 0.39, "K": 10200.0}, share="fit")""",
    """lesson.task("game", "Play.", stock, done=lambda m: m.r > 0.35, solution={"r": 0.4},
        share="score", score=lambda m: m.quantities["msy"])""",
]


@pytest.fixture
def tab(browser):
    """Opens an address in a browser of its own. A script's error, or an alert, fails the test."""
    contexts, faults = [], []

    def tab(url):
        contexts.append(context := browser.new_context(viewport={"width": 1366, "height": 768}))
        context.set_default_timeout(WAIT_MS)
        context.on("weberror", lambda event: faults.append(event.error.stack))
        context.on("dialog", lambda dialog: faults.append(dialog.message))
        page = context.new_page()
        page.goto(url)
        return page

    yield tab
    for context in contexts:
        context.close()
    assert faults == []


def join(page, name):
    page.get_by_role("button", name="Join the class").click()
    expect(page.get_by_text("Your teacher will see")).to_be_visible()
    page.locator(".class-bar").get_by_label("Your name").fill(name)
    page.get_by_role("button", name="Join", exact=True).click()
    expect(page.locator(".class-bar .who")).to_have_text(name)


def answer(page, words, given=None):
    form = page.locator("form.exercise", has_text=words)
    if given and given[0].isalpha():
        form.get_by_label(given).check()
    elif given:
        form.get_by_label("Your answer").fill(given)
    form.locator(".primary").click()
    expect(form.locator(".said.right, .said.wrong")).to_be_visible()
    return form


def cells(teacher, table):
    return teacher.locator(f"table.{table} tbody").locator("th, td")


def test_three_learners_and_a_teacher_go_through_a_lesson_and_a_restart(tab, tmp_path):
    new = nbformat.v4
    cells_of = [(new.new_markdown_cell if c[0] == "#" else new.new_code_cell)(c) for c in CELLS]
    nbformat.write(new.new_notebook(cells=cells_of), tmp_path / "bay.ipynb")
    arguments = ["-m", "explorer", "serve", "--no-browser", "--lessons", ".", "--public-url", ROOM]
    learners = [
        *(HTML, "2", "Right first time", "Right first time", "Right first time"),
        "Right first time Score 994.5",
        *(FORMULA, "1", "Predicted otherwise", "Right with help 1 wrong 1 hint", "", ""),
        *("Bo", "1", "Predicted otherwise", "Not yet right 1 wrong 1 hint Saw the worked answer"),
        *("", ""),
    ]

    with running(arguments, tmp_path) as server:
        teacher = tab(server.teachers_link)
        expect(teacher.get_by_text("Nobody has joined yet")).to_be_visible()
        assert teacher.url == f"{server.url}/teacher"
        ana, formula, bo = (tab(f"{server.url}/lesson?name=bay") for _ in range(3))
        sent = []
        bo.on("request", lambda request: "/class/report" in request.url and sent.append(request))
        bo.get_by_role("button", name="Work without joining").click()
        answer(bo, "Double r", "Halves")
        form = answer(bo, "rK/4", "3 600 t")
        form.get_by_role("button", name="Hint").click()
        form.get_by_role("button", name="Show the worked answer").click()
        expect(form).to_contain_text("3600 / 4")

        join(ana, HTML)
        answer(ana, "Double r", "Doubles")
        answer(ana, "rK/4", "900")
        ana.get_by_role("button", name="Next: By eye").click()
        for name, value in {"r": "0.39", "K": "10200"}.items():
            ana.locator(f".quantity[data-name={name}] .box").fill(value)
            ana.keyboard.press("Enter")
        expect(ana.locator("[data-quantity=msy] .now")).to_have_text("994.5")
        answer(ana, "Fit it")
        answer(ana, "Play")

        join(formula, FORMULA)
        answer(formula, "Double r", "Halves")
        answer(formula, "rK/4", "3600").get_by_role("button", name="Hint").click()
        expect(formula.get_by_text("Multiply.")).to_be_visible()
        answer(formula, "rK/4", "900")

        expect(teacher.get_by_text("2 of 2 have begun it")).to_be_visible()
        assert sent == []
        bo.get_by_role("link", name="All lessons").click()
        bo.get_by_role("button", name="Join a class").click()
        bo.locator(".class-bar").get_by_label("Your name").fill("Bo")
        assert violations(bo, bo.locator(".class-bar")) == []
        bo.keyboard.press("Enter")
        expect(cells(teacher, "learners")).to_have_text(learners, use_inner_text=True)
        expect(teacher.locator("[data-key=msy] th")).to_contain_text("What is rK/4?")
        both = f"{FORMULA}, Bo"
        expect(teacher.locator("[data-key=msy] td")).to_have_text(
            ["3", "1", "1", "3600 2", both, "Bo"]
        )
        assert violations(teacher) == []

        projector = teacher.context.new_page()
        projector.goto(f"{server.url}/teacher/projector")
        expect(projector.locator(".invitation svg title")).to_have_text(f"{ROOM}/")
        projector.get_by_label("Show").select_option("double")
        expect(projector.locator(".bars > *")).to_have_text(["Halves", "2", "Doubles", "1"])
        expect(projector.locator(".answer")).to_have_count(0)
        projector.get_by_role("button", name="Reveal the answer").click()
        expect(projector.locator("dt.answer")).to_have_text("✓ Doubles")
        projector.get_by_label("Show").select_option("eye")
        expect(projector.locator("figure circle")).to_have_count(1)
        expect(projector.locator("figure polygon")).to_have_count(0)
        expect(projector.get_by_text("simulated")).to_be_visible()
        projector.get_by_role("button", name="Reveal the best fit").click()
        star, dot = (projector.locator(f"figure {s}").bounding_box() for s in ("polygon", "circle"))
        assert abs(star["x"] - dot["x"]) + abs(star["y"] - dot["y"]) < 2 * star["width"]
        projector.get_by_label("Show").select_option("game")
        expect(projector.locator(".scores li")).to_have_text(["994.5"])
        projector.close()

        prying = bo.context.new_page()
        prying.goto(f"{server.url}/teacher")
        expect(prying.get_by_text("This page is the teacher's")).to_be_visible()
        assert "Ana" not in prying.content()
        prying.close()
        server.assert_no_fault()

    expect(teacher.get_by_text("The server is not answering")).to_be_visible()
    with running(arguments, tmp_path, port=server.port) as server:
        expect(teacher.get_by_text("Each start of the server prints a new one")).to_be_visible()
        teacher.goto(server.teachers_link)
        expect(cells(teacher, "learners")).to_have_text(learners, use_inner_text=True)
        assert "#" not in teacher.url

        with teacher.expect_download() as saved:
            teacher.get_by_role("button", name="Save as CSV").click()
        rows = list(csv.reader(saved.value.path().read_text("utf-8-sig").splitlines()))
        assert [row[0] for row in rows[1::4]] == [HTML, f"'{FORMULA}", "Bo"]

        with bo.expect_download() as saved:
            bo.get_by_role("button", name="Save my progress").click()
        bo.get_by_role("button", name="Leave the class").click()
        expect(cells(teacher, "learners")).to_have_text(learners[:12], use_inner_text=True)

        (tmp_path / "essay.json").write_text("My essay")
        files = [saved.value.path(), saved.value.path(), tmp_path / "essay.json"]
        teacher.locator("#files").set_input_files([Path(file) for file in files])
        expect(cells(teacher, "learners")).to_have_text(learners[12:], use_inner_text=True)
        expect(teacher.get_by_text("essay.json was left out")).to_be_visible()
        server.assert_no_fault()
