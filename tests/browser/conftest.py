"""One server and one browser for all the tests, and a fresh, watched profile for each."""

import os
import re
import shutil
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser.pages import WAIT_MS, Workbench
from tests.browser.servers import running

SETTING = "FISHERY_EXPLORER_BROWSER"
NAMES = (
    "chromium-headless-shell",  # draws the same pages for a quarter less CPU
    "chromium",
    "chromium-browser",
    "google-chrome",
    "chrome",
    "microsoft-edge",
    "msedge",
)
PLACES = (
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    "/Applications/Chromium.app/Contents/MacOS/Chromium",
    "/Applications/Microsoft Edge.app/Contents/MacOS/Microsoft Edge",
    "$PROGRAMFILES/Google/Chrome/Application/chrome.exe",
    "$LOCALAPPDATA/Google/Chrome/Application/chrome.exe",
    "${PROGRAMFILES(X86)}/Microsoft/Edge/Application/msedge.exe",
    "$PROGRAMFILES/Microsoft/Edge/Application/msedge.exe",
)
OUTSIDE = re.compile(r"^(?:http|ws)s?://(?!(?:localhost|127\.0\.0\.1)[:/])")


@pytest.fixture(scope="session")
def browser():
    chosen = os.environ.get(SETTING)
    candidates = [chosen] if chosen else [*NAMES, *map(os.path.expandvars, PLACES)]
    path = next(filter(None, map(shutil.which, candidates)), None)
    if path is None:
        reason = f"no Chromium, Chrome or Edge was found: install one, or set {SETTING} to its path"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    expect.set_options(timeout=WAIT_MS)
    with sync_playwright() as playwright:
        if "firefox" in Path(path).name.lower():  # an ordinary one, over WebDriver BiDi
            yield playwright.firefox.launch(
                executable_path=Path(path),
                channel="moz-firefox",
                firefox_user_prefs={"dom.events.testing.asyncClipboard": True},
            )
        else:
            yield playwright.chromium.launch(executable_path=Path(path))


@pytest.fixture(scope="session")
def server(browser, tmp_path_factory):
    arguments = ["-m", "explorer", "serve", "--no-browser"]
    with running(arguments, tmp_path_factory.mktemp("server")) as server:
        yield server


@pytest.fixture
def screen():
    """A laptop's. A file of tests may have another."""
    return {"viewport": {"width": 1366, "height": 768}}


@pytest.fixture
def context(browser, screen):
    """A browser profile. A request to another computer, or an error on a page, fails the test."""
    faults = []
    is_chromium = browser.browser_type.name == "chromium"
    context = browser.new_context(
        **screen,
        permissions=["clipboard-read", "clipboard-write"] if is_chromium else [],
    )
    context.set_default_timeout(WAIT_MS)

    def block(route):
        faults.append(f"outside request: {route.request.url}")
        route.abort()

    def hear(message):
        if message.type == "error":
            faults.append(f"console: {message.text} ({message.location['url']})")

    context.route(OUTSIDE, block)
    context.route_web_socket(OUTSIDE, lambda route: faults.append(f"outside socket: {route.url}"))
    context.on("console", hear)
    context.on("weberror", lambda event: faults.append(f"page: {event.error.stack}"))
    yield context
    found = list(faults)
    context.close()
    assert not found, "\n".join(found)


@pytest.fixture
def visit(context, server):
    """Open the workbench in a new tab, as `visit("model=fox")`. A traceback fails the test."""

    def visit(query=""):
        page = context.new_page()
        page.goto(f"{server.url}/explore?{query}")
        return Workbench(page).ready()

    yield visit
    server.assert_no_fault()
