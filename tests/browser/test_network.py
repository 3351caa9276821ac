"""A workbench and a lesson behind a relay that stops, loses and resets their connections."""

import re
from contextlib import closing
from pathlib import Path

import pytest
from playwright.sync_api import expect

import explorer as fx
from tests.browser.pages import WAIT_MS, Workbench
from tests.browser.relay import Relay

PROMISED_MS = 5000


@pytest.fixture
def relay(server):
    with closing(Relay(server.port)) as relay:
        yield relay
    server.assert_no_fault()


@pytest.fixture
def page(browser, screen):
    """Not a watched one: requests are meant to fail, and watching them turns the cache off."""
    faults = []
    with browser.new_context(**screen) as context:
        context.set_default_timeout(WAIT_MS)
        context.on("weberror", lambda event: faults.append(event.error.stack))
        yield context.new_page()
    assert [fault for fault in faults if "websocket" not in fault] == []


def notice(page):
    return page.locator(".connection")


def expect_warning(page):
    expect(notice(page)).to_contain_text("Results in grey are out of date", timeout=PROMISED_MS)
    assert page.locator("[data-stale] canvas").count()
    assert not page.locator("[data-stale] .slider").count()


def expect_all_clear(page):
    expect(notice(page)).to_be_hidden()
    expect(page.locator("[data-stale]")).to_have_count(0)


def scenarios(workbench):
    return workbench.page.locator("[data-action=restore][data-name]")


def test_a_workbench_waits_for_its_socket_and_then_does_without_it(page, relay):
    page.goto(f"{relay.url}/icon.svg")
    left = Path(__file__).with_name("unanswered-1.json").read_text("utf-8")
    page.evaluate("left => sessionStorage.setItem('fishery-explorer-unanswered/', left)", left)
    page.goto(f"{relay.url}/explore?model=schaefer")
    workbench, stock = Workbench(page).ready(), fx.Schaefer().set(K=12000)
    workbench.expect_numbers(stock)
    expect(notice(page)).to_contain_text("One thing that you did")  # on a part that has gone
    notice(page).get_by_role("button").click()
    page.evaluate("window.first = true")
    keep = page.locator("button[data-action=keep]").last

    relay.stop()
    workbench.type("r", "0.31")
    expect_warning(page)
    keep.click()
    relay.resume()
    workbench.expect_numbers(stock.set(r=0.31))
    expect(scenarios(workbench)).to_have_count(1)
    expect_all_clear(page)
    assert page.evaluate("window.first")

    # The server carries these out, but its answers are lost.
    relay.stop("down")
    workbench.type("r", "0.32")
    keep.click()
    workbench.type("r", "0.33")
    with page.expect_request_finished(lambda request: "again=" in request.url):
        relay.cut()
        relay.resume()
    relay.cut()  # the network goes again, just as the page is coming back
    page.wait_for_function("!window.first")
    assert page.url.startswith(relay.url)  # and is not the browser's error page
    expect(notice(page)).to_contain_text("The server is not answering")
    relay.resume()
    workbench.ready().expect_numbers(stock.set(r=0.33))
    expect_all_clear(page)
    expect(scenarios(workbench)).to_have_count(2)
    scenarios(workbench).last.click()
    workbench.expect_numbers(stock.set(r=0.32))

    workbench.open_tab("Sheet")
    relay.stop()
    workbench.put("B3", "777")
    workbench.drag("r", 0.3)  # all but its first move wait for an answer
    dragged, address, context = workbench.box("r").input_value(), page.url, page.context
    page.close()
    relay.cut()
    relay.resume()
    workbench = Workbench(context.new_page())
    workbench.page.goto(address)
    expect(workbench.at("B3")).to_have_text("777")
    expect(workbench.box("r")).to_have_value(dragged)


def test_a_lesson_sends_its_slider_and_its_answer_when_the_network_is_back(page, relay):
    page.goto(f"{relay.url}/lesson?name=01-growth&step=2")
    lesson = Workbench(page)
    lesson.type("k", "0.21")
    expect(lesson.button("Undo").first).to_be_enabled()

    relay.stop()
    lesson.drag("k", 0.8)
    dragged = lesson.box("k").first.input_value()
    expect_warning(page)
    page.get_by_label("They end up the same length").check()
    lesson.button("Check").click()
    relay.cut()
    relay.resume()
    expect(page.get_by_text("Right.")).to_be_visible()
    expect_all_clear(page)
    expect(lesson.box("k").first).to_have_value(dragged)
    assert re.search(r"step=2$", page.url)
