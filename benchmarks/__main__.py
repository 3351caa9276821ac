"""Run the speed benchmarks, each in its own process, and gather their verdicts in one table."""

import argparse
import subprocess
import sys

from benchmarks.moves import CHECKOUT
from benchmarks.targets import VERDICT

# With the arguments that each takes. `trial`, `coverage` and `diagnostics rates` measure no speed.
BENCHMARKS = {
    "start": [],
    "paint": [],
    "slider": [],
    "drag": [],
    "stocks": [],
    "keys": [],
    "load": [],
    "classroom": [],
    "engine": [],
    "uncertainty": [],
    "procedures": [],
    "catch_options": [],
    "data_limited": [],
    "equilibrium": [],
    "xsa": [],
    "models": [],
    "cases": [],
    "diagnostics": ["page"],
    "slow_fits": [],
    "large_files": [],
    "limits": [],
}


def run(name: str) -> list[tuple[str, ...]]:
    """Its rows of the table. What it prints is passed on as it comes."""
    print(f"\n== {name}", flush=True)
    command, said = [sys.executable, "-u", "-m", f"benchmarks.{name}", *BENCHMARKS[name]], ""
    with subprocess.Popen(command, cwd=CHECKOUT, stdout=subprocess.PIPE, text=True) as process:
        for line in process.stdout or ():
            print(line, end="", flush=True)
            said += line
    rows = VERDICT.findall(said)
    if not rows or (process.returncode and all(row[-1] == "met" for row in rows)):
        rows.append(("Stopped, or failed a check: see above", "", "", "FAILED"))
    return [(name, *row) for row in rows]


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", help=f"default: {' '.join(BENCHMARKS)}")
    names = parser.parse_args().names or list(BENCHMARKS)
    if unknown := [name for name in names if name not in BENCHMARKS]:
        parser.error(f"there is no benchmark {unknown[0]!r}: choose from {', '.join(BENCHMARKS)}")
    rows = [row for name in names for row in run(name)]
    print("\n| Benchmark | Measure | Ratio | Target | |\n| --- | --- | --: | --- | --- |")
    for row in rows:
        print(f"| {' | '.join(row)} |")
    return 0 if all(row[-1] == "met" for row in rows) else 1


if __name__ == "__main__":
    sys.exit(main())
