"""Write the simulated catch and survey at length, and print their truth for catalogue.toml."""

import textwrap
from pathlib import Path

import numpy as np
import pandas as pd

from explorer.advice.sampling import LENGTH_EDGES, at_length
from explorer.models.simulated.stock import SimulatedStock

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


def true_series() -> str:
    truth, entries = SimulatedStock(f_pattern="step").truth(), []
    numbers = at_length(truth.numbers[0], truth.length, np.zeros(len(truth.years)))
    large = numbers[:, LENGTH_EDGES[:-1] >= FIRST_LENGTH].sum(axis=1)
    for name, series in (("mean_f", truth.fishing[0, :, -1]), ("abundance", large)):
        values = " ".join(f"{float(f'{x:.5g}')}," for x in series[truth.years >= FIRST_YEAR])
        lines = textwrap.fill(values, 100, initial_indent="    ", subsequent_indent="    ")
        head = f"[{NAME}.true_series.{name}]\nfirst_year = {FIRST_YEAR}"
        entries.append(f"{head}\nvalues = [\n{lines}\n]\n")
    return "\n".join(entries)


if __name__ == "__main__":
    for name, table in tables().items():
        path = Path(__file__).parents[1] / f"{name}.csv"
        table.to_csv(path, index=False, lineterminator="\n", float_format="%.6g")
    print(true_series())
