"""Write the tuna's lengths, and those of the simulated stock. Run it from anywhere.

The tuna's are the true catch at age, spread over 5 cm classes by the printed means and standard
deviations. Its aged fish are 20 from each class in year 4, when a strong year class was aged 2.
"""

from pathlib import Path

import numpy as np
import pandas as pd

import explorer as fx
from explorer.families.ageing import equations

DATASETS = Path(__file__).parents[1]
EDGES = np.arange(110.0, 351.0, 5.0)
KEY_YEAR, AGED_PER_CLASS = 4, 20
CORNER = "length from (cm)"


def tuna() -> dict[str, pd.DataFrame]:
    catch = pd.read_csv(DATASETS / "tuna-catch.csv", index_col=0)
    growth = pd.read_csv(DATASETS / "tuna-growth.csv", index_col=0)
    effort = pd.read_csv(DATASETS / "tuna-fleet.csv", index_col=0)["effort"]
    shares = equations.normal_shares(EDGES, *growth.to_numpy().T)
    classes = pd.Index(EDGES[:-1].astype(int), name=f"{CORNER}/year")
    lengths = pd.DataFrame((catch.to_numpy() @ shares).T, classes, catch.index)
    present = shares.T * catch.loc[KEY_YEAR].to_numpy()
    taken = np.minimum(present.sum(axis=1), AGED_PER_CLASS).astype(int)
    read = np.random.default_rng(1995).multinomial(taken, equations.scaled(present))
    rows, ages = np.nonzero(read)
    key = {"year": KEY_YEAR, CORNER: classes[rows], "age": ages + 1, "count": read[rows, ages]}
    return {
        "tuna-catch-at-length": lengths,
        "tuna-index-at-length": lengths / effort,
        "tuna-aged-fish": pd.DataFrame(key).set_index("year"),
    }


def haddock() -> dict[str, pd.DataFrame]:
    """The printed tables by length and age, without their ages."""
    tables = {}
    for name, file in (("catch", "catch-lengths"), ("survey", "lengths")):
        counts = pd.read_csv(DATASETS / f"icelandic-haddock-{file}.csv", index_col=0).sum(axis=1)
        frame = pd.DataFrame({"year": 1993, CORNER: counts.index, "count": counts.to_numpy()})
        tables[f"icelandic-haddock-{name}-at-length"] = frame.set_index("year")
    return tables


def noisy() -> dict[str, pd.DataFrame]:
    stock = fx.SimulatedStock(length_error=4)
    truth, seen = stock.truth(), stock.at_length()
    tables = {
        f"simulated-noisy-{k}-at-length": v.rename(columns=int).rename_axis(f"year/{CORNER}")
        for k, v in seen.items()
    }
    years = pd.Index(truth.years, name="year")
    return tables | {"simulated-true-catch": pd.DataFrame(truth.catch[0], years, truth.ages)}


if __name__ == "__main__":
    from writing import write

    for tables, digits in ((tuna() | haddock(), 10), (noisy(), 5)):
        write({name: table.reset_index() for name, table in tables.items()}, digits)
