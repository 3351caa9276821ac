"""Converged XSA on North Sea plaice, against recorded timings of the R package FLXSA."""

import statistics
import sys
from pathlib import Path

import numpy as np
import pandas as pd

import explorer as fx
from benchmarks.engine import cpu_seconds, yardstick
from benchmarks.targets import report

CASE = Path(__file__).resolve().parents[2] / "shared" / "peers" / "xsa_ple4"
FILES = {"catch": "data.csv", "fleets": "fleets.csv", "natural_mortality": "m.csv"}
SETTINGS = {"f_shrinkage_se": 0.5, "shrinkage_ages": 5, "q_plateau_age": 6}

# CPU seconds of FLXSA 2.6.6 on this run as its users call it, of its compiled core alone, and of
# the yardstick on the machine that timed them.
FLXSA, FLXSA_CORE, FLXSA_YARDSTICK = 1.20, 0.040, 0.31
TARGET = 10
ROUNDS, CALLS = 5, 10


def main() -> int:
    for name in (*FILES.values(), "n_shrink.csv"):
        if not (CASE / name).is_file():
            sys.exit(
                f"Nothing was measured: {CASE / name} is missing. This benchmark reads the plaice "
                "data and FLXSA's answers there. They belong to others, so the project lacks them."
            )
    data = fx.XSA({role: fx.read(CASE / name) for role, name in FILES.items()}).data

    def assess() -> dict[str, pd.DataFrame]:
        """A new model, from data in memory to every table, diagnostics and checks included."""
        model = fx.XSA(data, **SETTINGS)
        if not model.fit().passed:
            sys.exit("Nothing was measured: the run failed its checks.")
        return model.tables

    if not np.allclose(assess()["numbers"], pd.read_csv(CASE / "n_shrink.csv"), rtol=1e-6, atol=0):
        sys.exit("Nothing was measured: the numbers at age are not FLXSA's.")
    plaice, haddock = fx.XSA(data, **SETTINGS), fx.XSA(f_shrinkage_se=0.5)

    def dial(model: fx.XSA) -> object:
        return model.set(f_shrinkage_se=1.1 - model.f_shrinkage_se).quantities

    works = assess, lambda: dial(plaice), lambda: dial(haddock)
    rounds = [
        (cpu_seconds(yardstick), *(cpu_seconds(work, CALLS) for work in works))
        for _ in range(ROUNDS)
    ]
    stick, whole, large, small = map(statistics.median, zip(*rounds, strict=True))
    scale = stick / FLXSA_YARDSTICK
    print(f"Yardstick {stick:.3f} s: FLXSA's timings scale by {scale:.2f}")
    print(f"A move of the dial: {1000 * large:.1f} ms on plaice, {1000 * small:.1f} ms on haddock")
    print(f"FLXSA's compiled core alone, on plaice: {1000 * FLXSA_CORE * scale:.0f} ms")
    print(f"\nWhole assessment: {1000 * whole:.1f} ms of CPU; FLXSA {1000 * FLXSA * scale:.0f} ms")
    return 0 if report("XSA, quicker than FLXSA", FLXSA * scale / whole, TARGET) else 1


if __name__ == "__main__":
    sys.exit(main())
