"""The release against which the checkout's speed is measured, taken from git for each run."""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

RELEASE = "eaa7dba"
CHECKOUT = Path(__file__).resolve().parents[1]

_TIMED = """
import json, time
{setup}
_started = time.process_time()
{work}
print(json.dumps(time.process_time() - _started))
"""


@contextmanager
def released() -> Iterator[Path]:
    """A temporary folder that holds the release's files."""
    with tempfile.TemporaryDirectory() as folder:
        archive = Path(folder, "release.tar")
        subprocess.run(["git", "archive", "-o", archive, RELEASE], cwd=CHECKOUT, check=True)
        subprocess.run(["tar", "-xf", archive], cwd=folder, check=True)
        yield Path(folder)


def environment(tree: Path) -> dict[str, str]:
    """For a process that imports `explorer` from `tree`, and does its algebra on one thread."""
    threads = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")
    return os.environ | threads | {"PYTHONPATH": str(tree)}


def run(tree: Path, snippet: str) -> Any:
    """Run `snippet` on the `explorer` in `tree`, and read the last line that it prints as JSON."""
    command = [sys.executable, "-c", snippet]
    printed = subprocess.check_output(command, cwd=tree, env=environment(tree), text=True)
    return json.loads(printed.splitlines()[-1])


def cpu_seconds(tree: Path, setup: str, work: str) -> float:
    """The CPU time of the statements `work`, which follow `setup` in a new process."""
    return float(run(tree, _TIMED.format(setup=setup, work=work)))
