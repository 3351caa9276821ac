"""First paint of the home page, a workbench and a lesson, against the same page in R Shiny.

The servers are warm. Each visit has a new browser context, so its cache is empty.
"""

import argparse
import sys
from pathlib import Path

import numpy as np
from playwright.sync_api import Browser

from benchmarks import moves
from benchmarks.targets import report

PROBE = Path(__file__).with_name("painted.js").read_text(encoding="utf-8")
_SHINY = "Shiny"

# The address, the elements that must be there, and how many plots must have been drawn.
SHINY = "/", ["#index img", "#surface img", "#readout table", "#sheet table"], 0
PAGES = {
    "Home page": ("/", ["a[href*='explore']"], 0),
    "Workbench": ("/explore?model=schaefer", [".slider", ".readout", ".rows td"], 2),
    "Lesson": ("/lesson?name=04-surplus-production&step=5", [".slider"], 1),
}
MOST_TIMES_SHINY = {"Home page": 1, "Workbench": 4, "Lesson": 4}


def visit(
    browser: Browser, server: moves.Server, path: str, parts: list[str], plots: int
) -> tuple[float, float, float]:
    """Milliseconds from asking for a page until it is painted, of server CPU, and kB fetched."""
    with browser.new_context(viewport=moves.WINDOW) as context:
        context.add_init_script(f"window.painted = ({PROBE})({parts}, {plots})")
        page, cpu = context.new_page(), server.cpu()
        page.goto(server.url + path, wait_until="commit")
        painted = page.evaluate("window.painted")
        moves.wait_until_idle(server, page, 0.3)
        fetched = "performance.getEntries().reduce((sum, one) => sum + (one.transferSize ?? 0), 0)"
        return painted, 1000 * (server.cpu() - cpu), page.evaluate(fetched) / 1000


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=7, help="visits to each page")
    rounds = max(1, parser.parse_args().rounds)
    with (
        moves.shiny_server() as shiny,
        moves.explorer_server() as ours,
        moves.chromium() as browser,
    ):
        pages = {_SHINY: (shiny, *SHINY)} | {name: (ours, *page) for name, page in PAGES.items()}
        visits = [[visit(browser, *page) for page in pages.values()] for _ in range(1 + rounds)]
    medians = dict(zip(pages, np.median(visits[1:], axis=0), strict=True))  # one round warms up
    print(f"{f'Medians of {rounds} visits':<24}{'paint, ms':>12}{'CPU, ms':>12}{'HTTP, kB':>12}")
    for name, figures in medians.items():
        print(f"{name:<24}" + "".join(f"{figure:12.0f}" for figure in figures))
    print()
    met = [
        report(
            f"{name}: first paint over Shiny's", medians[name][0] / medians[_SHINY][0], most=most
        )
        for name, most in MOST_TIMES_SHINY.items()
    ]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
