"""Tables in tabs: chosen by name, whatever their columns hold."""

import json

from explorer.app.page.tabs import TableCard
from explorer.core.catalogue import find
from tests.app.page.test_what_if_views import opened, send


def headings(card):
    return [head["label"] for head in json.loads(card.layout[1].frame)["heads"]]


def test_a_table_is_chosen_by_name_and_may_hold_words():
    model = find("diagnostics")()
    tests = model.columns()["tests"]
    card = opened(TableCard, model, ["sheet", "tests"])[1]
    assert headings(card)[0] == "Year"
    send(card, "table", name="tests")
    assert headings(card) == [column.label for column in tests]
