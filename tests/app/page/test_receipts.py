"""A message is answered only once its outcome has been sent."""

import pytest

from explorer.app.page.receipts import Receipts, awaited


@pytest.fixture
def page():
    page = Receipts()
    page.sent = []
    page.listen(lambda message: page.sent.append(message["receipt"]))
    return page


@pytest.mark.parametrize(("to_the_end", "after_a_result"), [(False, []), (True, [1])])
def test_a_job_is_acknowledged_at_once_and_answered_by_its_result(page, to_the_end, after_a_result):
    receivers, results, running = [], [], [True]

    def start():
        receivers.append(awaited(results.append, lambda: running[0], to_the_end))

    page.hear(1)
    page.carry_out(1, start)
    page.hear(2)
    page.carry_out(2, lambda: None)
    page.send()
    assert page.sent == [{"heard": 2, "working": [1], "missed": []}]
    receivers[0]("estimates")
    assert results == ["estimates"]
    assert page.enclosed()["receipt"]["working"] == after_a_result
    running[0] = False
    assert page.enclosed()["receipt"]["working"] == []


def test_a_message_that_waits_its_turn_is_open_and_one_that_fails_is_answered(page):
    page.hear(1)
    assert page.enclosed()["receipt"]["working"] == [1]
    with pytest.raises(ZeroDivisionError):
        page.carry_out(1, lambda: 1 / 0)
    assert page.enclosed()["receipt"]["working"] == []
    page.send()
    assert page.sent == []  # it went with the change


def test_a_gap_in_the_numbers_is_reported_once(page):
    page.hear(3)
    assert [page.enclosed()["receipt"]["missed"] for _ in range(2)] == [[1, 2], []]
