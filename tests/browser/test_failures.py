"""When something fails on the server, the page says so and goes on working."""

import pytest
from playwright.sync_api import expect

import explorer as fx
from tests.browser.pages import Workbench
from tests.browser.servers import running

FAULTY_SERVER = """
import sys

from explorer.cli import main
from explorer.families.production.models import Fox
from explorer.teaching.exercise_view import ExerciseView
from explorer.app.page.state import PageState
from explorer.app.page.readout import Readout


def fail(*_, **__):
    raise OverflowError("/a/private/path")


def refresh(self, usual=Readout.refresh):
    (fail if self._state.model.r == 0.77 else usual)(self)


PageState.reset = Fox.guess = ExerciseView.on_check = fail
Readout.refresh = refresh
if __name__ == "__main__":
    main(sys.argv[1:])
"""


@pytest.fixture(scope="module")
def faulty(browser, tmp_path_factory):
    folder = tmp_path_factory.mktemp("faulty")
    (folder / "faulty.py").write_text(FAULTY_SERVER)
    with running(["faulty.py", "serve", "--no-browser"], folder) as server:
        yield server


def expect_failure(page, server):
    alert = page.get_by_role("alert").filter(has_text="a fault in Fishery Explorer (OverflowError)")
    expect(alert).to_be_visible()
    assert "private" not in alert.inner_text()
    Workbench(page).eventually(lambda: logged(server))
    return alert


def logged(server):
    assert "OverflowError: /a/private/path" in server.log.read_text()[server.seen :]
    server.news()


def test_an_action_or_a_redraw_that_fails_is_reported(context, faulty):
    page = context.new_page()
    page.goto(f"{faulty.url}/explore")
    workbench = Workbench(page).ready()
    workbench.button("Reset").click()
    alert = expect_failure(page, faulty)
    alert.get_by_role("button", name="OK").click()
    expect(alert).to_be_hidden()

    workbench.type("r", "0.77")
    expect_failure(page, faulty)
    workbench.button("Undo").click()
    workbench.expect_stock(fx.Schaefer())


def test_a_page_that_cannot_be_built_says_so_and_the_next_is_built(context, faulty):
    page = context.new_page()
    page.goto(f"{faulty.url}/explore?model=fox")
    expect_failure(page, faulty)
    page.goto(f"{faulty.url}/lesson?name=04-surplus-production&step=2")
    form = page.locator("form.exercise", has_text="One stock has")
    form.get_by_label("Neither").check()
    form.get_by_role("button", name="Lock in").click()
    expect_failure(page, faulty)
