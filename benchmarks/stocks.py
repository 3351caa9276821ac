"""What keeping a stock costs: reopening one of ten fitted analyses, and a slider while it is saved.

The server is warm, and so is the browser's cache, as for anyone who comes back to a stock.
"""

import argparse
import sys
from collections.abc import Sequence
from functools import partial

import numpy as np
from playwright.sync_api import Browser, Page

from benchmarks import moves
from benchmarks.paint import PAGES, PROBE
from benchmarks.targets import report
from explorer.app.page.state import PageState
from explorer.core.catalogue import find
from explorer.stock import stock_file

# Each on its example. The last is on show.
TEN = (
    "von-bertalanffy",
    "gompertz",
    "length-weight",
    "logistic-maturity",
    "beverton-holt",
    "ricker",
    "separable",
    "fox",
    "pella-tomlinson",
    "schaefer",
)
MOST_TIMES_PLAIN, MOST_TIMES_ONE = 2, 1.2
_RESTORED = [".saved[data-words=Saved]", ".readout .verdict"]


def fitted_stock(keys: Sequence[str]) -> bytes:
    """The file of a stock in which each of these models has been fitted."""
    state = PageState(find(keys[0])())
    for key in keys:
        state.act(partial(state.open, find(key)()))
        state.act(state.start_fit)
    if [one.model.key for one in state.stock.analyses if one.fit] != list(keys):
        raise RuntimeError(f"Not every model was fitted. {state.message}")
    return stock_file.dumps(state.stock).encode()


def load(content: bytes, page: Page) -> None:
    """Open a stock file in a workbench, and wait until the browser has kept it."""
    page.get_by_role("button", name="Load data").click()
    page.get_by_role("dialog").locator("[type=file]").first.set_input_files(
        {"name": "stock.json", "mimeType": "application/json", "buffer": content}
    )
    for selector in _RESTORED:
        page.locator(selector).first.wait_for()


def paints(browser: Browser, server: moves.Server, content: bytes, rounds: int) -> list[float]:
    """Median milliseconds until a plain workbench is painted, and until the stored stock is."""
    path, parts, plots = PAGES["Workbench"]
    with browser.new_context(viewport=moves.WINDOW) as context:

        def painted(url: str, selectors: list[str]) -> float:
            with context.new_page() as page:
                page.add_init_script(f"window.painted = ({PROBE})({selectors}, {plots})")
                page.goto(url, wait_until="commit")
                milliseconds = page.evaluate("window.painted")
                moves.wait_until_idle(server, page, 0.3)
                return milliseconds

        with context.new_page() as first:
            first.goto(server.url + path)
            load(content, first)
            pages = (server.url + path, parts), (first.url, parts + _RESTORED)
        visits = [[painted(*page) for page in pages] for _ in range(1 + rounds)]
    return list(np.median(visits[1:], axis=0))  # one round warms up


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=7, help="visits to each page, and drags")
    rounds = max(1, parser.parse_args().rounds)
    one, ten = fitted_stock(TEN[-1:]), fitted_stock(TEN)
    with moves.explorer_server() as server, moves.chromium() as browser:
        plain, reopened = paints(browser, server, ten, rounds)
        sliders = [
            moves.workbench_slider(browser, server, TEN[-1], "r", partial(load, content))
            for content in (one, ten)
        ]
        alone, among = moves.measure(sliders, rounds)
    print(
        f"First paint: {plain:.0f} ms plain, {reopened:.0f} ms for a stock of {len(ten) // 1000} kB"
    )
    for name, cost in (("one analysis", alone), ("ten", among)):
        print(f"A move with {name}: median {cost.median:.0f} ms, server CPU {cost.cpu:.1f} ms")
    met = [
        report(
            "Ten analyses reopened, over a plain paint", reopened / plain, most=MOST_TIMES_PLAIN
        ),
        report("A move with ten, over one", among.median / alone.median, most=MOST_TIMES_ONE),
    ]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
