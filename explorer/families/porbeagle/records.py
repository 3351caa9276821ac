"""Placing an observation among the years and fleets of the landings."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from explorer.data import Data
from explorer.data.kinds.fleet_records import fleet_positions
from explorer.families.porbeagle.dynamics import Landings

Places = NDArray[np.intp]


def placed(table: Data, landings: Landings, **absent: float) -> pd.DataFrame:
    """The rows within the years of the landings, with `step` and `fleet` as positions in them.

    `absent` gives the value of each optional column where the table has none.
    """
    rows = table.frame
    rows["step"] = rows["year"].astype(int) - landings.years[0]
    rows["fleet"] = fleet_positions(table, landings.fleets).astype(int) if "fleet" in rows else 0
    for name, value in absent.items():
        rows[name] = rows[name].fillna(value) if name in rows else value
    return rows[rows["step"].between(0, len(landings.years) - 1)]


def positions(rows: pd.DataFrame, name: str) -> Places:
    return rows[name].to_numpy(np.intp)
