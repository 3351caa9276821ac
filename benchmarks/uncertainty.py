"""The bootstrap's speed on the abalone data against the R package MQMF, and its memory."""

import statistics
import sys
import tracemalloc
from typing import Any

import explorer as fx
from benchmarks.engine import CASE, MQMF_YARDSTICK, cpu_seconds, yardstick
from benchmarks.targets import report

MQMF_BOOTSTRAP = 8.3  # CPU seconds: ten times its 100 replicates, with the data as a matrix
SPEED_TARGET = 100
MOST_GROWTH = 3  # in peak memory, for ten times the replicates; the results alone grow tenfold
USUAL, ROUNDS, CALLS = 1000, 7, 3


def peak_megabytes(model: Any, replicates: int) -> float:
    tracemalloc.start()
    model.bootstrap(replicates)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def main() -> int:
    if not (CASE / "data.csv").is_file():
        sys.exit(f"Nothing was measured: MQMF's abdat data are not in {CASE}.")
    stock = fx.Schaefer(fx.read(CASE / "data.csv")).free("initial_depletion")
    stock.fit()
    if failed := stock.bootstrap(USUAL).failed:
        sys.exit(f"Nothing was measured: {failed} refits failed.")
    rounds = [
        (cpu_seconds(yardstick), cpu_seconds(lambda: stock.bootstrap(USUAL), CALLS))
        for _ in range(ROUNDS)
    ]
    scale, ours = map(statistics.median, zip(*rounds, strict=True))
    peer = MQMF_BOOTSTRAP * scale / MQMF_YARDSTICK
    print(
        f"{USUAL} refits, with intervals and bands: {1000 * ours:.0f} ms of CPU; MQMF {peer:.1f} s"
    )
    met = [report("Bootstrap, quicker than MQMF", peer / ours, SPEED_TARGET)]
    for model in (stock, fx.VonBertalanffy(), fx.AgeStructuredProduction()):
        usual, tenfold = (peak_megabytes(model, count) for count in (USUAL, 10 * USUAL))
        print(f"\nPeak memory, {model.key}: {usual:.1f} MB, and {tenfold:.1f} MB")
        what = f"Memory for ten times the replicates, {model.key}"
        met.append(report(what, tenfold / usual, most=MOST_GROWTH))
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
