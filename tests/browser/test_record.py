"""The learner's record, through reloads, tabs, files and a lost server."""

import json
import random
import re
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from playwright.sync_api import expect

from explorer.app.page.markup import asset
from explorer.teaching.progress import read_progress, read_record
from tests.browser.pages import Workbench
from tests.browser.servers import running

STEPS = {
    "Questions": [
        "import explorer as fx\nlesson = fx.lesson('record')",
        "lesson.predict('guess', 'Up or down?', {'Up': 'It rises.', 'Down': 'No.'}, 'Up')",
        "lesson.number('sum', 'What is 2 less 5?', -3, hints=['Count down.'], worked='Below 0.')",
        "lesson.choice('pick', 'Cod or ling?', {'Cod': '', 'Ling': 'No.'}, 'Cod', worked='Cod.')",
        "def ask(random):\n    n = int(random.integers(1, 10**6))\n"
        "    return {'question': f'Double {n}.', 'answer': 2 * n, 'within': 0.5}\n"
        "lesson.practice('double', ask)",
    ],
    "Play": ["stock = fx.Schaefer(r=0.3)\nlesson.show(stock, 'equations', controls=['r'])"],
    "Task": [
        "lesson.show(stock, 'equations', controls=['r'])",
        "lesson.task('quick', 'Raise r above 0.5.', stock, done=lambda model: model.r > 0.5,"
        " solution={'r': 0.6}, share='fit')",
    ],
}
SERVE = ["-m", "explorer", "serve", "--no-browser", "--lessons", "."]


def write_lesson(folder):
    new, cells = nbformat.v4, []
    for title, sources in STEPS.items():
        cells += [new.new_markdown_cell(f"## {title}"), *map(new.new_code_cell, sources)]
    nbformat.write(new.new_notebook(cells=cells), folder / "record.ipynb")
    return folder


@pytest.fixture(scope="module")
def room(browser, tmp_path_factory):
    with running(SERVE, write_lesson(tmp_path_factory.mktemp("record"))) as server:
        yield server
        server.assert_no_fault()


def open_lesson(context, server, step=1):
    page = context.new_page()
    page.goto(f"{server.url}/lesson?name=record&step={step}")
    return page


def exercise(page, words):
    return page.locator("form.exercise", has_text=words)


def answer(form, text):
    if text.isalpha():
        form.get_by_label(text).check()
    else:
        form.get_by_label("Your answer").fill(text)
    form.locator(".primary").click()


def expect_outcome(form, outcome):
    expect(form).to_have_attribute("data-outcome", outcome)


def number_in(form):
    return int(re.search(r"Double (\d+)", form.inner_text())[1])


def stored(page):
    text = page.evaluate("localStorage['fishery-explorer-progress']")
    return read_progress(text).lessons["record"].answers


def test_outcomes_are_shown_and_no_reload_or_file_improves_them(context, room, tmp_path):
    page = open_lesson(context, room)
    guess, total, pick, double = (
        exercise(page, w) for w in ("Up or", "2 less", "Cod or", "Double")
    )
    answer(guess, "Down")
    answer(total, "3")
    expect(total).to_contain_text("Not yet.")
    pick.get_by_role("button", name="Show the worked answer").click()
    expect(pick).to_contain_text("The answer")
    first = number_in(double)
    double.get_by_label("Your answer").fill("45")

    page.reload()
    expect(double.get_by_label("Your answer")).to_have_value("45")
    answer(total, "-3")
    answer(pick, "Cod")
    expect(double).to_contain_text(f"Double {first}.")
    answer(double, str(2 * first))
    expect_outcome(double, "first-time")
    double.get_by_role("button", name="New numbers").click()
    expect(double).not_to_contain_text(f"Double {first}.")
    answer(double, "1")
    expect(double).to_contain_text("Not yet.")
    outcomes = ["wrong-prediction", "after-tries", "copied", "first-time"]
    for form, outcome in zip((guess, total, pick, double), outcomes, strict=True):
        expect_outcome(form, outcome)
    expect(page.locator("form.exercise", has_text="✓")).to_have_count(2)
    expect(page.get_by_role("button", name="Step 1").locator("i")).to_have_text(list("!✓=✓"))

    page.get_by_role("link", name="All lessons").click()
    right = {"guess": "Up", "sum": "-3", "pick": "Cod"}
    answers = {k: {"events": [{"type": "right", "at": 5, "answer": v}]} for k, v in right.items()}
    flawless = {"format": "fishery-explorer-progress", "version": 2}
    flawless["lessons"] = {"record": {"answers": answers}}
    (tmp_path / "flawless.json").write_text(json.dumps(flawless), encoding="utf-16")
    page.locator("[type=file]").set_input_files(tmp_path / "flawless.json")
    expect(page.get_by_text("Loaded.")).to_be_visible()
    card = page.locator("[data-lesson=record]")
    expect(card).to_contain_text("4 of 5 done")
    expect(card.locator(".outcomes i")).to_have_text([*"!✓=✓", ""])

    page.get_by_label("Name on the saved file").fill("Þóra <b>")
    with page.expect_download() as download:
        page.get_by_role("button", name="Save my progress").click()
    saved = read_progress(Path(download.value.path()).read_bytes())
    assert saved.name == "Þóra <b>"
    records = saved.lessons["record"].answers
    assert [records[key].outcome for key in (*right, "double")] == outcomes


def test_two_tabs_lose_nothing_of_each_other(context, room):
    one, other = open_lesson(context, room), open_lesson(context, room)
    here, there = exercise(one, "2 less"), exercise(other, "2 less")
    expect(exercise(other, "Double")).to_be_visible()
    with room.paused():  # so that each tab acts before it has heard of the other's mark
        answer(here, "7")
        there.get_by_role("button", name="Hint").click()
    for form in (here, there):
        expect(form).to_contain_text("Count down.")
        expect(form).to_contain_text("That is too high.")
    answer(there, "-3")
    expect_outcome(here, "with-hints")
    assert (stored(one)["sum"].wrong_answers, stored(one)["sum"].hints) == (("7",), 1)


