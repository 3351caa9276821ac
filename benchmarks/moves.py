"""What one move of a slider costs: the time until it is painted, and the server's CPU.

For example:

    with explorer_server() as server, chromium() as browser:
        [cost] = measure([workbench_slider(browser, server, "fox", "K")])
    print(cost.median, cost.p90, cost.cpu)
"""

import shutil
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import IO

import numpy as np
import psutil
from playwright.sync_api import Browser, JSHandle, Locator, Page, ViewportSize, sync_playwright

from benchmarks.targets import report

CHECKOUT = Path(__file__).resolve().parents[1]
WINDOW = ViewportSize(width=1366, height=768)

_DRAG = (3, 6, 9, 12, 9, 6, 3, 0)  # pixels from where the handle was taken: out and back
_START_SECONDS = 120


@dataclass(frozen=True)
class Server:
    url: str
    process: psutil.Process

    def cpu(self) -> float:
        """Seconds used so far, user and system, by all its threads and child processes."""
        family = [self.process, *self.process.children(recursive=True)]
        return sum(sum(one.cpu_times()[:4]) for one in family)  # with those that have ended


@dataclass(frozen=True)
class Cost:
    """Milliseconds a move. `cpu` is a mean, as the system counts it in ticks longer than a move."""

    median: float
    p90: float
    cpu: float
    moves: int


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


@contextmanager
def serving(
    command: Sequence[str], port: int, output: IO[str] | None = None, tree: Path = CHECKOUT
) -> Iterator[Server]:
    """Run a command that listens on this loopback port, printing to `output`, and then stop it."""
    socket.create_server(("127.0.0.1", port)).close()  # never measure somebody else's server
    with subprocess.Popen(command, cwd=tree, stdout=output or subprocess.DEVNULL) as process:
        try:
            deadline = time.monotonic() + _START_SECONDS
            while not _listening(port):
                if process.poll() is not None or time.monotonic() > deadline:
                    raise RuntimeError(f"This server did not start: {' '.join(command)}")
                time.sleep(0.1)
            yield Server(f"http://127.0.0.1:{port}", psutil.Process(process.pid))
        finally:
            process.kill()


def _listening(port: int) -> bool:
    with socket.socket() as client:
        return client.connect_ex(("127.0.0.1", port)) == 0


@contextmanager
def explorer_server(port: int | None = None, tree: Path = CHECKOUT) -> Iterator[Server]:
    """The app in `tree`, which `python -m` finds before any that is installed."""
    port = port or free_port()
    command = [sys.executable, "-m", "explorer", "serve", "--no-browser", "--port", str(port)]
    with serving(command, port, tree=tree) as server:
        yield server


@contextmanager
def shiny_server(port: int | None = None) -> Iterator[Server]:
    if not shutil.which("Rscript"):
        sys.exit("This benchmark needs R and Shiny. On Debian: apt install r-cran-shiny")
    port = port or free_port()
    run_app = f'shiny::runApp("benchmarks/shiny", {port}, host = "127.0.0.1", quiet = TRUE)'
    with serving(["Rscript", "-e", run_app], port) as server:
        yield server


@contextmanager
def chromium() -> Iterator[Browser]:
    """The system's Chromium, or else Playwright's own."""
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    quiet = ["--disable-background-networking", "--disable-component-update"]
    with sync_playwright() as driver, driver.chromium.launch(executable_path=path, args=quiet) as b:
        yield b


def open_page(browser: Browser, url: str) -> Page:
    page = browser.new_page(viewport=WINDOW)
    page.goto(url)
    return page


def probe(script: str, parts: Sequence[Locator]) -> JSHandle:
    """What the function in the file `script` makes of these `parts` of a page."""
    shared, own = (Path(__file__).with_name(n).read_text("utf-8") for n in ("frames.js", script))
    function = f"(parts) => {{\n{shared}\nreturn ({own})(parts) }}"
    return parts[0].page.evaluate_handle(function, [part.element_handle() for part in parts])


