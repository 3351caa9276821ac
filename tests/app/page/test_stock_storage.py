"""What a page tells its browser to keep, and what it makes of that when it comes back."""

import json
from pathlib import Path

import pytest

import explorer as fx
from explorer.app.page.state import PageState
from explorer.app.page.stock_storage import StockStorage
from explorer.stock import link, pieces, stock_file, strict
from explorer.stock.data_files import DataFile
from tests.helpers import schaefer_stock

SAMPLES = Path(__file__).parents[2] / "stock" / "samples"


class Page:
    """A page, with a stand-in for its browser's storage."""

    def __init__(self):
        self.state = PageState(fx.Schaefer())
        self.storage = StockStorage(self.state)
        self.state.views.append(self.storage.refresh)
        self.heard, self.pieces, self.shape, self.packed = [], {}, {}, {}
        self.storage.post = self._hear

    def _hear(self, message):
        self.heard.append(message)
        self.pieces = {k: v for k, v in (self.pieces | message.get("pieces", {})).items() if v}
        self.shape = message.get("shape") or self.shape
        self.packed |= message.get("packed", {})

    def send(self, action, **values):
        self.state.act(lambda: getattr(self.storage, f"on_{action}")(**values))
        return self

    def open(self, model):
        self.state.act(lambda: self.state.open(model))

    def move(self, **values):
        self.heard.clear()
        self.state.act(lambda: self.state.change(lambda: self.state.model.set(**values), "drag"))

    def stored(self):
        values = {name: json.loads(piece["text"]) for name, piece in self.pieces.items()}
        outline = {name: value for name, value in values.items() if "/" not in name}
        for field, (bracket, order) in self.shape.items():
            members = {name: values[f"{field}/{name}"] for name in order}
            outline[field] = members if bracket == "{" else list(members.values())
        return {"outline": json.dumps(outline), "packed": self.packed, "names": list(self.pieces)}


@pytest.fixture
def page():
    page = Page().send("resume")
    page.open(fx.Fox(schaefer_stock()))
    page.state.act(page.state.start_fit)
    page.state.act(lambda: page.state.kept.update({"a/b": page.state.model.clone()}))
    page.open(fx.Schaefer(page.state.model.data))
    return page


def test_an_example_that_is_only_looked_at_is_not_stored():
    page = Page().send("resume")
    page.open(fx.Fox())
    assert not page.heard
    assert not Page().send("link", fragment=link.encode(fx.Fox())).pieces
    assert Page().send("link", fragment=link.encode(fx.Fox().set(r=0.123))).pieces


def test_a_move_looks_at_and_sends_one_analysis_and_no_data(page, monkeypatch):
    looked, mark = [], pieces._mark
    monkeypatch.setattr(pieces, "_mark", lambda one, *rest: looked.append(one) or mark(one, *rest))
    page.move(r=0.123)
    [message] = page.heard
    assert list(message["pieces"]) == [f"analyses/{page.state.analysis.key}"]
    assert not (message["packed"])
    assert not (message["shape"])
    assert not any(one is page.state.stock.analyses[0] for one in looked)


def test_a_change_to_an_analysis_that_is_not_on_show_is_sent(page):
    other = page.state.stock.analyses[0]
    page.heard.clear()
    page.state.act(lambda: other.model.set(r=0.123))
    assert [list(message["pieces"]) for message in page.heard] == [[f"analyses/{other.key}"]]


def test_a_stock_comes_back_whole_and_nothing_is_written_twice(page):
    page.move(r=0.123)
    back = Page().send("stored", **page.stored())
    assert stock_file.dumps(back.state.stock) == stock_file.dumps(page.state.stock)
    assert back.heard == [{"kind": "restored"}, {"kind": "settled"}]
    back.move(r=0.2)
    [piece] = back.heard[0]["pieces"].values()
    assert piece["needs"] == list(page.packed)


@pytest.mark.parametrize(
    ("old", "new", "why"),
    [('"version": 1', '"version": 99', "newer"), ('"fox"', '"mine"', "'mine'"), ("{", "", "JSON")],
)
def test_a_stock_that_cannot_be_opened_is_not_written_to(page, old, new, why):
    stored = page.stored()
    back = Page().send("stored", **stored | {"outline": stored["outline"].replace(old, new)})
    assert [message["kind"] for message in back.heard] == ["unopened", "settled"]
    assert why in back.heard[0]["why"]


def test_files_of_one_name_from_two_tabs_are_both_kept(page):
    page.state.stock.add_files([DataFile("a.csv", b"1"), DataFile("b.csv", b"2")])
    merged = stock_file.loads(stock_file.dumps(page.state.stock).replace("b.csv", "a.csv"))
    assert [one.content for one in (*merged.removed, *merged.files.values())] == [b"1", b"2"]


def test_another_stock_is_never_written_over_the_first(page):
    page.heard.clear()
    page.state.act(
        lambda: page.state.open_stock(stock_file.loads(stock_file.dumps(page.state.stock)))
    )
    assert [message["kind"] for message in page.heard] == ["left", "changes"]
    assert page.heard[1]["packed"]


def test_a_tab_that_the_last_release_left_becomes_a_stock():
    held = json.loads((SAMPLES / "version-2-workbench-tab.json").read_text("utf-8"))
    stock = Page().send("stored", **_with_large(Page().send("tab", **held))).state.stock
    assert [one.model.key for one in stock.analyses] == ["von-bertalanffy", "workbook", "schaefer"]
    assert stock.current.at_fit
    assert stock.current.model.r == pytest.approx(0.6247, abs=1e-4)
    assert stock.kept["Low r"].r == 0.11


def _with_large(page):
    needs = [key for piece in page.pieces.values() for key in piece["needs"]]
    return page.send("supply", keys=needs).stored()


@pytest.mark.parametrize("version", [3, 4, 5])
def test_so_does_a_tab_of_a_later_version(version):
    work = json.loads((SAMPLES / f"version-{version}.json").read_text("utf-8"))
    packed = {key: link.pack(strict.compact(one)) for key, one in work.pop("attachments").items()}
    page = Page().send("tab", outline=json.dumps({"work": work}), packed=packed)
    model = Page().send("stored", **_with_large(page)).state.model
    assert model.parameters == fx.load(SAMPLES / f"version-{version}.json").parameters
