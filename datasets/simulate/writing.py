"""How the scripts beside this one write their tables, and their truths for catalogue.toml."""

import textwrap
from collections.abc import Mapping
from pathlib import Path

import pandas as pd


def write(tables: Mapping[str, pd.DataFrame], digits: int | None = None) -> None:
    """Each table as the dataset of its name, with the same bytes on every platform."""
    for name, table in tables.items():
        path = Path(__file__).parents[1] / f"{name}.csv"
        floats = f"%.{digits}g" if digits else None
        table.to_csv(path, index=False, lineterminator="\n", float_format=floats)


def entries(dataset: str, truths: Mapping[str, pd.Series]) -> str:
    """A dataset's true series, each by year, as catalogue.toml holds them."""
    found = []
    for name, series in truths.items():
        values = " ".join(f"{float(f'{value:.5g}')}," for value in series)
        lines = textwrap.fill(values, 100, initial_indent="    ", subsequent_indent="    ")
        head = f"[{dataset}.true_series.{name}]\nfirst_year = {series.index[0]}"
        found.append(f"{head}\nvalues = [\n{lines}\n]\n")
    return "\n".join(found)
