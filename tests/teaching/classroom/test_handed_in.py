"""The class's table from files, and the command that prints it."""

import csv
import json
import random
from pathlib import Path, PurePath

import pytest

from explorer.cli import main
from explorer.teaching.classroom.handed_in import read_handed_in
from explorer.teaching.classroom.table import lesson_table
from explorer.teaching.progress import FORMAT

VERSION_1 = (Path(__file__).parents[2] / "browser/progress-1.json").read_bytes()
LESSON, KEY = "surplus-production", "next-year"


def saved(name, browser, *events):
    """A file with these events in one exercise: a type, or a type, a time and an answer."""
    listed = [
        {"type": one, "hint": 1}
        if isinstance(one, str)
        else dict(zip(("type", "at", "answer"), one, strict=True))
        for one in events
    ]
    lessons = {LESSON: {"step": 2, "answers": {KEY: {"kind": "number", "events": listed}}}}
    file = {"format": FORMAT, "version": 2, "name": name, "id": browser, "lessons": lessons}
    return json.dumps(file).encode()


def names(files):
    found = read_handed_in((PurePath(name), content) for name, content in files.items())
    return [learner.name for learner in found.learners]


WRONG, RIGHT = ("wrong", 10, "2 800 t"), ("right", 20, "3760")
CLASS = {
    "a.json": saved("=Ana\x1b[2J", "a", ("right", 11, "3760")),
    "b.json": saved("Bo", "b", WRONG, ("wrong", 12, "2800"), "hint", RIGHT),
    "c.json": saved("Cy", "c", ("wrong", 13, "2800,0"), ("wrong", 14, "960"), "worked", RIGHT),
    "Di.json": VERSION_1.decode().encode("utf-16"),
}


def test_the_command_prints_and_saves_the_table_and_names_a_bad_file(tmp_path, capsys):
    for name, content in {**CLASS, "essay.json": b"\xff", "._a.json": b"\0"}.items():
        (tmp_path / name).write_bytes(content)
    export = tmp_path / "marks.csv"
    with pytest.raises(SystemExit, match="0"):
        main(["class", str(tmp_path), str(tmp_path / "lost.json"), "--export", str(export)])
    out, err = capsys.readouterr()
    assert [word in err for word in ("essay.json", "lost.json", "._a")] == [True, True, False]
    assert "\x1b" not in out
    assert "by-eye: 1 tried, 0 right first time, 0 right later, 1 done with no record" in out
    assert (
        f"{KEY}: 4 tried, 1 right first time, 1 right later\n"
        "  Wrong answers: 2 800 t (3); 960 (1)\n  Used hints: Bo; Di\n  Used the worked answer: Cy"
    ) in out
    rows = csv.DictReader(export.read_text("utf-8-sig").splitlines())
    assert [
        (r["learner"], r["outcome"], r["first answer"]) for r in rows if r["exercise"] == KEY
    ] == [
        ("'=Ana [2J", "Right first time", "3760"),
        ("Bo", "Right with help", "2 800 t"),
        ("Cy", "After the worked answer", "2800,0"),
        ("Di", "Not yet right", ""),
    ]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["lost.json"], "No progress file could be read"),
        (["a.json", "--export", "a.json"], "must end in .csv"),
        (["a.json", "--lesson", "sharks"], "04-surplus-production"),
    ],
)
def test_the_command_refuses_what_it_cannot_do(arguments, words, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("a.json").write_bytes(VERSION_1)
    with pytest.raises(SystemExit, match="2"):
        main(["class", *arguments])
    assert words in capsys.readouterr().err


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ({"x": saved("", "a", WRONG), "y": saved("Ana", "a", WRONG, RIGHT)}, ["Ana"]),
        ({"x": saved("Ana", "home", WRONG), "y": saved("ana", "school", WRONG, RIGHT)}, ["Ana"]),
        ({"x": saved("Ana", "a", WRONG), "y": saved("Ana", "b", RIGHT)}, ["Ana", "Ana 2"]),
        ({"x": saved("Ana", "a", WRONG), "y": saved("Bo", "a", WRONG, RIGHT)}, ["Ana", "Bo"]),
        ({"x": saved("Ana", "a", WRONG), "Bo.json": saved("", "b", WRONG)}, ["Ana", "Bo"]),
        ({"Ana (1).json": VERSION_1, "Ana.json": VERSION_1}, ["Ana"]),
        ({"Ana.json": VERSION_1, "Bo.json": VERSION_1}, ["Ana", "Bo"]),
        ({f"{n}/{FORMAT}.json": VERSION_1 for n in "ab"}, [f"a/{FORMAT}", f"b/{FORMAT}"]),
    ],
)
def test_one_learner_counts_once_and_two_stay_two(files, expected):
    assert names(files) == expected


def test_neither_order_nor_handing_in_again_changes_the_counts():
    files = [*CLASS.items(), *CLASS.items(), ("tidied.json", saved("Bo", "b", RIGHT))]
    for seed in range(10):
        random.Random(seed).shuffle(files)
        learners = read_handed_in((PurePath(name), content) for name, content in files).learners
        found = next(s for s in lesson_table(LESSON, learners, []).summaries() if s.key == KEY)
        assert (found.tried, found.right_first_time, found.right_later) == (4, 1, 1)
        assert [count for _, count in found.wrong_answers] == [3, 1]
