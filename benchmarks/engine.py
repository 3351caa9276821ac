"""A surface and a whole fit on the abalone data, against recorded timings of the R package MQMF."""

import json
import math
import statistics
import sys
import time
from collections.abc import Callable
from pathlib import Path

import explorer as fx
from benchmarks.targets import report

CASE = Path(__file__).resolve().parents[2] / "shared" / "peers" / "production_abdat"

# CPU seconds of MQMF 0.1.5 with the data as a matrix, its quicker form, and of the yardstick on
# the machine that timed it.
MQMF_SURFACE, MQMF_FIT, MQMF_YARDSTICK = 0.27, 0.015, 0.31
SURFACE_TARGET, FIT_TARGET, VERDICT_TARGET = 30, 1, 0.1
ROUNDS, CALLS = 9, 20


def yardstick() -> None:
    """A fixed piece of work that carries timings from one machine to another. Do not tune it."""
    s = 0.0
    for i in range(10**7):
        s += i * 0.5


def cpu_seconds(work: Callable[[], object], calls: int = 1) -> float:
    start = time.process_time()
    for _ in range(calls):
        work()
    return (time.process_time() - start) / calls


def main() -> int:
    for file in (CASE / "data.csv", CASE / "expected.json"):
        if not file.is_file():
            sys.exit(
                f"Nothing was measured: {file} is missing. This benchmark reads MQMF's abdat "
                "data and answers there. They belong to others, so the project does not hold them."
            )
    expected = json.loads((CASE / "expected.json").read_text())["values"]["schaefer"]
    data = fx.read(CASE / "data.csv")
    stock, fresh = (fx.Schaefer(data).free("initial_depletion") for _ in range(2))
    stock.fit()
    if not all(math.isclose(getattr(stock, n), expected[n], rel_tol=1e-4) for n in ("r", "K")):
        sys.exit(f"Nothing was measured: the fit, {stock.parameters}, is not MQMF's optimum.")

    def surface() -> object:
        return stock.surface("r", "K", points=100, x_range=(0.3, 0.5), y_range=(7000, 12000))

    def fit() -> object:
        return fresh.reset().free("initial_depletion").fit()

    def estimates() -> object:
        return fresh.reset().free("initial_depletion").quick_fit()

    rounds = [
        (cpu_seconds(yardstick), *(cpu_seconds(work, CALLS) for work in (surface, estimates, fit)))
        for _ in range(ROUNDS)
    ]
    yardsticks, surfaces, searches, fits = zip(*rounds, strict=True)
    scale = statistics.median(yardsticks) / MQMF_YARDSTICK
    print(f"Yardstick {statistics.median(yardsticks):.3f} s: MQMF's timings scale by {scale:.2f}")
    met = []
    for name, times, peer, target in (
        ("100 x 100 surface", surfaces, MQMF_SURFACE * scale, SURFACE_TARGET),
        ("Estimates", searches, MQMF_FIT * scale, FIT_TARGET),
        ("Whole fit, with its verdict", fits, MQMF_FIT * scale, VERDICT_TARGET),
    ):
        ours = statistics.median(times)
        print(
            f"\n{name}: {1000 * ours:.2f} ms of CPU ({1000 * min(times):.2f} to "
            f"{1000 * max(times):.2f}); MQMF {1000 * peer:.1f} ms"
        )
        met.append(report(f"{name}, quicker than MQMF", peer / ours, target))
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
