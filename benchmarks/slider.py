"""Slider to paint, and server CPU for each move, against the same page in R Shiny."""

import argparse
import sys

from playwright.sync_api import Browser

from benchmarks import moves
from benchmarks.targets import report

QUICKER, CHEAPER = 4, 4

_SHINY_PARTS = {
    "main plot": "index",
    "side plot": "surface",
    "readout": "readout",
    "sheet": "sheet",
}


def shiny_slider(browser: Browser, server: moves.Server, query: str = "") -> moves.Slider:
    page = moves.open_page(browser, f"{server.url}/{query}")
    for output in ("#index img", "#surface img", "#readout table", "#sheet table"):
        page.wait_for_selector(output)
    parts = {name: page.locator(f"#{place}") for name, place in _SHINY_PARTS.items()}
    return moves.Slider(server, page.locator(".form-group:has(#r) .irs-handle"), parts)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=8, help="drags of each slider")
    parser.add_argument("--ports", type=int, nargs=2, help="ours and Shiny's; default: any free")
    options = parser.parse_args()
    if options.rounds < 1:
        parser.error("--rounds must be at least 1")
    port, shiny_port = options.ports or (None, None)

    with (
        moves.shiny_server(shiny_port) as shiny_server,
        moves.explorer_server(port) as server,
        moves.chromium() as browser,
    ):
        sliders = {
            "Fishery Explorer": moves.workbench_slider(browser, server, "schaefer", "r"),
            "Shiny": shiny_slider(browser, shiny_server),
            "Shiny, debounce bypassed": shiny_slider(browser, shiny_server, "?debounce=off"),
        }
        costs = ours, shiny, eager = moves.measure(list(sliders.values()), options.rounds)

    print(f"{f'ms a move, {ours.moves} moves each':<28}{'median':>8}{'p90':>8}{'server CPU':>12}")
    for name, cost in zip(sliders, costs, strict=True):
        print(f"{name:<28}{cost.median:8.1f}{cost.p90:8.1f}{cost.cpu:12.1f}")
    print()
    met = [
        report("Slider to paint, quicker than Shiny", shiny.median / ours.median, QUICKER),
        report("Server CPU for a move, less than Shiny", shiny.cpu / ours.cpu, CHEAPER),
    ]
    print(
        f"With Shiny's debounce bypassed (no target): {eager.median / ours.median:.2f} times "
        f"quicker, {eager.cpu / ours.cpu:.2f} times less CPU"
    )
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