class Slider:
    """A slider on an open page, and the named parts of the page that each move must change."""

    def __init__(self, server: Server, handle: Locator, parts: Mapping[str, Locator]) -> None:
        self.server, self.page = server, handle.page
        # Found once, so that every drag covers the same values.
        self.grip, self.parts = _centre(handle), parts

    @cached_property
    def _probe(self) -> JSHandle:
        return probe("probe.js", list(self.parts.values()))

    def drag(self) -> list[tuple[float, float]]:
        """Drag out and back, resting after each move. Gives each one's latency and CPU in ms."""
        x, y = self.grip
        self.page.mouse.move(x, y)
        self.page.mouse.down()
        self.page.wait_for_timeout(400)  # the press itself may nudge the value
        moves = [self._move(x + offset, y) for offset in _DRAG]
        self.page.mouse.up()
        self.page.wait_for_timeout(200)
        return moves

    def _move(self, x: float, y: float) -> tuple[float, float]:
        self._probe.evaluate("probe => probe.arm()")
        cpu = self.server.cpu()
        self.page.mouse.move(x, y)
        times = self._probe.evaluate("probe => probe.result()")
        if still := [name for name, ms in zip(self.parts, times, strict=True) if ms is None]:
            raise RuntimeError(f"A move on {self.page.url} did not change: {', '.join(still)}.")
        return max(times), 1000 * (self.server.cpu() - cpu)


def _centre(handle: Locator) -> tuple[float, float]:
    box = handle.bounding_box()
    # A native slider's thumb is not an element, so its place is worked out from the value.
    along = handle.evaluate("e => e.type === 'range' ? (e.value - e.min) / (e.max - e.min) : 0.5")
    thumb = box["height"]
    return box["x"] + thumb / 2 + along * (box["width"] - thumb), box["y"] + thumb / 2


def workbench_slider(
    browser: Browser,
    server: Server,
    model: str,
    name: str,
    prepare: Callable[[Page], None] | None = None,
) -> Slider:
    """Slider `name` on /explore?model=`model`. Both plots, the readout and the sheet must follow.

    For a slider that changes other parts of the page, make a `Slider` directly.
    """
    page = open_page(browser, f"{server.url}/explore?model={model}")
    handle = page.locator(f".quantity[data-name='{name}'] .slider")
    page.locator(".slider").first.wait_for()
    if prepare:  # which may unfold the slider's group
        prepare(page)
    handle.wait_for()
    wait_until_idle(server, page)  # the surface and the best fit arrive after the page
    cards = page.locator(".plots .card")
    parts = {
        "main plot": cards.nth(0).locator("canvas").first,
        "side plot": cards.nth(1).locator("canvas").last,  # the layer of its marker
        "readout": page.locator(".root:has(> .readout)"),
        "sheet": page.locator(".root:has(> .scroller)"),
    }
    if name not in page.locator(".options select").evaluate_all("all => all.map((s) => s.value)"):
        del parts["side plot"]  # its marker stays put, and the surface is redrawn once moves stop
    if not parts["sheet"].count():
        del parts["sheet"]  # the page opens on another tab
    return Slider(server, handle, parts)


def wait_until_idle(server: Server, page: Page, seconds: float = 1) -> None:
    for _ in range(round(_START_SECONDS / seconds)):
        before = server.cpu()
        page.wait_for_timeout(1000 * seconds)
        if server.cpu() - before < 0.03 * seconds:
            return
    raise RuntimeError(f"The server of {page.url} never came to rest.")


def measure(sliders: Sequence[Slider], rounds: int = 8) -> list[Cost]:
    """Drag the sliders in turn, so that a busy spell falls on all alike. One round warms up."""
    drags = np.array([[slider.drag() for slider in sliders] for _ in range(1 + rounds)])[1:]
    return [
        Cost(*np.percentile(moves[..., 0], (50, 90)), moves[..., 1].mean(), moves[..., 0].size)
        for moves in drags.swapaxes(0, 1)
    ]


def against_schaefer(
    pages: Mapping[str, tuple[str, str, Callable[[Page], None] | None, float]],
) -> list[bool]:
    """Whether each page's move is quick enough. A page is a model, a slider, what to do first,
    and the most that its latency may be as a multiple of Schaefer's.
    """
    with explorer_server() as server, chromium() as browser:
        opened = [("schaefer", "r", None), *(page[:3] for page in pages.values())]
        costs = measure([workbench_slider(browser, server, *page) for page in opened], rounds=4)
    met = []
    for name, cost in zip(["Schaefer", *pages], costs, strict=True):
        print(
            f"\n{name}: median {cost.median:.0f} ms, p90 {cost.p90:.0f}, server CPU {cost.cpu:.0f}"
        )
        if name in pages:
            ratio = cost.median / costs[0].median
            met.append(report(f"{name}: a move over Schaefer's", ratio, most=pages[name][3]))
    return met
