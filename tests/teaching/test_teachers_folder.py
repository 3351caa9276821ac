"""A teacher's folder: copies of our lessons, course.toml, and the files that are offered."""

from pathlib import Path

import nbformat
import pytest

import explorer as fx
from explorer.teaching.course import copy_lessons, find_lesson, lessons
from explorer.teaching.handouts import handouts
from explorer.teaching.runner import Runner
from tests.teaching.notebooks import START, write

OURS = {lesson.name: lesson for lesson in lessons()}
GROWTH, MYSTERY = "01-growth", "21-the-mystery-stock"


def names(folder):
    return [lesson.name for lesson in lessons(folder)]


def test_copies_that_were_only_run_and_saved_or_came_from_the_release_are_our_lessons(tmp_path):
    copy_lessons(tmp_path)
    saved = nbformat.read(tmp_path / f"{GROWTH}.ipynb", 4)
    saved.metadata["language_info"] = {"name": "python", "version": "3.13.1"}
    saved.cells.append(nbformat.v4.new_code_cell(""))
    for cell in saved.cells:
        if cell.cell_type == "code":
            cell.execution_count, cell.outputs = 1, [nbformat.v4.new_output("stream", text="ran")]
    for name in (GROWTH, f"{GROWTH}-Copy1"):
        nbformat.write(saved, tmp_path / f"{name}.ipynb")
    released = Path(__file__).with_name("released-tour.json").read_text("utf-8")
    (tmp_path / "tour.ipynb").write_text(released, encoding="utf-16", newline="\r\n")
    assert [one.file for one in lessons(tmp_path)] == [one.file for one in OURS.values()]


def test_an_edited_copy_takes_our_lessons_place_with_its_notes_and_its_progress(tmp_path):
    file, ours = tmp_path / f"{GROWTH}.ipynb", OURS[GROWTH]
    file.write_text(ours.file.read_text("utf-8").replace('"# ', '"# Our own ', 1), "utf-8")
    assert names(tmp_path) == list(OURS)
    edited = find_lesson(lessons(tmp_path), f"own-{GROWTH}")
    assert (edited.file, edited.title) == (file, f"Our own {ours.title}")
    assert (edited.notes, edited.progress_name) == (ours.notes, ours.progress_name)
    (tmp_path / "notes").mkdir()
    (tmp_path / f"notes/{GROWTH}.md").write_text("Mine")
    assert edited.notes.read_text() == "Mine"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_teacher_chooses_and_orders_the_lessons(tmp_path, encoding):
    for name in ("bahía", "exam"):
        write(tmp_path / f"{name}.ipynb", f"# {name}")
    text = f'version = 1\nlessons = [\n"tour",\n"bahía.ipynb",\n"{GROWTH}",\n]\n'
    (tmp_path / "course.toml").write_text(text, encoding=encoding, newline="\r\n")
    assert names(tmp_path) == ["tour", "bahía", GROWTH]


def test_the_file_that_comes_with_the_copies_does_what_its_comments_say(tmp_path):
    copy_lessons(tmp_path)
    write(tmp_path / "bay.ipynb", "# Bay")
    file = tmp_path / "course.toml"
    file.write_text(file.read_text().replace("# seed", "seed").replace('"tour"', '# "tour"'))
    copy_lessons(tmp_path)
    assert names(tmp_path) == [*(name for name in OURS if name != "tour"), "bay"]
    assert lessons(tmp_path)[0].seed == 271


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('lessons = ["growth"]', "'growth', which is no lesson. Did you mean '01-growth'"),
        ('lessons = ["tour", "tour"]', "'tour' twice"),
        ('lessons = [\n"tour"\n"01-growth"]', "line 3.*a comma"),
        ('lessons = "tour"', "a list of names"),
        ("lessons = []", "no lessons"),
        ('seed = "271"', "whole number"),
        ("seed = -271", "whole number"),
        ("sead = 271", "no setting 'sead'"),
        ("version = 2", "only version 1"),
    ],
)
def test_a_slip_in_the_course_file_is_named_and_the_seed_is_not(tmp_path, text, words):
    (tmp_path / "course.toml").write_text(text)
    with pytest.raises(fx.InputError, match=words) as refusal:
        lessons(tmp_path)
    assert "course.toml" in str(refusal.value)
    assert "271" not in str(refusal.value)


def test_the_seed_gives_another_mystery_whose_progress_is_kept_apart(tmp_path, monkeypatch):
    (tmp_path / "course.toml").write_text("seed = 9876543")
    course = lessons(tmp_path)
    runner = Runner(find_lesson(course, MYSTERY))
    runner.outputs(0)
    assert runner.names["seed"] == 9876543
    renamed = [one for one in course if one.progress_name != OURS[one.name].progress_name]
    assert renamed == [runner.notebook]
    assert "9876543" not in runner.notebook.progress_name

    in_jupyter = fx.lesson(OURS[MYSTERY].progress_name)
    assert in_jupyter.seed(14) == 14
    monkeypatch.chdir(tmp_path)
    assert (in_jupyter.seed(14), in_jupyter.name) == (9876543, runner.names["lesson"].name)


def test_only_the_files_that_a_chosen_lesson_uses_are_offered(tmp_path):
    used = ["asked.png", "benchmarks.csv", "cod/cn.dat", "load.xlsx", "map.png", "my bay.csv"]
    (own := tmp_path / "own").mkdir()
    (own / "cod").mkdir()
    for name in [*used, "marks.csv", "exam.csv", "key.py", ".hidden.csv", "../above.csv"]:
        (own / name).write_text("1")
    prose = "# Bay\n[Data](my%20bay.csv), `load.xlsx`, <img src='map.png'>, [all](./), `key.py`"
    code = (
        "fx.read('./benchmarks.csv'), fx.read('cod'), fx.read('.')  # not 'marks.csv'\n"
        "open('.hidden.csv'), open('../above.csv'), lesson.number('a', '![](asked.png)', 1)"
    )
    write(own / "bay.ipynb", prose, START, code)
    write(own / "exam.ipynb", "# Exam", "fx.read('exam.csv')")
    (own / "course.toml").write_text('lessons = ["bay", "01-growth"]')
    assert handouts(lessons(own), own) == used
