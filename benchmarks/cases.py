"""What the three case studies cost: a slider move against Schaefer's, a fit and the posterior."""

import statistics
import sys
from collections.abc import Callable
from typing import Any

from playwright.sync_api import Page

from benchmarks import moves
from benchmarks.engine import cpu_seconds
from explorer.core.catalogue import find

SLIDERS = {
    "porbeagle": "r_asymptote",
    "blue-shark": "virgin_biomass",
    "white-marlin": "unfished_recruits",
}
MOST_TIMES_SCHAEFER = 3
ROUNDS = 3


def timed(what: str, make: Callable[[], Any], work: Callable[[Any], object]) -> None:
    """Each round has a new model, so that nothing is remembered from the last."""
    models = [make() for _ in range(ROUNDS)]
    seconds = statistics.median(cpu_seconds(lambda: work(models.pop())) for _ in range(ROUNDS))
    print(f"{what}: {seconds:.2f} s of CPU")


def open_the_sheet(page: Page) -> None:
    page.get_by_role("button", name="Sheet", exact=True).click()


def main() -> int:
    for key in SLIDERS:
        timed(f"Fit of {key}", find(key), lambda model: model.fit())
    timed("Posterior of blue-shark", find("blue-shark"), lambda model: model.posterior())
    pages = {key: (key, name, open_the_sheet, MOST_TIMES_SCHAEFER) for key, name in SLIDERS.items()}
    return 0 if all(moves.against_schaefer(pages)) else 1


if __name__ == "__main__":
    sys.exit(main())
