"""What the heavier models cost, as ratios to Schaefer, a loop, and the bare formula engine."""

import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
from playwright.sync_api import Page

import explorer as fx
from benchmarks import moves
from benchmarks.targets import report
from explorer.sheet import worker
from explorer.sheet.layout.registry import lay_out

ROUNDS = 3
LOOPED = 300  # points timed one by one, and scaled up to the whole grid


def seconds(work: Callable[[], object]) -> float:
    """Wall time, since the formula engine works in another process."""
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def best_of_rounds(*works: Callable[[], object]) -> list[float]:
    return np.min([[seconds(work) for work in works] for _ in range(ROUNDS)], axis=0).tolist()


def age_structured_surface() -> bool:
    stock = fx.AgeStructuredProduction()
    stock.fit()
    problem, random = stock.problem(), np.random.default_rng(0)
    names = "selectivity.ks", "growth.k"
    grids = [problem.axes[name].grid(*problem.axes[name].span, 100) for name in names]
    points = [
        {n: random.choice(g, 1) for n, g in zip(names, grids, strict=True)} for _ in range(LOOPED)
    ]

    def loop() -> None:
        with np.errstate(all="ignore"):
            for point in points:
                problem.likelihood.nll(problem.residuals(point))

    batch, looped = best_of_rounds(lambda: stock.surface(*names), loop)
    looped *= 100**2 / LOOPED
    print(f"\n65-age surface, 100 x 100: {batch:.2f} s; a loop over its points: {looped:.1f} s")
    return report("65-age surface, quicker than a loop", looped / batch, 30)


def sheet_surface() -> bool:
    sheet = fx.Workbook(lay_out(fx.Schaefer()).document)
    engine, axes = sheet.engine, sheet.axes()
    bare = worker.load(*engine._contents())
    inputs = engine.places([slider.cell for slider in sheet.document.sliders[:2]])
    (objective,) = engine.places([sheet.document.objective])
    rates, sizes = (axes[name].grid(*axes[name].span, 100).tolist() for name in ("r", "K"))

    def recalculate() -> None:
        for K in sizes:
            for r in rates:
                worker.recalculate(bare, inputs, [r, K])
                bare.get_cell_value(*objective)

    ours, theirs = best_of_rounds(lambda: sheet.surface("r", "K"), recalculate)
    print(f"\nSchaefer sheet's surface: {ours:.2f} s; 10,000 bare recalculations: {theirs:.2f} s")
    return report("A sheet's surface over the bare engine", ours / theirs, most=2)


def edit_a_formula(page: Page) -> None:
    page.locator(".rows tr[data-row='1'] td").nth(4).click()
    page.keyboard.type("=growth_rate*D2*(1-D2/carrying_capacity)+0\n")
    page.get_by_text("edited from Schaefer").wait_for()


def load_many_fish(page: Page) -> None:
    random = np.random.default_rng(0)
    age = random.integers(1, 20, 100_000)
    length = 90 * (1 - np.exp(-0.2 * age)) * random.normal(1, 0.08, len(age))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "simulated fish.csv")
        pd.DataFrame({"age": age, "length": length.round(1)}).to_csv(path, index=False)
        page.get_by_role("button", name="Load data").click()
        page.locator("[type=file]").set_input_files(path)
        page.get_by_role("button", name="Use these data").click()
        page.get_by_text("Values only").wait_for()


def slider_moves() -> list[bool]:
    return moves.against_schaefer(
        {
            "65 ages": ("age-structured-production", "recruitment", None, 2),
            "Edited Schaefer sheet": ("schaefer", "r", edit_a_formula, 1.5),
            "100,000 fish": ("von-bertalanffy", "k", load_many_fish, 2),
        }
    )


if __name__ == "__main__":
    sys.exit(0 if all([age_structured_surface(), sheet_surface(), *slider_moves()]) else 1)
