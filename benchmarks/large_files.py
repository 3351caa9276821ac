"""The export of 100,000 fish, and the page's preview of three large tables, against the release.

The data are simulated. Peak memory is read as Linux reports it.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.release import CHECKOUT, released, run
from benchmarks.targets import report

QUICKER = 3  # times
LESS_MEMORY = 2  # times

_MEASURED = """
import base64, json, pathlib, resource, time
import explorer as fx
folder = pathlib.Path({folder!r})
{setup}
def used():
    return time.process_time(), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
before = used()
{work}
print(json.dumps([after - first for after, first in zip(used(), before)]))
"""
_FISH = 'model = fx.VonBertalanffy(fx.read(folder / "fish.csv"))'
_EXPORT = 'fx.export(model, folder / "fish.xlsx")'
_RELEASED_PAGE = """
from explorer.views.bench import Bench as PageState
from explorer.views.loader import Loader
"""
_PAGE = """
from explorer.app.page.loader import Loader
from explorer.app.page.state import PageState
"""
_DIALOG = """
loader = Loader(PageState(fx.XSA()), True)
loader.show_files = lambda: None
files = [
    {"name": name, "value": base64.b64encode((folder / name).read_bytes()).decode()}
    for name in ("catch.csv", "survey.csv", "weights.csv")
]
"""
_PREVIEW = """
loader.on_files(files)
loader.refresh()
assert loader.html.count("75,000 rows") == 3
"""


def write_files(folder: Path) -> None:
    """100,000 aged fish, and catches, a survey and weights for 500 years of 150 ages."""
    chance = np.random.default_rng(1)
    aged = chance.integers(1, 20, 100_000)
    lengths = 100 * -np.expm1(-0.2 * (aged + 0.3)) * chance.lognormal(0, 0.08, aged.size)
    pd.DataFrame({"age": aged, "length": lengths.round(1)}).to_csv(folder / "fish.csv", index=False)
    ages, years = np.arange(1, 151), pd.Index(range(1521, 2021), name="year")
    numbers, weights = 1e5 * np.exp(-0.06 * ages), 0.01 - 5 * np.expm1(-0.05 * ages) ** 3
    means = {"catch": 0.03 * numbers, "survey": numbers / 1000, "weights": weights}
    for name, mean in means.items():
        table = pd.DataFrame(mean * chance.lognormal(0, 0.1, (500, 150)), years, ages)
        table.to_csv(folder / f"{name}.csv", float_format="%.5g")


def main() -> int:
    with tempfile.TemporaryDirectory() as folder, released() as release:
        write_files(Path(folder))

        def measure(what: str, tree: Path, setup: str, work: str) -> tuple[float, float]:
            seconds, memory = run(tree, _MEASURED.format(folder=folder, setup=setup, work=work))
            print(f"{what:26} {seconds:6.1f} s of CPU {memory:5.0f} MB more", flush=True)
            return seconds, memory

        old_export = measure("Export, in the release", release, _FISH, _EXPORT)
        export = measure("Export, now", CHECKOUT, _FISH, _EXPORT)
        preview = measure("Preview, now", CHECKOUT, _PAGE + _DIALOG, _PREVIEW)
        old = measure("Preview, in the release", release, _RELEASED_PAGE + _DIALOG, _PREVIEW)
    met = [
        report("Exporting 100,000 fish, quicker", old_export[0] / export[0], QUICKER),
        report("Exporting 100,000 fish, less memory", old_export[1] / export[1], LESS_MEMORY),
        report("Previewing three tables of 500 by 150, quicker", old[0] / preview[0], QUICKER),
    ]
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
