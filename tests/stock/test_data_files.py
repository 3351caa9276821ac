"""A stock keeps the files that are brought to it, and feeds every model that they suit."""

import io
import zipfile

import pandas as pd
import pytest

import explorer as fx
from explorer.data import InputError
from explorer.stock import stock_file
from tests.stock.user import User, by_age, fish, series


@pytest.fixture
def user():
    return User()


def test_three_curves_come_of_one_file_with_the_rows_that_were_chosen(user):
    user.load({"fish.csv": fish()}, species="Ling")
    user.come_back()
    ling = pd.read_csv(io.StringIO(fish())).query("species == 'Ling'")
    for key in ("length-weight", "logistic-maturity", "gompertz"):
        model = user.go(key)
        assert (model.key, model.data.about.title) == (key, "fish.csv (species = Ling)")
        assert list(user.state.analysis.reading.files) == ["fish.csv"]
    assert sorted(user.go("length-weight").data.frame["weight"]) == sorted(ling["weight"])


def test_a_model_that_nothing_feeds_says_so_and_offers_its_example(user):
    own = user.load({"cod.csv": series("catch", "survey")})
    assert user.go("xsa") is own
    assert "needs your data" in user.asked
    user.do(user.loader.on_example)
    assert (user.state.model.key, user.state.model.is_example(), user.asked) == ("xsa", True, "")
    assert user.go("workbook").key == "workbook"
    assert user.go("fox").data is own.data
    assert user.go("schaefer") is own


def test_a_question_opens_the_preview(user):
    stages = fish().replace(",0\n", ",II\n").replace(",1\n", ",IV\n").replace("mature", "stage")
    user.load({"fish.csv": stages}, species="Cod")
    user.go("logistic-maturity")
    assert "Tick the stages" in user.asked
    user.do(user.loader.on_mature, ["IV"])
    user.do(user.loader.on_use)
    user.come_back()
    data = user.state.model.data
    again, _ = user.stock.feeder.read_again(user.state.analysis.reading, data)
    assert again.frame.equals(data.frame)


def test_a_second_file_of_the_same_name_leaves_the_first_with_what_was_read_from_it(user):
    user.load({"fish.csv": fish()}, species="Cod")
    first = user.stock.files["fish.csv"]
    weights = user.go("length-weight").leave_out(row=3)
    analysis, data = user.state.analysis, weights.data
    user.go("von-bertalanffy")
    user.load({"fish.csv": fish(2)}, species="Cod")
    assert first in user.stock.removed
    assert (analysis.changed_files(user.stock.files), weights.data) == (["fish.csv"], data)
    assert user.state.analysis.changed_files(user.stock.files) == []

    new, analysis.reading = user.stock.feeder.read_again(analysis.reading, data)
    cod = pd.read_csv(io.StringIO(fish(2))).query("species == 'Cod'")
    assert sorted(new.whole.frame["weight"]) == sorted(cod["weight"])
    assert analysis.changed_files(user.stock.files) == []
    user.stock.add_files([first])
    assert first not in user.stock.removed
    assert analysis.changed_files(user.stock.files) == ["fish.csv"]


def test_new_catches_are_previewed_with_the_index_that_went_with_the_old(user):
    old = user.load({"catches.csv": series("catch"), "index.csv": series("survey")})
    new = user.load({"catches.csv": series("catch", scale=2)})
    assert list(new.data.frame["catch"]) == list(2 * old.data.frame["catch"])
    assert list(new.data.frame["survey"]) == list(old.data.frame["survey"])
    user.do(user.page.overview.on_bring_back, "0")
    assert user.state.model is old
    assert user.state.analysis.changed_files(user.stock.files) == ["catches.csv"]


@pytest.mark.parametrize("press", ["on_use", "on_store"])
def test_a_stock_takes_the_name_of_its_first_folder(press):
    user = User(fx.XSA())
    for folder in ("North Sea cod", "update"):
        user.drop({f"{folder}/{name}": text for name, text in by_age().items()}, folder)
        user.do(getattr(user.loader, press))
        assert user.stock.title == "North Sea cod"


def test_a_zip_of_tables_is_kept_file_by_file_with_what_was_said_of_each():
    user = User(fx.XSA())
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, text in (by_age() | {"README.md": "Cod"}).items():
            archive.writestr(name, text)
    user.drop({"cod.zip": packed.getvalue()})
    place = [table.name for table in user.loader._intake.tables].index("maturity.csv")
    user.do(user.loader.on_member, str(place), "")
    user.do(user.loader.on_use)
    user.come_back()
    assert user.stock.title == "cod"
    assert user.stock.files.keys() == by_age().keys()
    data = user.state.model.data
    again, _ = user.stock.feeder.read_again(user.state.analysis.reading, data)
    assert "maturity" not in again.tables
    assert again.tables.keys() == data.tables.keys()
    assert user.go("catch-curve").data.about.title == "catch_at_age.csv"


def test_one_paste_does_not_replace_another(user):
    for text in (series("catch", "survey"), fish().replace("Ling", "Cod")):
        user.do(user.loader.on_paste, text)
        user.do(user.loader.on_use)
    assert (list(user.stock.files), user.stock.removed) == (["Pasted data", "Pasted data 2"], [])


def test_the_stock_file_has_each_file_byte_for_byte(user):
    content = series("catch", "survey").replace("year", "año").encode("cp1252")
    user.load({"cod.csv": content})
    user.load({"cod.csv": series("catch", "survey", scale=2)})
    text = stock_file.dumps(user.stock)
    again = stock_file.loads(text)
    assert again.removed[-1].content == content
    assert again.files["cod.csv"].content == series("catch", "survey", scale=2).encode()
    assert stock_file.dumps(again) == text
    with pytest.raises(InputError, match=r"cod\.csv' has no content"):
        stock_file.loads(text.replace('"base64":"', '"base64":"?'))
