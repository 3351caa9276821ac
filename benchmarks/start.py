"""How soon the command answers, against a bare `import pandas`.

    python -m benchmarks.start

Both run from cached bytecode, as they do once installed. Each figure is the best of its turns.
"""

import os
import subprocess
import sys
import tempfile
import time

from benchmarks.targets import report

TURNS, TARGET = 5, 3.0
COMMANDS = ("--help", "models", "models --json", "datasets", "lessons")


def seconds(arguments: list[str], environment: dict[str, str]) -> tuple[float, float]:
    """On the clock, and of processor time (which Windows does not report)."""
    before, start = os.times(), time.perf_counter()
    subprocess.run([sys.executable, *arguments], env=environment, check=True, capture_output=True)
    return time.perf_counter() - start, sum(os.times()[2:4]) - sum(before[2:4])


def main() -> int:
    runs = {"import pandas": ["-c", "import pandas"]}
    runs |= {command: ["-m", "explorer", *command.split()] for command in COMMANDS}
    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | {"PYTHONPYCACHEPREFIX": cache, "PYTHONDONTWRITEBYTECODE": ""}
        turns = [
            {name: seconds(arguments, environment) for name, arguments in runs.items()}
            for _ in range(TURNS + 1)
        ][1:]  # the first fills the cache
    best = {name: [min(turn[name][kind] for turn in turns) for kind in (0, 1)] for name in runs}
    clock, processor = best["import pandas"]
    print(f"{'':<14}{'seconds':>9}{'ratio':>7}{'CPU s':>8}{'ratio':>7}")
    for name, (wall, used) in best.items():
        share = used / processor if processor else float("nan")
        print(f"{name:<14}{wall:9.2f}{wall / clock:7.2f}{used:8.2f}{share:7.2f}")
    for name in COMMANDS:
        report(f"{name}, over import pandas", best[name][0] / clock, most=TARGET)
    return int(any(wall >= TARGET * clock for wall, _ in best.values()))


if __name__ == "__main__":
    sys.exit(main())
