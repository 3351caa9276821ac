"""How often each diagnostic alarms on sound and on spoiled data, and how quick its page is.

python -m benchmarks.diagnostics [rates] [page]
"""

import sys
from collections.abc import Mapping
from typing import Any

import numpy as np
from playwright.sync_api import Page

import explorer as fx
from benchmarks.moves import Slider, against_schaefer, chromium, explorer_server, measure, open_page
from benchmarks.moves import workbench_slider as slider
from benchmarks.targets import report

CLEAN_RUNS, RUNS = 400, 100
MOST_SLOWER = 5
DATA = {
    "Sound, steady F": {},
    "Sound, F rising threefold": {"f_pattern": "rising"},
    "25% of the catch unreported": {"unreported": 0.25},
    "50% of the catch unreported": {"unreported": 0.5},
    "50% unreported in the last year only": {"unreported": 0.5, "unreported_from": 2020},
    "50% unreported in every year": {"unreported": 0.5, "unreported_from": 1991},
    "Both surveys gain 5% a year": {"drift": 0.05},
    "Both surveys step up 1.5 times": {"q_step": 1.5},
    "One survey steps up 1.5 times": {"q_step": 1.5, "drift_in": "spring"},
    "Hidden mortality of 0.2": {"hidden_mortality": 0.2},
    "30% of ages misread": {"ageing_error": 0.3, "ageing_from": 2011},
}


def alarms(settings: Mapping[str, Any], runs: int) -> np.ndarray:
    """Whether each diagnostic (columns) alarmed on each of so many stocks."""
    model = fx.Diagnostics(**settings)
    verdicts = (model.set(seed=seed).verdicts().values() for seed in range(1, runs + 1))
    return np.array([[one.state == "alarm" for one in each] for each in verdicts])


def rates() -> None:
    titles = [one.title for one in fx.Diagnostics().verdicts().values()]
    print(f"| Data | {' | '.join(titles)} | Any |\n|---|{'--:|' * (len(titles) + 1)}")
    for name, settings in DATA.items():
        found = alarms(settings, RUNS if settings else CLEAN_RUNS)
        shares = (*found.mean(axis=0), found.any(axis=1).mean())
        print(f"| {name} | {' | '.join(f'{100 * one:.0f}' for one in shares)} |", flush=True)


def _unfold(page: Page) -> None:
    page.get_by_text("Under-reporting", exact=True).click()


def _open_sheet(page: Page) -> None:
    _unfold(page)
    page.locator("[data-action='tab'][data-name='Sheet']").click()
    page.locator(".scroller").wait_for()


def _as_it_opens() -> bool:
    """The same move with the first tab's two plots in place of the sheet."""
    with explorer_server() as server, chromium() as browser:
        schaefer = slider(browser, server, "schaefer", "r")
        page = open_page(browser, f"{server.url}/explore?model=diagnostics")
        _unfold(page)
        page.wait_for_timeout(2000)
        parts = {
            "the VPA": page.locator(".plots .card canvas").first,
            "relative q": page.locator(".tab-body .card canvas").first,
            "readout": page.locator(".root:has(> .readout)"),
        }
        handle = page.locator(".quantity[data-name='unreported'] .slider")
        usual, ours = measure([schaefer, Slider(server, handle, parts)], rounds=4)
    print(f"\nWith relative q open: median {ours.median:.0f} ms; Schaefer {usual.median:.0f} ms")
    ratio = ours.median / usual.median
    return report("Diagnostics, as it opens: a move over Schaefer's", ratio, most=MOST_SLOWER)


def page_speed() -> bool:
    move = "diagnostics", "unreported", _open_sheet, MOST_SLOWER
    return all([*against_schaefer({"Diagnostics, with the sheet open": move}), _as_it_opens()])


def main(parts: list[str]) -> int:
    if "rates" in parts:
        rates()
    return 0 if "page" not in parts or page_speed() else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:] or ["rates", "page"]))
