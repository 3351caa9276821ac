"""Write the simulated catch and survey at length, and print their truth for catalogue.toml."""

import numpy as np
import pandas as pd

from explorer.advice.sampling import LENGTH_EDGES, at_length
from explorer.families.simulated.stock import SimulatedStock

NAME, FIRST_YEAR, FIRST_LENGTH = "simulated-catch-at-length", 2001, 28


def tables() -> dict[str, pd.DataFrame]:
    return {
        f"{NAME}{suffix}": one.loc[FIRST_YEAR:]
        .T.rename(index=int)
        .reset_index(names="length from (cm)/year")
        for suffix, one in zip(
            ("", "-survey"), SimulatedStock(f_pattern="step").at_length().values(), strict=True
        )
    }


def true_series() -> dict[str, pd.Series]:
    truth = SimulatedStock(f_pattern="step").truth()
    numbers = at_length(truth.numbers[0], truth.length, np.zeros(len(truth.years)))
    large = numbers[:, LENGTH_EDGES[:-1] >= FIRST_LENGTH].sum(axis=1)
    found = {"mean_f": truth.fishing[0, :, -1], "abundance": large}
    return {name: pd.Series(one, truth.years).loc[FIRST_YEAR:] for name, one in found.items()}


if __name__ == "__main__":
    from writing import entries, write

    write(tables(), 6)
    print(entries(NAME, true_series()))
