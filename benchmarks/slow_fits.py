"""The time-series fit and the separable bootstrap, as users call them, against the release."""

import argparse
import sys
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.release import CHECKOUT, RELEASE, cpu_seconds, released
from benchmarks.targets import report
from benchmarks.xsa import CASE as PLAICE
from benchmarks.xsa import FILES as PLAICE_FILES

COD = PLAICE.parent / "sam_cod" / "input"
COD_FILES = {"catch": "cn.dat", "fleets": "survey.dat", "natural_mortality": "nm.dat"}
TARGET = 5


def long_lived(folder: Path, years: int = 50, ages: int = 40) -> dict[str, Path]:
    """The files of a simulated stock's catch at age and survey."""
    random, age = np.random.default_rng(1), np.arange(1, ages + 1)
    yearly = 0.12 * np.exp(random.normal(0, 0.1, years).cumsum())
    fishing = yearly[:, None] / (1 + np.exp((5 - age) / 1.2))
    total, numbers = fishing + 0.1, np.empty((years, ages))
    numbers[:, 0] = 1e6 * random.lognormal(0, 0.5, years)
    numbers[0, 1:] = 1e6 * random.lognormal(-total[0, :-1].cumsum(), 0.5)
    for year in range(1, years):
        numbers[year, 1:] = (numbers[year - 1] * np.exp(-total[year - 1]))[:-1]
    tables = {
        "catch": numbers
        * fishing
        / total
        * -np.expm1(-total)
        * random.lognormal(0, 0.15, total.shape),
        "fleets": numbers * random.lognormal(-7, 0.3, total.shape),
    }
    for role, values in tables.items():
        frame = pd.DataFrame(values, pd.Index(1970 + np.arange(years), name="year"), age)
        frame.to_csv(folder / f"{role}.csv")
    return {role: folder / f"{role}.csv" for role in tables}


def read(files: dict[str, Path]) -> str:
    """The expression that reads these `files`, by role."""
    return f"{{{', '.join(f'{role!r}: fx.read({str(path)!r})' for role, path in files.items())}}}"


def cases(folder: Path) -> dict[str, tuple[str, str, str]]:
    """By name: what is measured, the statements that come first, and those that are timed."""
    plaice = read({role: PLAICE / name for role, name in PLAICE_FILES.items()})
    cod = read({role: COD / name for role, name in COD_FILES.items()})
    haddock = "model = fx.Separable(); model.fit()"
    return {
        "plaice": (
            "Time-series fit to plaice",
            f"model = fx.TimeSeriesAge({plaice})",
            "model.fit()",
        ),
        "long": (
            "Time-series fit to 50 years of 40 ages",
            f"model = fx.TimeSeriesAge({read(long_lived(folder))})",
            "model.fit()",
        ),
        "bootstrap": ("Separable bootstrap of haddock", haddock, "model.bootstrap()"),
        "projection": ("Separable projection of haddock", haddock, "model.project()"),
        "cod": (
            "Separable bootstrap of cod, 200 replicates",
            f"model = fx.Separable({cod}); model.fit()",
            "model.bootstrap(200)",
        ),
    }


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.slow_fits", description=__doc__)
    parser.add_argument("names", nargs="*", help="plaice, long, bootstrap, projection, cod (all)")
    names, met = parser.parse_args().names, []
    with released() as release:
        known = cases(release)
        if unknown := [name for name in names if name not in known]:
            parser.error(f"there is no case {unknown[0]!r}: choose from {', '.join(known)}")
        for name in names or known:
            if not (needed := {"plaice": PLAICE, "cod": COD}.get(name, CHECKOUT)).is_dir():
                print(f"Not measured: {needed} is missing. Its data belong to others.")
                met.append(False)
                continue
            what, setup, work = known[name]
            before, now = (
                cpu_seconds(tree, f"import explorer as fx\n{setup}", work)
                for tree in (release, CHECKOUT)
            )
            print(f"{what}, CPU: {now:.2f} s, and {before:.2f} s at {RELEASE}")
            met.append(report(f"{what}, quicker than the release", before / now, TARGET))
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