def test_a_task_that_an_earlier_step_solved_is_not_passed_even_after_a_reload(context, room):
    page = open_lesson(context, room, step=2)
    Workbench(page).type("r", "0.7")
    page.get_by_role("button", name="Next: Task").click()
    task = exercise(page, "Raise r")
    expect(task).to_be_visible()
    page.reload()
    expect(Workbench(page).box("r")).to_have_value("0.7")
    task.locator(".primary").click()
    expect(task).to_contain_text("already met this task")
    Workbench(page).type("r", "0.2")
    expect(page.locator("[data-quantity=f_msy] .now")).to_have_text("0.1000")
    Workbench(page).type("r", "0.6")
    expect(page.locator("[data-quantity=f_msy] .now")).to_have_text("0.3000")
    page.reload()
    expect(Workbench(page).box("r")).to_have_value("0.6")
    task.locator(".primary").click()
    expect_outcome(task, "first-time")
    assert stored(page)["quick"].values == {"r": 0.6}


def test_answers_given_on_a_phone_while_the_server_is_away_are_kept(browser, tmp_path):
    phone = {"viewport": {"width": 390, "height": 800}, "has_touch": True, "is_mobile": True}
    with browser.new_context(**phone) as context:  # not the watched one: requests will fail
        with running(SERVE, write_lesson(tmp_path)) as server:
            page = open_lesson(context, server)
            total, double = exercise(page, "2 less"), exercise(page, "Double")
            first = number_in(double)
        total.get_by_label("Your answer").fill("3")
        total.get_by_role("button", name="Change the sign").tap()
        total.locator(".primary").tap()
        double.get_by_label("Your answer").fill("12")
        expect(total.get_by_text("Your answer is kept")).to_be_visible()
        again = subprocess.Popen([sys.executable, *SERVE, "--port", str(server.port)], cwd=tmp_path)
        try:
            expect(total).to_have_attribute("data-outcome", "first-time", timeout=90_000)
            expect(double).to_contain_text(f"Double {first}.")
            expect(double.get_by_label("Your answer")).to_have_value("12")
            assert stored(page)["double"].wrong_answers == ()
        finally:
            again.terminate()
            again.wait()


def test_version_1_storage_opens_whole_and_a_wrong_prediction_gets_no_tick(context, room):
    old = {"guess": "Down", "sum": "-3"}
    answers = {k: {"answer": v, "done": True, "hints": 0, "shown": False} for k, v in old.items()}
    progress = {"format": "fishery-explorer-progress", "version": 1}
    progress["lessons"] = {"record": {"step": 0, "answers": answers}}
    page = context.new_page()
    page.goto(f"{room.url}/lessons")
    page.evaluate("text => localStorage['fishery-explorer-progress'] = text", json.dumps(progress))
    page.reload()
    expect(page.locator("[data-lesson=record]")).to_contain_text("2 done earlier")
    page.locator("[data-lesson=record] a").click()
    expect_outcome(exercise(page, "Up or"), "wrong-prediction")
    expect_outcome(exercise(page, "2 less"), "done")
    expect(exercise(page, "2 less").get_by_label("Your answer")).to_have_value("-3")
    assert stored(page)["guess"].wrong_answers == ("Down",)


def any_record(pick):
    """Of either version, and often damaged."""
    junk = [None, True, -1, 2.5, 1e300, "", "a", "\ud800", [], {}, {"r": 1.5, "K": None}]

    def fields(**usual):
        return {k: pick(pick([v] * 6 + [junk])) for k, v in usual.items() if pick([0, 1, 1, 1])}

    if pick([0, 0, 1]):
        return fields(answer=["", "a"], done=[True, False], hints=[0, 2], shown=[True, False])
    types = ["right", "right", "wrong", "mispredicted", "done", "waiting", "refused"]
    types += ["hint", "worked", "fit", "numbers"]
    events = [
        fields(type=types, at=[1, 5, 9], answer="ab", hint=[1], seed=[0, 0, 7], extra=[False, True])
        | fields(values=[{"r": 0.5}], score=[0, 3.5])
        for _ in range(pick(range(5)))
    ]
    return {"events": events} | fields(kind=["number", "task"], draft=[{"at": 3, "answer": "x"}])


def test_the_browser_reads_records_as_python_does_and_merges_them_in_any_order(context):
    pick = random.Random(2).choice
    trios = [[any_record(pick) for _ in range(3)] for _ in range(400)]
    page = context.new_page()
    page.add_script_tag(content=asset("progress.js"))
    merged = page.evaluate(
        """text => JSON.stringify(JSON.parse(text).map(([a, b, c]) => {
          const m = mergeRecords
          return [outcomeOf(m(a)), m(a), m(a, b, c), m(m(c, a), m(b, b)), m(m(m(b, c), a), c)]
        }))""",
        json.dumps(trios),
    )
    seen = set()
    for trio, (outcome, read, together, *others) in zip(trios, json.loads(merged), strict=True):
        assert others == [together, together]
        ours, theirs = read_record(trio[0]), read_record(read)
        assert (ours.hints, ours.worked, ours.kind) == (theirs.hints, theirs.worked, theirs.kind)
        assert theirs.outcome == outcome
        seen.add(outcome)
        events = read_record(together).events
        for event in (event for record in trio for event in read_record(record).events):
            assert event in events or event.type in ("waiting", "done")
    assert len(seen) == 7
