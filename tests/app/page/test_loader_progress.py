"""Reading for the preview reports its progress, and closing the dialog stops it."""

import base64

import explorer as fx
from explorer.app.page.loader import Loader
from explorer.app.page.state import PageState
from explorer.data import read_text, suitable
from explorer.data.recognising import columns

ROWS = "".join(f"{1600 + year},{year % 7 + 1},{year % 5 + 1},3\n" for year in range(320))
FILES = [
    {"name": name, "value": base64.b64encode(f"year,1,2,3\n{ROWS}".encode()).decode()}
    for name in ("catch.csv", "survey.csv")
]


def held_back(monkeypatch):
    """A dialog that has been given the files, and the work and the receiver of its job."""
    state, jobs = PageState(fx.XSA()), []
    monkeypatch.setattr(state.jobs, "start", lambda _name, _label, *job: jobs.append(job))
    (loader := Loader(state, True)).on_files(FILES)
    return loader, state, *jobs[0]


def test_progress_rises_to_the_preview(monkeypatch):
    loader, _, work, receive = held_back(monkeypatch)
    receive(*work((told := []).append))
    loader.refresh()
    assert told == sorted(told)
    assert len(set(told)) > 20
    assert told[-1] <= 1
    assert loader.html.count("960 rows") == 2


def test_closing_the_dialog_cancels_the_reading(monkeypatch):
    loader, state, *_ = held_back(monkeypatch)
    monkeypatch.setattr(state.jobs, "cancel", (cancelled := []).append)
    loader.on_close()
    assert cancelled == ["read"]


def test_a_table_is_laid_out_once_however_many_kinds_of_data_try_it(monkeypatch):
    find, grids = columns.find_layout, []
    monkeypatch.setattr(columns, "find_layout", lambda grid: grids.append(grid) or find(grid))
    assert suitable(read_text(f"year,1,2,3\n{ROWS}", "catch.csv"))
    assert len(grids) == 1
