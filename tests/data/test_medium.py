"""A remedy is a menu on the page, a flag in the terminal and an argument in Python."""

import pytest

import explorer as fx
from explorer.app.page.state import PageState
from explorer.cli import main
from explorer.data.medium import how

TWO_CATCHES = "year,trawl catch,line catch,cpue\n1990,5,1,3\n1991,6,2,2\n1992,4,1,1\n"
MARKS = {"page": "menu", "terminal": "--column", "python": "columns="}


def spoken_in(message):
    return [medium for medium, mark in MARKS.items() if mark in message]


def test_one_refusal_is_worded_for_each_place(tmp_path, capsys):
    (path := tmp_path / "stock.csv").write_text(TWO_CATCHES)
    with pytest.raises(SystemExit):
        main(["fit", "schaefer", str(path)])
    assert spoken_in(capsys.readouterr().err) == ["terminal"]
    state = PageState(fx.Schaefer())
    state.act(lambda: state.open(fx.Schaefer(fx.read(path))))
    assert spoken_in(state.message) == ["page"]
    with pytest.raises(fx.InputError) as refusal:
        fx.Schaefer(fx.read(path))
    assert spoken_in(str(refusal.value)) == ["python"]


def test_a_pages_background_work_is_worded_for_the_page():
    said, state = [], PageState(fx.Schaefer())
    state.jobs.start("say", "Saying", lambda _: [how(**MARKS)], said.append)
    assert (said, how(**MARKS)) == (["menu"], "columns=")
