"""Reading progress of each version, whole or damaged."""

import json
from dataclasses import asdict
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import explorer as fx
from explorer.teaching.progress import VERSION, Outcome, read_progress, read_record

SAMPLES = {
    version: Path(__file__).parents[1] / "browser" / f"progress-{version}.json"
    for version in range(1, VERSION + 1)
}


def sample(version):
    return SAMPLES[version].read_text(encoding="utf-8")


def test_version_1_opens_whole_and_claims_nothing_that_it_did_not_record():
    lesson = read_progress(sample(1)).lessons["surplus-production"]
    prediction, task, number = lesson.answers.values()
    assert lesson.step == 2
    assert (prediction.outcome, prediction.last_answer.answer) == (Outcome.DONE, "The large one")
    assert (task.outcome, task.first_answer) == (Outcome.DONE, None)
    assert (number.outcome, number.wrong_answers, number.hints) == (Outcome.NOT_YET, ("2 800",), 1)
    assert read_record({"done": True, "hints": 2, "shown": False}).outcome == Outcome.WITH_HINTS
    assert read_record({"done": True, "hints": 2, "shown": True}).outcome == Outcome.COPIED


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_version_2_opens_however_it_was_saved(encoding):
    progress = read_progress(sample(2).replace("\n", "\r\n").encode(encoding))
    answers = progress.lessons["record"].answers
    assert {key: (one.outcome, one.first_answer) for key, one in answers.items()} == {
        "double": (Outcome.FIRST_TIME, "577426"),
        "guess": (Outcome.WRONG_PREDICTION, "Down"),
        "sum": (Outcome.AFTER_TRIES, "3"),
        "pick": (Outcome.COPIED, "Cod"),
        "quick": (Outcome.FIRST_TIME, "Growth rate 0.6000"),
    }
    assert (progress.name, answers["quick"].values) == ("Learner 1", {"r": 0.6})
    # The browser had loaded the file of version 1 before it saved this one.
    assert read_progress(sample(1)).lessons.items() <= progress.lessons.items()


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (sample(2).replace('"version": 2', '"version": 3'), "newer Fishery Explorer"),
        (sample(2)[:200], "not a progress file"),
        ("[" * 100_000, "not a progress file"),
        (b"\xff\xfe\xfd", "not a progress file"),
    ],
    ids=["newer", "cut short", "nested", "binary"],
)
def test_what_cannot_be_read_says_why(content, words):
    with pytest.raises(fx.InputError, match=words):
        read_progress(content)


def places(value):
    """Each container in some JSON, with each of its keys."""
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield value, key
            yield from places(value[key])


ODD = st.sampled_from([10**400, "\ud800", "right", "x" * 9000, {"type": []}, {"r": float("nan")}])
JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=3) | ODD,
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.text(max_size=2), inner),
    max_leaves=3,
)


@given(st.sampled_from(list(SAMPLES)), st.lists(st.tuples(st.integers(0, 999), JSON), max_size=8))
def test_damage_is_refused_or_left_out_and_what_is_read_can_be_written(version, changes):
    found = json.loads(sample(version))
    for position, value in changes:
        inside = list(places(found))
        container, key = inside[position % len(inside)]
        container[key] = json.loads(json.dumps(value))
    try:
        progress = read_progress(json.dumps(found))
    except fx.InputError:
        intact = json.loads(sample(version))
        same = all(repr(found[key]) == repr(intact[key]) for key in ("format", "version"))
        assert not (same and isinstance(found["lessons"], dict))
        return
    json.dumps(asdict(progress), allow_nan=False, ensure_ascii=False).encode()
    for record in (one for lesson in progress.lessons.values() for one in lesson.answers.values()):
        assert read_record(json.loads(json.dumps(asdict(record)))) == record
        assert not record.outcome.is_right or record.counted("right", "done")
